// Where the axes lie in the present view, and which ticks they have there.

const TICK_SPACING = 70; // pixels, as are the others
const SHORTEST_RULER = 45;
const RULERS_APART = 38;

/** An axis in a view. `points` are in the data's units, and `pieces` are the parts in sight. */
class Ruler {
  constructor(axis, view) {
    this.axis = axis;
    this.view = view;
    this.points = axis.points;
    const ends = axis.points.map(view.pixel);
    const isWhole = ends.every((end) => holds(inset(view.frame, -2), end));
    const keepsEnds = view.isHome || !axis.spansPanel;
    // A straight axis keeps the ends that it was given for as long as they are in sight.
    const isKept = isWhole && keepsEnds && distance(ends[0], ends.at(-1)) > SHORTEST_RULER;
    this.isEndless = axis.points.length === 2 && !isKept;
    this.cut();
  }

  cut() {
    const { values } = this.axis;
    const box = inset(this.view.frame, this.isEndless ? 4 : 0);
    this.pixels = this.points.map(this.view.pixel);
    this.pieces = this.pixels.slice(1).flatMap((end, at) => {
      const shares = clip(this.pixels[at], end, box, this.isEndless);
      if (!shares) return [];
      const [low, high] = shares.map((share) => values[at] + share * (values[at + 1] - values[at]));
      return [{ low, high, ends: shares.map((share) => between(this.pixels[at], end, share)) }];
    });
  }

  get length() {
    return this.pieces.reduce((sum, piece) => sum + distance(...piece.ends), 0);
  }

  get low() {
    return this.pieces[0].low;
  }

  get high() {
    return this.pieces.at(-1).high;
  }

  shows(value) {
    return this.pieces.some((piece) => value >= piece.low && value <= piece.high);
  }

  /** The pixel of a value, and the direction of higher ones there. */
  at(value) {
    const { values } = this.axis;
    let at = 0;
    while (at + 2 < values.length && values[at + 1] < value) at++;
    const [start, end] = this.pixels.slice(at, at + 2);
    const share = (value - values[at]) / (values[at + 1] - values[at]);
    const place = this.view.pixel(between(this.points[at], this.points[at + 1], share));
    return { place, heading: unit(minus(end, start)) };
  }

  /** The value that a point of the data reads. */
  read(point) {
    const { values, straight } = this.axis;
    const { at, share } = nearestOn(this.points, point, straight);
    return values[at] + share * (values[at + 1] - values[at]);
  }

  stopAt(value) {
    const [piece] = this.pieces;
    piece.high = value;
    piece.ends[1] = this.at(value).place;
  }

  /** Whether enough of it is in sight, with room for its numbers. */
  get isReadable() {
    if (!this.isEndless) return true;
    const { frame } = this.view;
    const [middle, heading] = [middleOf(frame), unit(minus(this.pixels[1], this.pixels[0]))];
    const longest = clip(middle, plus(middle, heading), frame, true);
    const shares = clip(...this.pixels, inset(frame, 22), true);
    const length = shares ? (shares[1] - shares[0]) * distance(...this.pixels) : 0;
    return length >= 0.5 * (longest[1] - longest[0]);
  }

  runsWith(other) {
    const [start, end] = this.pieces[0].ends;
    const sine = dot(unit(minus(end, start)), across(other.at(other.low).heading));
    const gaps = [start, end].map((own) => minus(own, nearestOn(other.pixels, own, true).place));
    const isNear = dot(...gaps) < 0 || gaps.some((gap) => Math.hypot(...gap) < RULERS_APART);
    return Math.abs(sine) < 0.3 && isNear;
  }

  /** Move sideways, which changes no reading, to the first good place from its own side. */
  moveIntoView(others) {
    const { frame, data } = this.view;
    const given = this.axis.points;
    const side = unit(across(minus(given[1], given[0])));
    const offsetOf = (pixel) => dot(minus(data(pixel), given[0]), side);
    const corners = [0, 2].flatMap((x) => [1, 3].map((y) => offsetOf([frame[x], frame[y]])));
    const [near, far] = [Math.min(...corners), Math.max(...corners)].sort(
      (a, b) => Math.abs(a) - Math.abs(b),
    );
    const move = (offset) => {
      this.points = given.map((point) => plus(point, side, offset));
      this.cut();
    };
    let best = { clashes: Infinity, offset: (near + far) / 2 };
    for (let share = 0; share < 1 && best.clashes; share += 0.01) {
      const offset = near + share * (far - near);
      move(offset);
      if (!this.isReadable) continue;
      const clashes = others.filter((other) => this.runsWith(other)).length;
      if (clashes < best.clashes) best = { clashes, offset };
    }
    move(best.offset);
  }

  /** The ticks in sight. Those that the figure came with stay while they suit the view. */
  ticks() {
    const { axis } = this;
    if (axis.count === 0) return [];
    const given = axis.ticks.filter((tick) => this.shows(tick.value));
    const suits = this.view.isAsLaidOut && !this.isEndless;
    if (axis.levels.length || suits || (axis.hasOwnTicks && given.length > 1)) return given;
    const count = axis.count ?? clamp(this.length / TICK_SPACING, 3, 9);
    return roundTicks(axis, this.low, this.high, count).filter((tick) => this.shows(tick.value));
  }
}

function rulersIn(view, axes, canMove) {
  const rulers = axes.map((axis) => new Ruler(axis, view));
  const lost = canMove ? rulers.filter((ruler) => !ruler.isReadable) : [];
  const settled = rulers.filter((ruler) => !lost.includes(ruler) && ruler.pieces.length);
  for (const ruler of lost) {
    ruler.moveIntoView(settled);
    if (ruler.pieces.length) settled.push(ruler);
  }
  return rulers;
}
