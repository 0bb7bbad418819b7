// One panel's axes, words and perpendiculars, drawn afresh for each view.

const DASHES = { dash: "7 6", dot: "2 3", dashdot: "7 3 2 3" };
const TICK = 3; // pixels, to each side of the line
const RINGS_FOR_A_NAME = 25;
const NAME_AIR = 5; // pixels beside a name, or two names in a row would read as one
const DEAREST_LABEL = 4.5; // a label that would hide more than this is left to the hover text

/** `targets` are what the pointer can pick out: each has a `key`, a `node`, `lines` and a `box`. */
class Drawing {
  constructor(parent, panel, view, marks, isShown, rank) {
    this.node = svg(parent, "g", { class: "biplot-panel" });
    this.view = view;
    this.panel = panel;
    this.room = new Room(view, marks);
    this.targets = [];
    this.hasLanes = rank === 1;
    const axes = panel.axes.filter((axis) => isShown(axis.trace));
    this.rulers = rulersIn(view, axes, rank === 2);
    this.seen = this.rulers.filter((ruler) => ruler.pieces.length);
    this.labels = panel.labels.filter((label) => isShown(label.trace));
    for (const ruler of this.seen) {
      ruler.node = svg(this.node, "g", { class: "biplot-axis", "data-name": ruler.axis.text });
      this.room.lines.push(...ruler.pieces.map((piece) => Object.assign(piece, { owner: ruler })));
    }
    const fan = panel.fan.filter((arrow) => isShown(arrow.trace));
    const named = fan.filter((arrow) => arrow.name);
    // In the first view the names keep the places that were found for all of them together.
    const waiting = named.filter((arrow) => !this.fanArrowAsLaidOut(arrow));
    this.seen.forEach((ruler) => this.name(ruler));
    waiting.forEach((arrow) => this.fanArrowInView(arrow));
    this.seen.forEach((ruler) => this.line(ruler));
    fan.filter((arrow) => !arrow.name).forEach((arrow) => this.arrowOnAxis(arrow));
    panel.arrows.forEach((arrow) => this.arrow(arrow));
    if (axes.length && panel.marksOrigin) this.origin();
    if (view.isHome) panel.far.filter((own) => isShown(own.trace)).forEach((own) => this.far(own));
    panel.asked.filter((own) => isShown(own.trace)).forEach((own) => this.asked(own));
  }

  /** The words that give way to the names, and to the values at a sample's feet. */
  finish() {
    const isHeading = (label) => label.bold || !label.clearance;
    this.labels.filter(isHeading).forEach((label) => this.label(label));
    const labels = this.labels.filter((label) => !isHeading(label));
    const numbers = this.seen.map((ruler) => this.numbersOf(ruler));
    // Two numbers make a scale, so every axis gets two before any gets more.
    this.seen.forEach((ruler, at) => this.number(ruler, numbers[at], 2, Infinity));
    if (this.view.isAsLaidOut) {
      this.seen.forEach((ruler, at) => this.number(ruler, numbers[at], Infinity, 0));
      this.seen.forEach((ruler) => this.lowEnd(ruler));
      labels.forEach((label) => this.label(label));
    }
    this.seen.forEach((ruler, at) => this.number(ruler, numbers[at], Infinity, 1.9));
    if (!this.view.isAsLaidOut) labels.forEach((label) => this.label(label));
  }

  name(ruler) {
    const { axis } = ruler;
    const { place: tip, heading } = ruler.at(ruler.high);
    const size = this.room.measure(axis.name);
    const gap = 3 + axis.name.gap;
    const spots = [];
    if (ruler.isEndless) {
      // The line stops short, so that its name can stand at its tip.
      for (let back = 0; back < 0.45 * ruler.length; back += 5) {
        const center = beyond(plus(tip, heading, -back), heading, size, gap);
        const slid = nearestIn(this.centersFor(size), center);
        const stop = ruler.high - (back / ruler.length) * (ruler.high - ruler.low);
        const isAtTip = Math.abs(dot(minus(slid, center), heading)) < 2;
        if (isAtTip) spots.push({ center: slid, cost: back / 40, stop, owner: ruler });
      }
    } else if (axis.name.center && this.view.isAsLaidOut) {
      spots.push({ center: this.view.pixel(axis.name.center), cost: 0, isGiven: true });
    } else {
      spots.push({ center: beyond(tip, heading, size, gap), cost: 0 });
    }
    spots.push(...spotsAround(tip, size, 5, RINGS_FOR_A_NAME, ruler.isEndless ? 5 : 0.5));
    spots.sort((a, b) => a.cost - b.cost);
    const spot = axis.text ? this.room.choose(size, spots, null) : null;
    if (spot) {
      if (spot.stop !== undefined) ruler.stopAt(spot.stop);
      this.room.write(ruler.node, "name", axis.name, spot.box, spot.isGiven ? 0 : NAME_AIR);
      this.room.lead(ruler.node, spot.box, ruler.at(ruler.high).place, gap + 1);
    }
    const lines = ruler.pieces.map((piece) => piece.ends);
    this.targets.push({ key: axis.key, node: ruler.node, lines, box: spot?.box });
  }

