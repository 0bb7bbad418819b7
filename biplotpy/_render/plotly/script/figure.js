// Follows plotly's events and the pointer. The traces in `model.replaced` are what a front end
// with no script shows; here they are hidden, and drawn again in a layer above the figure.

const NARROW_WIDTH = 560; // pixels: a narrower figure has its legend on top
const CLICK_REACH = 10;
const HOVER_REACH = 6;
const HOVER_DELAY = 60; // milliseconds after a move, by when plotly's hover text has caught up

/** Without this tag, a phone lays a page out as if its screen were a thousand pixels wide. */
function suitPageToPhones() {
  if (document.querySelector("meta[name=viewport]")) return;
  const tag = document.head.appendChild(document.createElement("meta"));
  Object.assign(tag, { name: "viewport", content: "width=device-width, initial-scale=1" });
  window.dispatchEvent(new Event("resize"));
}

class LiveFigure {
  constructor(Plotly, plot, model) {
    Object.assign(this, { Plotly, plot, model, chosen: null, picked: null, drawings: [] });
    this.isSpace = model.rank === 3;
    const kind = this.isSpace ? "scene" : "xaxis";
    this.panels = model.panels.filter((panel) => plot._fullLayout[kind + panel.suffix]);
    this.moved = new Set(); // the panels that the reader has zoomed or panned
    this.width = null;
    for (const variable of model.variables) {
      for (const part of ["read", "observed"]) {
        if (typeof variable[part] === "string") variable[part] = variable[part].split(" ");
      }
    }
    this.listen();
    this.draw();
    this.fit();
  }

  listen() {
    const { plot } = this;
    plot.on("plotly_afterplot", () => {
      this.draw();
      this.fit();
    });
    for (const name of ["plotly_relayouting", "plotly_relayout"]) {
      plot.on(name, (changes) => {
        if (!this.isFitting) this.noteMoves(changes);
        this.draw();
      });
    }
    // The keys of shapes and sizes stand for no trace, so a click could only grey them out.
    plot.on("plotly_legendclick", ({ data, curveNumber }) => {
      return !["shapes", "sizes"].includes(data[curveNumber].legendgroup);
    });
    const snap = (event) => {
      const button = event.target.closest(".modebar-btn");
      if (!button?.dataset.title.startsWith("Download plot")) return;
      event.stopPropagation();
      saveSnapshot(this.Plotly, plot, this.layer, this.model.replaced);
    };
    plot.addEventListener("click", snap, true);
    plot.addEventListener("pointermove", (event) => {
      this.movedAt = event.timeStamp;
      if (!event.buttons) this.pick(this.pixelOf(event));
    });
    plot.addEventListener("pointerleave", () => this.pick(null));
    // Plotly reports no click on the background, and covers the page while a button is down.
    const press = (down) => {
      if (down.button || !down.target.closest(".nsewdrag, .gl-container")) return;
      const start = this.pixelOf(down);
      const hovered = down.timeStamp - this.movedAt > HOVER_DELAY ? plot._hoverdata?.[0] : null;
      const release = (up) => {
        if (plot._fullLayout && distance(start, this.pixelOf(up)) < 4) this.click(start, hovered);
      };
      document.addEventListener("pointerup", release, { once: true, capture: true });
    };
    plot.addEventListener("pointerdown", press, true);
  }

  pixelOf(event) {
    const box = this.plot.querySelector(".main-svg").getBoundingClientRect();
    const zoom = box.width / this.plot._fullLayout.width;
    return [(event.clientX - box.x) / zoom, (event.clientY - box.y) / zoom];
  }

  /** The ranges that the figure opened with, by the names of a panel's axes. */
  homeRanges(panel) {
    return [`xaxis${panel.suffix}`, `yaxis${panel.suffix}`].map((name) => {
      const axis = this.plot._fullLayout[name];
      return { name, now: axis.range, range: [axis._rangeInitial0, axis._rangeInitial1] };
    });
  }

  noteMoves(changes) {
    for (const panel of this.panels) {
      const ranges = new RegExp(`^[xy]axis${panel.suffix}\\.(auto)?range`);
      if (Object.keys(changes).some((key) => ranges.test(key))) this.moved.add(panel);
    }
  }

  /** Whether a panel shows its first view, which equal scales may have widened one way. */
  isHome(panel) {
    const slack = this.homeRanges(panel).map(({ now, range }) => {
      const span = range[1] - range[0];
      return [(range[0] - now[0]) / span, (now[1] - range[1]) / span];
    });
    const isCentered = slack.every(([low, high]) => Math.abs(low - high) < 1e-3 && low > -1e-3);
    if (isCentered && slack.some(([low]) => low < 1e-3)) this.moved.delete(panel);
    return isCentered && !this.moved.has(panel);
  }

