// Draws one panel's axes, texts and perpendiculars again for each view.

const DASHES = { dash: "7 6", dot: "2 3", dashdot: "7 3 2 3" };
const TICK_LENGTH = 3; // pixels, to each side of the line
const RINGS_FOR_A_NAME = 25;
const NAME_PADDING = 5; // pixels beside a name, or two names in a row would read as one
const MAX_LABEL_COST = 4.5; // a label that would hide more than this is left to the hover text
const MAX_NUMBER_COST = 1.9; // an optional number is left out if it would cover a line or samples

/** `targets` are what the pointer can pick out: each has a `key`, a `node`, `lines` and a `box`. */
class PanelDrawing {
  constructor(parent, panel, view, marks, isShown, rank) {
    this.node = svg(parent, "g", { class: "biplot-panel" });
    this.view = view;
    this.panel = panel;
    this.placer = new TextPlacer(view, marks);
    this.targets = [];
    this.hasLanes = rank === 1;
    const shown = (parts) => parts.filter((part) => isShown(part));
    const specs = shown(panel.axes);
    this.axes = visibleAxes(view, specs, rank === 2);
    this.inView = this.axes.filter((axis) => axis.pieces.length);
    this.labels = shown(panel.labels);
    for (const axis of this.inView) {
      axis.node = svg(this.node, "g", { class: "biplot-axis", "data-name": axis.spec.text });
      this.placer.lines.push(...axis.pieces.map((piece) => Object.assign(piece, { owner: axis })));
    }
    const fan = shown(panel.fan);
    const named = fan.filter((arrow) => arrow.name);
    // In the first view the names keep the positions that the layout in Python gave them.
    const waiting = named.filter((arrow) => !this.drawFanArrowAsLaidOut(arrow));
    this.inView.forEach((axis) => this.drawName(axis));
    waiting.forEach((arrow) => this.drawFanArrowInView(arrow));
    this.inView.forEach((axis) => this.drawLine(axis));
    fan.filter((arrow) => !arrow.name).forEach((arrow) => this.drawArrowOnAxis(arrow));
    shown(panel.arrows).forEach((arrow) => this.drawArrow(arrow));
    if (specs.length && panel.marksOrigin) this.drawOrigin();
    if (view.isHome) shown(panel.far).forEach((sample) => this.drawFarPointer(sample));
    shown(panel.perpendiculars).forEach((group) => this.drawPredictions(group));
  }

  /** These come last, so that the names and a clicked sample's values get the best positions. */
  drawLabelsAndNumbers() {
    const isHeading = (label) => label.bold || !label.clearance;
    this.labels.filter(isHeading).forEach((label) => this.drawLabel(label));
    const labels = this.labels.filter((label) => !isHeading(label));
    const numbers = this.inView.map((axis) => this.numbersOf(axis));
    const numberAxes = (enough, maxCost) =>
      this.inView.forEach((axis, index) => this.drawNumbers(axis, numbers[index], enough, maxCost));
    // Two numbers make a scale, so every axis gets two before any gets more.
    numberAxes(2, Infinity);
    if (this.view.isAsLaidOut) {
      numberAxes(Infinity, 0);
      this.inView.forEach((axis) => this.drawLowEnd(axis));
      labels.forEach((label) => this.drawLabel(label));
    }
    numberAxes(Infinity, MAX_NUMBER_COST);
    if (!this.view.isAsLaidOut) labels.forEach((label) => this.drawLabel(label));
  }

  drawName(axis) {
    const { spec } = axis;
    const { place: tip, heading } = axis.locate(axis.high);
    const size = this.placer.measure(spec.name);
    const gap = 3 + spec.name.gap;
    const spots = [];
    if (axis.isEndless) {
      // The line stops short, so that its name can stand at its tip.
      for (let back = 0; back < 0.45 * axis.length; back += 5) {
        const center = beyond(plus(tip, heading, -back), heading, size, gap);
        const slid = nearestIn(this.centersFor(size), center);
        const stop = axis.high - (back / axis.length) * (axis.high - axis.low);
        const isAtTip = Math.abs(dot(minus(slid, center), heading)) < 2;
        if (isAtTip) spots.push({ center: slid, cost: back / 40, stop, owner: axis });
      }
    } else if (spec.name.center && this.view.isAsLaidOut) {
      spots.push({ center: this.view.pixel(spec.name.center), cost: 0, isGiven: true });
    } else {
      spots.push({ center: beyond(tip, heading, size, gap), cost: 0 });
    }
    spots.push(...spotsAround(tip, size, 5, RINGS_FOR_A_NAME, axis.isEndless ? 5 : 0.5));
    spots.sort((a, b) => a.cost - b.cost);
    const spot = spec.text ? this.placer.choose(size, spots, null) : null;
    if (spot) {
      if (spot.stop !== undefined) axis.stopAt(spot.stop);
      this.placer.write(axis.node, "name", spec.name, spot.box, spot.isGiven ? 0 : NAME_PADDING);
      this.placer.drawLeader(axis.node, spot.box, axis.locate(axis.high).place, gap + 1);
    }
    const lines = axis.pieces.map((piece) => piece.ends);
    this.targets.push({ key: spec.key, node: axis.node, lines, box: spot?.box });
  }