  centersFor([width, height]) {
    const [left, top, right, bottom] = inset(this.view.frame, 2);
    return [left + width / 2, top + height / 2, right - width / 2, bottom - height / 2];
  }

  line(ruler) {
    const { axis, node } = ruler;
    const runs = []; // of pieces that join, so that dashes run on along a curve
    for (const { ends } of ruler.pieces) {
      if (runs.length && distance(runs.at(-1).at(-1), ends[0]) < 0.01) runs.at(-1).push(ends[1]);
      else runs.push([...ends]);
    }
    const { color, width, dash } = axis.line;
    strokes(node, "line", runs, color, width, { "stroke-dasharray": DASHES[dash] ?? "none" });
    const { place, heading } = ruler.at(ruler.high);
    if (axis.hasHead || ruler.isEndless) {
      strokes(node, "head", [arrowhead(place, heading)], axis.tickColor, 1);
    }
    const half = axis.tickSize * (axis.levels.length ? 1.6 * TICK : TICK);
    ruler.marked = ruler.ticks();
    for (const tick of ruler.marked) {
      const { place, heading } = ruler.at(tick.value);
      const ends = [-half, half].map((reach) => plus(place, across(heading), reach));
      strokes(node, "tick", [ends], axis.tickColor, 1, { "data-text": tick.text });
    }
  }

  /** An axis' numbers or levels, each with the values at which it may stand. */
  numbersOf(ruler) {
    const { axis } = ruler;
    if (!axis.isNumbered) return [];
    if (!axis.levels.length) {
      const numbers = ruler.marked.map(({ text, value }) => ({ text, values: [value] }));
      return numbers.length > 2 ? [numbers[0], numbers.at(-1), ...numbers.slice(1, -1)] : numbers;
    }
    return axis.levels.flatMap((level) => {
      const low = Math.max(level.low ?? -Infinity, ruler.low);
      const high = Math.min(level.high ?? Infinity, ruler.high);
      const values = [0.5, 0.35, 0.65, 0.2, 0.8].map((share) => low + share * (high - low));
      return low < high ? [{ text: level.text, values }] : [];
    });
  }

  /** Write the clearest of the waiting numbers, until there are `enough` or they cost too much. */
  number(ruler, numbers, enough, dearest) {
    const { axis } = ruler;
    const spotOf = ({ text, values }) => {
      const size = this.room.measure({ ...axis.number, text });
      const spots = values.flatMap((value, at) => {
        const { place, heading } = ruler.at(value);
        let side = across(heading);
        const wanted = axis.numberSide ?? axis.outward ?? [1e-6, -1];
        if (dot(side, wanted) < 0) side = plus([0, 0], side, -1);
        const sides = axis.numberSide ? [side] : [side, plus([0, 0], side, -1)];
        return sides.map((own, isInner) => ({
          center: beside(place, own, size, axis.tickSize * TICK + 0.5),
          cost: 0.1 + 0.1 * at + 0.6 * isInner,
        }));
      });
      const given = axis.written.find((own) => own.text === text);
      if (given && this.view.isAsLaidOut && !ruler.isEndless) {
        const center = this.view.pixel(given.center);
        const nearest = spots.reduce((a, b) =>
          distance(a.center, center) <= distance(b.center, center) ? a : b,
        );
        spots.push({ center: nearest.center, cost: 0, isGiven: true });
      }
      return this.room.choose(
        size,
        spots.sort((a, b) => a.cost - b.cost),
        ruler,
      );
    };
    while (numbers.filter((own) => own.isWritten).length < enough) {
      const [best] = numbers
        .filter((own) => !own.isWritten)
        .map((own) => ({ own, spot: spotOf(own) }))
        .filter(({ spot }) => spot && spot.total <= dearest)
        .sort((a, b) => a.spot.total - b.spot.total);
      if (!best) return;
      best.own.isWritten = true;
      this.room.write(ruler.node, "number", { ...axis.number, text: best.own.text }, best.spot.box);
    }
  }