  /** Suit the caption, the legend and the ranges to a new width. */
  async fit() {
    const { plot } = this;
    if (plot._fullLayout.width === this.width || this.isFitting) return;
    const wasNarrow = this.width !== null && this.width < NARROW_WIDTH;
    this.width = plot._fullLayout.width;
    const changes = { ...this.captionChanges(), ...this.legendChanges() };
    this.isFitting = true;
    try {
      if (Object.keys(changes).length) await this.Plotly.relayout(plot, changes);
      const ranges = this.panels
        .filter((panel) => !this.isSpace && !this.moved.has(panel))
        .flatMap((panel) => this.rangeChanges(panel, wasNarrow));
      if (ranges.length) await this.Plotly.relayout(plot, Object.fromEntries(ranges));
    } finally {
      this.isFitting = false;
    }
    this.fit();
  }

  /** A narrow figure shows only the points. A wider one returns to its first view. */
  rangeChanges(panel, wasNarrow) {
    const axes = this.homeRanges(panel);
    if (panel.bounds && this.width < NARROW_WIDTH) {
      return axes.map(({ name }, dim) => [`${name}.range`, [...panel.bounds[dim]]]);
    }
    const isWider = ({ now, range }) => (range[0] - now[0]) / (range[1] - range[0]) > 1e-3;
    if (!wasNarrow && !axes.every(isWider)) return [];
    return axes.map(({ name, range }) => [`${name}.range`, range]);
  }

  captionChanges() {
    const { width, margin, annotations = [] } = this.plot._fullLayout;
    const index = annotations.findIndex((annotation) => annotation.name === "caption");
    if (index < 0) return {};
    this.caption ??= { lines: annotations[index].text.split("<br>"), bottom: margin.b };
    const given = this.caption.lines;
    const letters = Math.max(Math.floor((width - margin.l - 10) / 6), 20);
    const fits = given.every((line) => line.length <= letters);
    const pattern = new RegExp(`\\S.{0,${letters - 1}}(?= |$)|\\S+`, "g");
    const lines = fits ? given : given.join(" ").match(pattern);
    if (lines.join("<br>") === annotations[index].text) return {};
    return {
      [`annotations[${index}].text`]: lines.join("<br>"),
      "margin.b": this.caption.bottom + 15 * (lines.length - given.length),
    };
  }

  /** A legend that nobody has placed goes on top of a narrow figure, under plotly's buttons. */
  legendChanges() {
    const { legend = {}, title } = this.plot.layout;
    this.mayMoveLegend ??= ["x", "y", "orientation"].every((key) => legend[key] === undefined);
    const isNarrow = this.width < NARROW_WIDTH;
    if (!this.mayMoveLegend || isNarrow === (legend.orientation === "h")) return {};
    const top = 1 - (title?.text ? 55 : 26) / this.plot._fullLayout.height;
    const place = isNarrow
      ? { orientation: "h", x: 0, y: top, yanchor: "top", yref: "container" }
      : { orientation: "v", x: 1.02, y: 1, yanchor: "auto", yref: "paper" };
    return { legend: { ...legend, ...place } };
  }

  /** The visible points of a panel that can be clicked. */
  *pointsIn(panel) {
    for (const trace of this.plot._fullData) {
      const isHere = trace.xaxis === `x${panel.suffix}` || trace.scene === `scene${panel.suffix}`;
      if (!isHere || trace.visible !== true || !trace.marker) continue;
      if (!Array.isArray(trace.hovertext)) continue;
      const columns = this.isSpace ? [trace.x, trace.y, trace.z] : [trace.x, trace.y];
      for (let index = 0; index < trace.x.length; index++) {
        yield { trace, index, point: columns.map((column) => column[index]) };
      }
    }
  }

  draw() {
    const { plot, model } = this;
    this.layer?.remove();
    const info = plot.querySelector(".infolayer");
    this.layer = svg(info.parentNode, "g", { class: "biplot-layer", "pointer-events": "none" });
    info.before(this.layer);
    const replaced = new Set(model.replaced);
    for (const node of plot.querySelectorAll(".scatterlayer > .trace")) {
      node.style.visibility = replaced.has(node.__data__[0].trace.uid) ? "hidden" : "";
    }
    const shown = new Set(
      plot._fullData.filter((trace) => trace.visible === true).map((trace) => trace.uid),
    );
    const hiddenGroups = new Set(
      plot.data.filter((trace) => trace.visible === "legendonly").map((trace) => trace.legendgroup),
    );
    if (this.chosen && !shown.has(this.chosen.uid)) this.chosen = null;
    const pixels = [];
    this.drawings = this.panels.flatMap((panel) => {
      const view = this.isSpace
        ? spaceView(plot, panel)
        : planeView(plot, panel, this.isHome(panel));
      if (!view) return [];
      if (this.isSpace) {
        watchScene(plot._fullLayout[`scene${panel.suffix}`]._scene, replaced, () => this.draw());
      }
      const marks = Array.from(this.pointsIn(panel), ({ point }) => view.pixel(point));
      const seen = marks.filter((mark) => holds(view.frame, mark));
      const isShown = (part) =>
        part.legendGroup ? !hiddenGroups.has(part.legendGroup) : shown.has(part.trace);
      const drawing = new PanelDrawing(this.layer, panel, view, seen, isShown, model.rank);
      if (this.chosen) {
        const textOf = (axis, value) => this.readingOf(axis, value);
        pixels.push(...drawing.drawChosenPoint(this.chosen.point, this.chosen.color, textOf));
      }
      drawing.drawLabelsAndNumbers();
      return drawing;
    });
    this.drawCard(pixels);
    this.emphasize();
  }