  centersFor([width, height]) {
    const [left, top, right, bottom] = inset(this.view.frame, 2);
    return [left + width / 2, top + height / 2, right - width / 2, bottom - height / 2];
  }

  drawLine(axis) {
    const { spec, node } = axis;
    const runs = []; // of pieces that join, so that dashes run on along a curve
    for (const { ends } of axis.pieces) {
      if (runs.length && distance(runs.at(-1).at(-1), ends[0]) < 0.01) runs.at(-1).push(ends[1]);
      else runs.push([...ends]);
    }
    const { color, width, dash } = spec.line;
    strokes(node, "line", runs, color, width, { "stroke-dasharray": DASHES[dash] ?? "none" });
    const { place, heading } = axis.locate(axis.high);
    if (spec.hasHead || axis.isEndless) {
      strokes(node, "head", [arrowhead(place, heading)], spec.tickColor, 1);
    }
    const half = spec.tickSize * (spec.levels.length ? 1.6 * TICK_LENGTH : TICK_LENGTH);
    axis.drawnTicks = axis.ticks();
    for (const tick of axis.drawnTicks) {
      const { place, heading } = axis.locate(tick.value);
      const ends = [-half, half].map((reach) => plus(place, across(heading), reach));
      strokes(node, "tick", [ends], spec.tickColor, 1, { "data-text": tick.text });
    }
  }

  /** An axis' numbers or levels, each with the values at which it may stand. */
  numbersOf(axis) {
    const { spec } = axis;
    if (!spec.isNumbered) return [];
    if (!spec.levels.length) {
      const numbers = axis.drawnTicks.map(({ text, value }) => ({ text, values: [value] }));
      return numbers.length > 2 ? [numbers[0], numbers.at(-1), ...numbers.slice(1, -1)] : numbers;
    }
    return spec.levels.flatMap((level) => {
      const low = Math.max(level.low ?? -Infinity, axis.low);
      const high = Math.min(level.high ?? Infinity, axis.high);
      const values = [0.5, 0.35, 0.65, 0.2, 0.8].map((share) => low + share * (high - low));
      return low < high ? [{ text: level.text, values }] : [];
    });
  }

  /** Write the clearest of the waiting numbers, until there are `enough` or they cost too much. */
  drawNumbers(axis, numbers, enough, maxCost) {
    const { spec } = axis;
    const spotOf = ({ text, values }) => {
      const size = this.placer.measure({ ...spec.number, text });
      const spots = values.flatMap((value, index) => {
        const { place, heading } = axis.locate(value);
        let side = across(heading);
        const wanted = spec.numberSide ?? spec.outward ?? [1e-6, -1];
        if (dot(side, wanted) < 0) side = plus([0, 0], side, -1);
        const sides = spec.numberSide ? [side] : [side, plus([0, 0], side, -1)];
        return sides.map((direction, isInner) => ({
          center: beside(place, direction, size, spec.tickSize * TICK_LENGTH + 0.5),
          cost: 0.1 + 0.1 * index + 0.6 * isInner,
        }));
      });
      const given = spec.written.find((label) => label.text === text);
      if (given && this.view.isAsLaidOut && !axis.isEndless) {
        const center = this.view.pixel(given.center);
        const nearest = spots.reduce((a, b) =>
          distance(a.center, center) <= distance(b.center, center) ? a : b,
        );
        spots.push({ center: nearest.center, cost: 0, isGiven: true });
      }
      return this.placer.choose(
        size,
        spots.sort((a, b) => a.cost - b.cost),
        axis,
      );
    };
    while (numbers.filter((number) => number.isWritten).length < enough) {
      const [best] = numbers
        .filter((number) => !number.isWritten)
        .map((number) => ({ number, spot: spotOf(number) }))
        .filter(({ spot }) => spot && spot.total <= maxCost)
        .sort((a, b) => a.spot.total - b.spot.total);
      if (!best) return;
      best.number.isWritten = true;
      this.placer.write(
        axis.node,
        "number",
        { ...spec.number, text: best.number.text },
        best.spot.box,
      );
    }
  }

