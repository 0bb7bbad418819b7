// Vector and box arithmetic.
// Pixels are [x, y], points of the data may have a z, and boxes are [left, top, right, bottom].

const plus = (a, b, times = 1) => a.map((value, dim) => value + times * b[dim]);
const minus = (a, b) => plus(a, b, -1);
const dot = (a, b) => a.reduce((sum, value, dim) => sum + value * b[dim], 0);
const distance = (a, b) => Math.hypot(...minus(a, b));
const between = (a, b, share) => plus(a, minus(b, a), share);
const across = ([x, y]) => [y, -x];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const unit = (step) => plus([0, 0], step, 1 / (Math.hypot(...step) || 1));

const boxAbout = ([x, y], [w, h]) => [x - w / 2, y - h / 2, x + w / 2, y + h / 2];
const middleOf = (box) => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
const inset = (box, by) => [box[0] + by, box[1] + by, box[2] - by, box[3] - by];
const holds = (box, [x, y]) => x >= box[0] && x <= box[2] && y >= box[1] && y <= box[3];
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const nearestIn = (box, [x, y]) => [clamp(x, box[0], box[2]), clamp(y, box[1], box[3])];

/** The fractions of the way from a to b between which the line is in a box, or null. */
function clip(a, b, box, endless = false) {
  let [enter, leave] = endless ? [-Infinity, Infinity] : [0, 1];
  for (const dim of [0, 1]) {
    const step = b[dim] - a[dim];
    if (step === 0) {
      if (a[dim] < box[dim] || a[dim] > box[dim + 2]) return null;
      continue;
    }
    const [one, other] = [(box[dim] - a[dim]) / step, (box[dim + 2] - a[dim]) / step];
    enter = Math.max(enter, Math.min(one, other));
    leave = Math.min(leave, Math.max(one, other));
  }
  return enter < leave ? [enter, leave] : null;
}

/** The segments of a polyline, each cut to a box. */
function piecesIn(points, box) {
  return points.slice(1).flatMap((end, index) => {
    const shares = clip(points[index], end, box);
    return shares ? [shares.map((share) => between(points[index], end, share))] : [];
  });
}

/** The place on a polyline that is nearest to a point. */
function nearestOn(points, point, endless = false) {
  let best = { gap: Infinity };
  for (let segment = 0; segment + 1 < points.length; segment++) {
    const step = minus(points[segment + 1], points[segment]);
    const reach = dot(minus(point, points[segment]), step) / (dot(step, step) || 1);
    const share = endless ? reach : clamp(reach, 0, 1);
    const place = plus(points[segment], step, share);
    const gap = distance(place, point);
    if (gap < best.gap) best = { gap, place, segment, share };
  }
  return best;
}

/** The centre of a box of this size that stands clear of a point, in some direction. */
function beyond(point, heading, size, gap) {
  const reaches = [0, 1].map((dim) => (size[dim] / 2 + gap) / Math.abs(heading[dim]));
  return plus(point, heading, Math.min(...reaches));
}

/** The same, clear of the whole line through the point, to which `side` is at right angles. */
function beside(point, side, size, gap) {
  return plus(point, side, gap + (Math.abs(side[0]) * size[0] + Math.abs(side[1]) * size[1]) / 2);
}
