// Saves a PNG for the camera button. Plotly's image would lack the axes and texts of the script.

const SNAPSHOT_SCALE = 2;

function loadImage(source) {
  return new Promise((resolve, reject) => {
    Object.assign(new Image(), { onload: (event) => resolve(event.target), onerror: reject }).src =
      source;
  });
}

/** Save the present view as a PNG file: plotly's traces, with the script's layer on top. */
async function saveSnapshot(Plotly, plot, layer, replaced) {
  const { width, height } = plot._fullLayout;
  // A replaced trace keeps its entry in the legend, but has nothing to draw.
  const blank = { x: [null], y: [null], z: [null], text: [] };
  const data = plot.data.map((trace) =>
    replaced.includes(trace.uid) ? { ...trace, ...blank } : trace,
  );
  const options = { format: "png", width, height, scale: SNAPSHOT_SCALE };
  const words = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">
    ${new XMLSerializer().serializeToString(layer)}</svg>`;
  const sources = [
    await Plotly.toImage({ data, layout: plot.layout }, options),
    `data:image/svg+xml,${encodeURIComponent(words)}`,
  ];
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: SNAPSHOT_SCALE * width, height: SNAPSHOT_SCALE * height });
  for (const image of await Promise.all(sources.map(loadImage))) {
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  }
  const link = document.createElement("a");
  Object.assign(link, { href: canvas.toDataURL("image/png"), download: "biplot.png" }).click();
}