  /** Plotly draws an arrow itself. Its name stays by the last of it that is in sight. */
  drawArrow(arrow) {
    const [start, tip] = arrow.points.map(this.view.pixel);
    const shares = clip(start, tip, inset(this.view.frame, 2));
    if (!shares) return;
    const ends = shares.map((share) => between(start, tip, share));
    const node = svg(this.node, "g", { class: "biplot-axis", "data-name": arrow.name?.text ?? "" });
    strokes(node, "line", [ends], arrow.color, 0);
    this.placer.lines.push({ ends, owner: arrow });
    const box = arrow.name && this.drawLabel(arrow.name, node, ends[1], RINGS_FOR_A_NAME);
    this.targets.push({ key: arrow.key, node, lines: [ends], box });
  }

  drawLabel(label, parent = this.node, point = this.view.pixel(label.anchor), rings = 3) {
    if (!holds(this.view.frame, point)) return null;
    const size = this.placer.measure(label);
    const given = { center: plus(point, label.offset), cost: 0, isGiven: this.view.isAsLaidOut };
    // A word with no mark names the region that it stands in, and must stay there.
    const others = label.clearance
      ? spotsAround(point, size, label.clearance + 1, rings, 0.3)
      : [{ center: nearestIn(this.centersFor(size), point), cost: 1 }];
    const spot = this.placer.choose(size, [given, ...others], null);
    const isName = parent !== this.node;
    if (!spot || (!isName && label.clearance && spot.total > MAX_LABEL_COST)) return null;
    this.placer.write(
      parent,
      isName ? "name" : "label",
      label,
      spot.box,
      isName ? NAME_PADDING : 0,
    );
    if (label.clearance) this.placer.drawLeader(parent, spot.box, point, label.clearance);
    return spot.box;
  }

  /** Draw the part of a fan's arrow that is in sight, with its head if the tip is. */
  drawShaft(node, role, { shaft, line }) {
    const pixels = shaft.map(this.view.pixel);
    const pieces = piecesIn(pixels, this.view.frame);
    const dashes = { "stroke-dasharray": DASHES[line.dash] ?? "none" };
    strokes(node, role, pieces, line.color, line.width, dashes);
    if (holds(this.view.frame, pixels.at(-1))) {
      const head = arrowhead(pixels.at(-1), unit(minus(pixels.at(-1), pixels.at(-2))));
      strokes(node, "head", [head], line.color, 1, { fill: line.color });
    }
    return pieces;
  }

  /** An axis that runs across a zoom has a head at its end instead. */
  drawArrowOnAxis(arrow) {
    const axis = this.inView.find((axis) => axis.spec.key === arrow.key);
    if (axis && !axis.isEndless) this.drawShaft(axis.node, "shaft", arrow);
  }

  /** The arrow of a variable that has no scale, with a dotted line on to its name. */
  drawFanArrow(arrow, guide, box) {
    const node = svg(this.node, "g", { class: "biplot-arrow", "data-name": arrow.text });
    const dotted = piecesIn(guide, this.view.frame);
    strokes(node, "guide", dotted, arrow.line.color, 1, { "stroke-dasharray": "1 3" });
    const lines = [...this.drawShaft(node, "line", arrow), ...dotted];
    if (box) this.placer.write(node, "name", arrow.name, box, 0);
    this.targets.push({ key: arrow.key, node, lines, box });
    return node;
  }

  drawFanArrowAsLaidOut(arrow) {
    const box = boxAbout(this.view.pixel(arrow.name.center), this.placer.measure(arrow.name));
    if (!this.view.isAsLaidOut || !this.placer.isFree(inset(box, 1))) return false;
    this.drawFanArrow(arrow, arrow.guide.map(this.view.pixel), inset(box, 1));
    return true;
  }

  /** In any other view, the name stands by the last of the arrow's ray that is in sight. */
  drawFanArrowInView(arrow) {
    const [start, tip, end] = [...arrow.shaft, arrow.guide[1]].map(this.view.pixel);
    const shares = clip(start, end, inset(this.view.frame, 4));
    if (!shares) return;
    const [last, heading] = [between(start, end, shares[1]), unit(minus(end, start))];
    const size = this.placer.measure(arrow.name);
    const center = nearestIn(this.centersFor(size), beyond(last, heading, size, 3));
    const spots = [{ center, cost: 0 }, ...spotsAround(last, size, 5, RINGS_FOR_A_NAME, 0.5)];
    const box = this.placer.choose(size, spots, null)?.box;
    const node = this.drawFanArrow(arrow, [tip, end], box);
    if (box) this.placer.drawLeader(node, box, last);
  }