  readingOf(axis, value) {
    const variable = this.model.variables.find((row) => row.key === axis.spec.key);
    const text = variable?.isOnAxis ? variable.read?.[this.chosen.row] : undefined;
    return text ?? readingText(axis.spec, value);
  }

  drawCard(pixels) {
    const { chosen, model } = this;
    if (this.card && this.cardOf !== chosen) {
      this.card.remove();
      this.card = null;
    }
    if (!chosen) return;
    const isSample = chosen.row !== undefined;
    const rows = isSample
      ? model.variables.map(({ key, name, read, formula, observed }) => ({
          key,
          name,
          read: read?.[chosen.row] ?? readingText(formula, valueAt(formula, chosen.point)),
          observed: observed?.[chosen.row],
        }))
      : (this.drawings[0]?.axes ?? []).map((axis) => ({
          key: axis.spec.key,
          name: axis.spec.text,
          read: readingText(axis.spec, axis.read(chosen.point)),
        }));
    this.card ??= showCard(this.plot, chosen.name, rows, isSample ? model.note : "");
    this.cardOf = chosen;
    placeCard(
      this.card,
      this.plot,
      pixels,
      this.drawings.flatMap((drawing) => drawing.placer.boxes),
    );
  }

  /** Choose the point that the hover text names; without one, as on a phone, the nearest. */
  click(pixel, hovered) {
    let [nearest, leastGap] = [null, CLICK_REACH];
    for (const { view, panel } of this.drawings) {
      if (!holds(view.frame, pixel)) continue;
      for (const mark of this.pointsIn(panel)) {
        const gap = distance(view.pixel(mark.point), pixel);
        const isNamed =
          mark.trace.index === hovered?.curveNumber && mark.index === hovered.pointNumber;
        if (isNamed && gap <= 2 * CLICK_REACH) [nearest, leastGap] = [mark, -1];
        else if (gap <= leastGap) [nearest, leastGap] = [mark, gap];
      }
    }
    const isAgain =
      nearest && this.chosen?.uid === nearest.trace.uid && this.chosen.index === nearest.index;
    this.chosen = nearest && !isAgain ? choiceOf(nearest) : null;
    this.draw();
  }

  /** Pick out the axis or arrow that is under the pointer. */
  pick(pixel) {
    let [key, leastGap] = [null, HOVER_REACH];
    for (const target of pixel ? this.drawings.flatMap((drawing) => drawing.targets) : []) {
      const gaps = target.lines.map((ends) => nearestOn(ends, pixel).gap);
      const gap = target.box && holds(target.box, pixel) ? 0 : Math.min(...gaps);
      if (gap < leastGap) [key, leastGap] = [target.key, gap];
    }
    if (key === this.picked) return;
    this.picked = key;
    this.emphasize();
  }

  emphasize() {
    const targets = this.drawings.flatMap((drawing) => drawing.targets);
    const isAny = targets.some((target) => target.key === this.picked);
    for (const { key, node } of targets) {
      const isPicked = key === this.picked;
      node.style.opacity = isAny && !isPicked ? 0.25 : 1;
      const { style } = node.querySelector(".line");
      style.strokeWidth = isPicked ? "2.5px" : "";
      style.filter = isPicked ? "brightness(0.55)" : "";
    }
    for (const row of this.card?.querySelectorAll("[data-key]") ?? []) {
      for (const cell of row.children) {
        cell.style.background = row.dataset.key === String(this.picked) ? "#FFF1B8" : "";
      }
    }
  }
}

/** The predicted value of a point on a straight axis. */
function valueAt({ values, points }, point) {
  const { share } = nearestOn(points, point.slice(0, points[0].length), true);
  return values[0] + share * (values[1] - values[0]);
}

function choiceOf({ trace, index, point }) {
  // The first line of a hover text is the point's name, escaped for plotly.
  const [heading] = trace.hovertext[index].split(trace.hovertemplate ? "<br>" : "</b>");
  const page = new DOMParser().parseFromString(heading.replaceAll("<br>", " "), "text/html");
  const { color } = trace.marker;
  return {
    uid: trace.uid,
    index,
    point,
    name: page.body.textContent,
    row: trace.meta === "samples" ? trace.customdata?.[index] : undefined,
    color: String(Array.isArray(color) ? color[index] : color).replace(/,[\d.]+\)$/, ",1)"),
  };
}
