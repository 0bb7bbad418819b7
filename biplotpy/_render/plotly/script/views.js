// Describes a panel's current view: its `frame` in pixels, and the `pixel` of any point.

function planeView(plot, panel, isHome) {
  const layout = plot._fullLayout;
  const [x, y] = [layout[`xaxis${panel.suffix}`], layout[`yaxis${panel.suffix}`]];
  // Plotly's own conversion rounds, which a deep zoom would magnify.
  const share = (axis, value) => (value - axis.range[0]) / (axis.range[1] - axis.range[0]);
  const valueAt = (axis, share) => axis.range[0] + share * (axis.range[1] - axis.range[0]);
  const scale = x._length / Math.abs(x.range[1] - x.range[0]) / panel.scale;
  return {
    frame: [x._offset, y._offset, x._offset + x._length, y._offset + y._length],
    pixel: (point) => [
      x._offset + x._length * share(x, point[0]),
      y._offset + y._length * (1 - share(y, point[1])),
    ],
    data: (pixel) => [
      valueAt(x, (pixel[0] - x._offset) / x._length),
      valueAt(y, 1 - (pixel[1] - y._offset) / y._length),
    ],
    isHome,
    isAsLaidOut: isHome && scale > 0.75 && scale < 1.5,
    textScale: clamp(x._length / panel.width + 0.1, 0.8, 1),
    font: layout.font.family,
    background: layout.plot_bgcolor,
  };
}

/** Null where the scene has not been drawn, as in a browser without WebGL. */
function spaceView(plot, panel) {
  const layout = plot._fullLayout;
  const { domain, _scene: scene } = layout[`scene${panel.suffix}`];
  if (!scene?.glplot?.cameraParams) return null;
  const { model, view, projection } = scene.glplot.cameraParams;
  const { l, t, w, h } = layout._size;
  const [left, right] = domain.x.map((share) => l + w * share);
  const [bottom, top] = domain.y.map((share) => t + h * (1 - share));
  const times = (point, matrix) =>
    point.map((_, row) =>
      point.reduce((sum, value, dim) => sum + value * matrix[4 * dim + row], 0),
    );
  return {
    frame: [left, top, right, bottom],
    pixel(point) {
      const scaled = point.map((value, dim) => value * scene.dataScale[dim]);
      const [x, y, , depth] = [model, view, projection].reduce(times, [...scaled, 1]);
      if (depth <= 0) return [NaN, NaN]; // behind the camera
      return [
        left + ((right - left) * (1 + x / depth)) / 2,
        top + ((bottom - top) * (1 - y / depth)) / 2,
      ];
    },
    isHome: false,
    isAsLaidOut: false,
    textScale: 1,
    font: layout.font.family,
    background: layout.paper_bgcolor,
  };
}

/** Take the replaced traces out of a scene, and call back whenever its camera has moved. */
function watchScene(scene, replaced, onMove) {
  const { glplot, traces } = scene;
  for (const uid of replaced) {
    const parts = [traces[uid]?.textMarkers, traces[uid]?.linePlot, traces[uid]?.scatterPlot];
    parts.filter(Boolean).forEach((part) => glplot.remove(part));
  }
  if (glplot.isWatched) return;
  glplot.isWatched = true;
  const render = glplot.onrender;
  let last = "";
  glplot.onrender = () => {
    render?.();
    const { model, view, projection } = glplot.cameraParams;
    const camera = [model, view, projection]
      .flatMap((matrix) => Array.from(matrix, Math.fround))
      .join();
    if (camera !== last) onMove();
    last = camera;
  };
}
