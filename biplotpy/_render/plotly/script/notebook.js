// Draws a figure in a notebook's output. Every output carries plotly.js, compressed, so that it
// needs neither the network nor another cell; a page unpacks each version only once.

async function unpackPlotly(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const source = await new Response(stream).text();
  // Loaded as a module of its own, it leaves any other plotly.js and RequireJS as they are.
  const [module, earlier] = [{ exports: {} }, window.Plotly];
  window.PlotlyConfig ??= { MathJaxConfig: "local" };
  new Function("module", "exports", "define", source)(module, module.exports, undefined);
  if (earlier) window.Plotly = earlier;
  return module.exports;
}

async function showInNotebook({ id, version, packed, figure, config, model }) {
  window.biplotpyPlotly ??= {};
  const Plotly = await (window.biplotpyPlotly[version] ??= unpackPlotly(packed));
  // One output may be shown twice, and a notebook may attach it only later.
  const waiting = () => document.querySelector(`[data-biplot="${id}"]`);
  for (let tries = 0; !waiting() && tries < 100; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  const plot = waiting();
  if (!plot) return;
  plot.removeAttribute("data-biplot");
  plot.replaceChildren();
  await Plotly.newPlot(plot, { ...figure, config });
  new LiveFigure(Plotly, plot, model);
  // A cell changes its width when a side bar opens, and the window does not.
  const resize = () => {
    if (!plot._fullLayout) return;
    const isStale = plot.offsetWidth && Math.abs(plot.offsetWidth - plot._fullLayout.width) > 1;
    if (isStale && !figure.layout.width) Plotly.Plots.resize(plot);
  };
  new ResizeObserver(resize).observe(plot);
}
