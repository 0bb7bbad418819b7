// Draws in SVG, and finds free positions for texts. Users' text is only ever set as textContent.

const CELL = 6; // pixels: the samples are counted in squares of this side
const CROWD = 400; // In a zoom with more samples than this, texts do not try to avoid them.
const LINE_HEIGHT = 1.15;
const measurer = document.createElement("canvas").getContext("2d");

function svg(parent, tag, attributes = {}) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return parent.appendChild(node);
}

function strokes(parent, role, lines, color, width, more = {}) {
  const d = lines.map((points) => `M${points.join("L")}`).join("");
  const look = { fill: "none", stroke: color, "stroke-width": width, ...more };
  return svg(parent, "path", { class: role, d, ...look });
}

function arrowhead(tip, heading) {
  const back = plus(tip, heading, -6.5);
  return [plus(back, across(heading), 2.5), tip, plus(back, across(heading), -2.5)];
}

/** Places the texts of one panel without overlap. A word is { text, size, color, bold }. */
class TextPlacer {
  constructor(view, marks) {
    this.view = view;
    this.boxes = [];
    this.lines = []; // each with its `ends` and its `owner`
    const avoided = marks.length > CROWD && !view.isHome ? [] : marks;
    this.marks = new Set(avoided.map(([x, y]) => TextPlacer.cell(x, y)));
  }

  static cell(x, y) {
    return Math.floor(x / CELL) * 10000 + Math.floor(y / CELL);
  }

  fontSize(word) {
    return Math.max(word.size * this.view.textScale, Math.min(word.size, 9));
  }

  font(word) {
    const style = `${word.italic ? "italic " : ""}${word.bold ? "bold " : ""}`;
    return `${style}${this.fontSize(word)}px ${this.view.font}`;
  }

  measure(word) {
    const [lines, size] = [word.text.split("\n"), this.fontSize(word)];
    measurer.font = this.font(word);
    const width = Math.max(...lines.map((line) => measurer.measureText(line).width));
    const extent = [width + 3, lines.length * LINE_HEIGHT * size + 1];
    return word.isTurned ? extent.reverse() : extent;
  }

  isFree(box) {
    const { frame } = this.view;
    const isInside = holds(frame, box.slice(0, 2)) && holds(frame, box.slice(2));
    return isInside && !this.boxes.some((other) => overlap(box, other));
  }

  /** The cost of the samples and lines that a word in this box would hide. */
  overlapCost(box, owner) {
    let marks = 0;
    for (let x = box[0] - 1; x < box[2] + CELL / 2; x += CELL) {
      for (let y = box[1] - 1; y < box[3] + CELL / 2; y += CELL)
        marks += this.marks.has(TextPlacer.cell(x, y));
    }
    const crosses = this.lines.some((line) => line.owner !== owner && clip(...line.ends, box));
    return (marks ? Math.min(1.5 + marks / 2, 5) : 0) + (crosses ? 2 : 0);
  }

  /** The best of some spots { center, cost }, which come cheapest first; or null. */
  choose(size, spots, owner) {
    let best = null;
    for (const spot of spots) {
      if (best && spot.cost >= best.total) break;
      const box = boxAbout(spot.center, size);
      if (!this.isFree(spot.isGiven ? inset(box, 1) : box)) continue;
      const total = spot.cost + (spot.isGiven ? 0 : this.overlapCost(box, spot.owner ?? owner));
      if (!best || total < best.total) best = { ...spot, box, total };
    }
    return best;
  }

  write(parent, role, word, box, padding = 0) {
    this.boxes.push([box[0] - padding, box[1], box[2] + padding, box[3]]);
    const [lines, size, [x, y]] = [word.text.split("\n"), this.fontSize(word), middleOf(box)];
    const node = svg(parent, "text", { class: role, "text-anchor": "middle" });
    if (word.isTurned) node.setAttribute("transform", `rotate(-90 ${x} ${y})`);
    Object.assign(node.style, {
      font: this.font(word),
      fill: word.color,
      stroke: this.view.background,
      strokeWidth: "2.5px",
      strokeOpacity: 0.75,
      strokeLinejoin: "round",
      paintOrder: "stroke",
      whiteSpace: "pre",
    });
    lines.forEach((line, index) => {
      const down = (index - (lines.length - 1) / 2) * LINE_HEIGHT + 0.35;
      svg(node, "tspan", { x, y: y + down * size }).textContent = line;
    });
    return node;
  }

  /** Join a word to its point, if it has had to stand far from it. */
  drawLeader(parent, box, point, clearance = 0) {
    const end = nearestIn(box, point);
    if (distance(end, point) < clearance + 8) return;
    const start = plus(point, unit(minus(end, point)), clearance + 1);
    strokes(parent, "leader", [[start, end]], "#999999", 0.7);
  }
}

/** Spots in rings about a point, from the given gap outwards. */
function* spotsAround(point, size, gap, rings, cost = 0) {
  for (let ring = 0; ring < rings; ring++) {
    for (const twelfth of [0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4]) {
      const heading = [Math.cos((twelfth * Math.PI) / 6), Math.sin((twelfth * Math.PI) / 6)];
      yield { center: beyond(point, heading, size, gap + 10 * ring), cost: cost + 1.2 * ring };
    }
  }
}