  /** Plotly draws an arrow itself. Its name stays by the last of it that is in sight. */
  arrow(arrow) {
    const [start, tip] = arrow.points.map(this.view.pixel);
    const shares = clip(start, tip, inset(this.view.frame, 2));
    if (!shares) return;
    const ends = shares.map((share) => between(start, tip, share));
    const node = svg(this.node, "g", { class: "biplot-axis", "data-name": arrow.name?.text ?? "" });
    strokes(node, "line", [ends], arrow.color, 0);
    this.room.lines.push({ ends, owner: arrow });
    const box = arrow.name && this.label(arrow.name, node, ends[1], RINGS_FOR_A_NAME);
    this.targets.push({ key: arrow.key, node, lines: [ends], box });
  }

  label(label, parent = this.node, point = this.view.pixel(label.anchor), rings = 3) {
    if (!holds(this.view.frame, point)) return null;
    const size = this.room.measure(label);
    const given = { center: plus(point, label.offset), cost: 0, isGiven: this.view.isAsLaidOut };
    // A word with no mark names the region that it stands in, and must stay there.
    const others = label.clearance
      ? spotsAround(point, size, label.clearance + 1, rings, 0.3)
      : [{ center: nearestIn(this.centersFor(size), point), cost: 1 }];
    const spot = this.room.choose(size, [given, ...others], null);
    const isName = parent !== this.node;
    if (!spot || (!isName && label.clearance && spot.total > DEAREST_LABEL)) return null;
    this.room.write(parent, isName ? "name" : "label", label, spot.box, isName ? NAME_AIR : 0);
    if (label.clearance) this.room.lead(parent, spot.box, point, label.clearance);
    return spot.box;
  }

