// Finds where the axes lie in the current view, and which ticks they have there.

const TICK_SPACING = 70; // pixels, as are the others
const SHORTEST_AXIS = 45;
const PARALLEL_GAP = 38;

/**
 * An axis in one view. `spec` is its description from Python, `points` are in the data's units,
 * and `pieces` are its visible parts.
 */
class VisibleAxis {
  constructor(spec, view) {
    this.spec = spec;
    this.view = view;
    this.points = spec.points;
    const ends = spec.points.map(view.pixel);
    const isWhole = ends.every((end) => holds(inset(view.frame, -2), end));
    const keepsEnds = view.isHome || !spec.spansPanel;
    // A straight axis keeps the ends that it was given for as long as they are in sight.
    const isKept = isWhole && keepsEnds && distance(ends[0], ends.at(-1)) > SHORTEST_AXIS;
    this.isEndless = spec.points.length === 2 && !isKept;
    this.cut();
  }

  valueOn(segment, share) {
    const { values } = this.spec;
    return values[segment] + share * (values[segment + 1] - values[segment]);
  }

  cut() {
    const box = inset(this.view.frame, this.isEndless ? 4 : 0);
    this.pixels = this.points.map(this.view.pixel);
    this.pieces = this.pixels.slice(1).flatMap((end, segment) => {
      const start = this.pixels[segment];
      const shares = clip(start, end, box, this.isEndless);
      if (!shares) return [];
      const [low, high] = shares.map((share) => this.valueOn(segment, share));
      return [{ low, high, ends: shares.map((share) => between(start, end, share)) }];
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
  locate(value) {
    const { values } = this.spec;
    let segment = 0;
    while (segment + 2 < values.length && values[segment + 1] < value) segment++;
    const [start, end] = this.pixels.slice(segment, segment + 2);
    const share = (value - values[segment]) / (values[segment + 1] - values[segment]);
    const place = this.view.pixel(between(this.points[segment], this.points[segment + 1], share));
    return { place, heading: unit(minus(end, start)) };
  }

  /** The predicted value of a point, which is given in the data's units. */
  read(point) {
    const { segment, share } = nearestOn(this.points, point, this.spec.straight);
    return this.valueOn(segment, share);
  }

  stopAt(value) {
    const [piece] = this.pieces;
    piece.high = value;
    piece.ends[1] = this.locate(value).place;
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

  runsAlongside(other) {
    const [start, end] = this.pieces[0].ends;
    const sine = dot(unit(minus(end, start)), across(other.locate(other.low).heading));
    const gaps = [start, end].map((pixel) =>
      minus(pixel, nearestOn(other.pixels, pixel, true).place),
    );
    const isNear = dot(...gaps) < 0 || gaps.some((gap) => Math.hypot(...gap) < PARALLEL_GAP);
    return Math.abs(sine) < 0.3 && isNear;
  }

  /** Shift sideways to the nearest readable position. A parallel shift changes no prediction. */
  moveIntoView(others) {
    const { frame, data } = this.view;
    const given = this.spec.points;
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
      const clashes = others.filter((other) => this.runsAlongside(other)).length;
      if (clashes < best.clashes) best = { clashes, offset };
    }
    move(best.offset);
  }

  /** The ticks in sight. Those that the figure came with stay while they suit the view. */
  ticks() {
    const { spec } = this;
    if (spec.count === 0) return [];
    const given = spec.ticks.filter((tick) => this.shows(tick.value));
    const suits = this.view.isAsLaidOut && !this.isEndless;
    if (spec.levels.length || suits || (spec.hasGivenTicks && given.length > 1)) return given;
    const count = spec.count ?? clamp(this.length / TICK_SPACING, 3, 9);
    return roundTicks(spec, this.low, this.high, count).filter((tick) => this.shows(tick.value));
  }
}

/** The axes in a view. If `canMove`, those that have left the view are shifted back into it. */
function visibleAxes(view, specs, canMove) {
  const axes = specs.map((spec) => new VisibleAxis(spec, view));
  const unreadable = canMove ? axes.filter((axis) => !axis.isReadable) : [];
  const placed = axes.filter((axis) => !unreadable.includes(axis) && axis.pieces.length);
  for (const axis of unreadable) {
    axis.moveIntoView(placed);
    if (axis.pieces.length) placed.push(axis);
  }
  return axes;
}