  /** Name the low end of a scale, if its position from the layout is still free. */
  drawLowEnd(axis) {
    const word = axis.spec.lowEnd;
    if (!word || axis.isEndless) return;
    const box = boxAbout(this.view.pixel(word.center), this.placer.measure(word));
    if (this.placer.isFree(inset(box, 2))) this.placer.write(axis.node, "low-end", word, box);
  }

  drawOrigin() {
    const place = this.view.pixel([0, 0]);
    if (!holds(inset(this.view.frame, 5), place)) return;
    const arms = [
      [5, 0],
      [0, 5],
    ].map((arm) => [minus(place, arm), plus(place, arm)]);
    strokes(this.node, "origin", arms, "#262626", 1);
  }

  /** A pointer on the frame, to a sample beyond it. */
  drawFarPointer({ point, color }) {
    const [place, box] = [this.view.pixel(point), inset(this.view.frame, 2)];
    if (holds(box, place)) return;
    const from = this.hasLanes ? [middleOf(box)[0], place[1]] : middleOf(box);
    const tip = between(from, place, clip(from, place, box)?.[1] ?? 0);
    strokes(this.node, "far", [arrowhead(tip, unit(minus(place, from)))], color, 1, {
      fill: color,
    });
  }

  /** A line of which only the part in the frame is drawn. */
  drawClipped(parent, role, ends, color, width, dashes) {
    const visible = clip(...ends, this.view.frame)?.map((share) => between(...ends, share));
    if (visible) strokes(parent, role, [visible], color, width, { "stroke-dasharray": dashes });
  }

  /** The perpendiculars of `prediction()`, which must follow an axis that has moved. */
  drawPredictions({ points, lines }) {
    for (const axis of this.inView.filter((axis) => axis.spec.key in lines)) {
      const { color, width, dash } = lines[axis.spec.key];
      for (const point of points) {
        const ends = [this.view.pixel(point), axis.locate(axis.read(point)).place];
        this.drawClipped(axis.node, "prediction", ends, color, width, DASHES[dash] ?? "none");
      }
    }
  }

  /** Drop a point's perpendiculars, and give the pixels that the card should leave in sight. */
  drawChosenPoint(point, color, textOf) {
    const { frame, pixel } = this.view;
    const [start, feet] = [pixel(point), []];
    for (const axis of this.inView) {
      const value = axis.read(point);
      const { place, heading } = axis.locate(value);
      this.drawClipped(axis.node, "perpendicular", [start, place], color, 1.1, "4 3");
      if (!axis.isEndless && axis.spec.straight && !axis.shows(value)) {
        const end = axis.locate(clamp(value, axis.low, axis.high)).place;
        this.drawClipped(axis.node, "extension", [end, place], color, 1.1, "1 3");
      }
      if (!holds(frame, place)) continue;
      const ends = [-5, 5].map((reach) => plus(place, across(heading), reach));
      strokes(axis.node, "foot", [ends], color, 2.5);
      const word = {
        ...axis.spec.number,
        text: textOf(axis, value),
        color: "#111111",
        bold: true,
      };
      const size = this.placer.measure(word);
      const away = dot(across(heading), minus(place, start)) < 0 ? -1 : 1;
      // In one dimension the perpendicular runs on through the foot.
      const by = this.hasLanes ? plus(place, [size[0] / 2 + 2, 0]) : place;
      const spots = [away, -away].map((sign, index) => ({
        center: beside(by, plus([0, 0], across(heading), sign), size, this.hasLanes ? 2 : 6),
        cost: 2 * index,
      }));
      const spot = this.placer.choose(size, spots, axis);
      if (spot) this.placer.write(axis.node, "reading", word, spot.box);
      feet.push(place);
    }
    if (!holds(frame, start)) return feet;
    this.placer.boxes.push(boxAbout(start, [16, 16]));
    const ring = { cx: start[0], cy: start[1], r: 8, fill: "none", stroke: "#111111" };
    svg(this.node, "circle", { class: "chosen", ...ring, "stroke-width": 1.5 });
    return [...feet, ...Array(10).fill(start)]; // the sample counts for more than any foot
  }
}