  /** Draw the part of a fan's arrow that is in sight, with its head if the tip is. */
  shaft(node, role, { shaft, line }) {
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
  arrowOnAxis(arrow) {
    const ruler = this.seen.find((ruler) => ruler.axis.key === arrow.key);
    if (ruler && !ruler.isEndless) this.shaft(ruler.node, "shaft", arrow);
  }

  /** The arrow of a variable that has no scale, with a dotted line on to its name. */
  fanArrow(arrow, guide, box) {
    const node = svg(this.node, "g", { class: "biplot-arrow", "data-name": arrow.text });
    const dotted = piecesIn(guide, this.view.frame);
    strokes(node, "guide", dotted, arrow.line.color, 1, { "stroke-dasharray": "1 3" });
    const lines = [...this.shaft(node, "line", arrow), ...dotted];
    if (box) this.room.write(node, "name", arrow.name, box, 0);
    this.targets.push({ key: arrow.key, node, lines, box });
    return node;
  }

  fanArrowAsLaidOut(arrow) {
    const box = boxAbout(this.view.pixel(arrow.name.center), this.room.measure(arrow.name));
    if (!this.view.isAsLaidOut || !this.room.isFree(inset(box, 1))) return false;
    this.fanArrow(arrow, arrow.guide.map(this.view.pixel), inset(box, 1));
    return true;
  }

  /** In any other view, the name stands by the last of the arrow's ray that is in sight. */
  fanArrowInView(arrow) {
    const [start, tip, end] = [...arrow.shaft, arrow.guide[1]].map(this.view.pixel);
    const shares = clip(start, end, inset(this.view.frame, 4));
    if (!shares) return;
    const [last, heading] = [between(start, end, shares[1]), unit(minus(end, start))];
    const size = this.room.measure(arrow.name);
    const center = nearestIn(this.centersFor(size), beyond(last, heading, size, 3));
    const spots = [{ center, cost: 0 }, ...spotsAround(last, size, 5, RINGS_FOR_A_NAME, 0.5)];
    const box = this.room.choose(size, spots, null)?.box;
    const node = this.fanArrow(arrow, [tip, end], box);
    if (box) this.room.lead(node, box, last);
  }

  /** Name the low end of a scale, if the place that was found for that is still free. */
  lowEnd(ruler) {
    const word = ruler.axis.lowEnd;
    if (!word || ruler.isEndless) return;
    const box = boxAbout(this.view.pixel(word.center), this.room.measure(word));
    if (this.room.isFree(inset(box, 2))) this.room.write(ruler.node, "low-end", word, box);
  }

  origin() {
    const place = this.view.pixel([0, 0]);
    if (!holds(inset(this.view.frame, 5), place)) return;
    const arms = [
      [5, 0],
      [0, 5],
    ].map((arm) => [minus(place, arm), plus(place, arm)]);
    strokes(this.node, "origin", arms, "#262626", 1);
  }

  /** A pointer on the frame, to a sample beyond it. */
  far({ point, color }) {
    const [place, box] = [this.view.pixel(point), inset(this.view.frame, 2)];
    if (holds(box, place)) return;
    const from = this.hasLanes ? [middleOf(box)[0], place[1]] : middleOf(box);
    const tip = between(from, place, clip(from, place, box)?.[1] ?? 0);
    strokes(this.node, "far", [arrowhead(tip, unit(minus(place, from)))], color, 1, {
      fill: color,
    });
  }

  /** A line of which only the part in the frame is drawn. */
  inFrame(parent, role, ends, color, width, dashes) {
    const seen = clip(...ends, this.view.frame)?.map((share) => between(...ends, share));
    if (seen) strokes(parent, role, [seen], color, width, { "stroke-dasharray": dashes });
  }

  /** The perpendiculars of `prediction()`, which must follow an axis that has moved. */
  asked({ points, lines }) {
    for (const ruler of this.seen.filter((own) => own.axis.key in lines)) {
      const line = lines[ruler.axis.key];
      for (const point of points) {
        const ends = [this.view.pixel(point), ruler.at(ruler.read(point)).place];
        this.inFrame(
          ruler.node,
          "asked",
          ends,
          line.color,
          line.width,
          DASHES[line.dash] ?? "none",
        );
      }
    }
  }

  /** Drop a point's perpendiculars, and give the pixels that the card should leave in sight. */
  drop(point, color, textOf) {
    const { frame, pixel } = this.view;
    const [start, feet] = [pixel(point), []];
    for (const ruler of this.seen) {
      const value = ruler.read(point);
      const { place, heading } = ruler.at(value);
      this.inFrame(ruler.node, "perpendicular", [start, place], color, 1.1, "4 3");
      if (!ruler.isEndless && ruler.axis.straight && !ruler.shows(value)) {
        const end = ruler.at(clamp(value, ruler.low, ruler.high)).place;
        this.inFrame(ruler.node, "extension", [end, place], color, 1.1, "1 3");
      }
      if (!holds(frame, place)) continue;
      const ends = [-5, 5].map((reach) => plus(place, across(heading), reach));
      strokes(ruler.node, "foot", [ends], color, 2.5);
      const word = {
        ...ruler.axis.number,
        text: textOf(ruler, value),
        color: "#111111",
        bold: true,
      };
      const size = this.room.measure(word);
      const away = dot(across(heading), minus(place, start)) < 0 ? -1 : 1;
      // In one dimension the perpendicular runs on through the foot.
      const by = this.hasLanes ? plus(place, [size[0] / 2 + 2, 0]) : place;
      const spots = [away, -away].map((sign, at) => ({
        center: beside(by, plus([0, 0], across(heading), sign), size, this.hasLanes ? 2 : 6),
        cost: 2 * at,
      }));
      const spot = this.room.choose(size, spots, ruler);
      if (spot) this.room.write(ruler.node, "reading", word, spot.box);
      feet.push(place);
    }
    if (!holds(frame, start)) return feet;
    this.room.taken.push(boxAbout(start, [16, 16]));
    const ring = { cx: start[0], cy: start[1], r: 8, fill: "none", stroke: "#111111" };
    svg(this.node, "circle", { class: "chosen", ...ring, "stroke-width": 1.5 });
    return [...feet, ...Array(10).fill(start)]; // the sample counts for more than any foot
  }
}
