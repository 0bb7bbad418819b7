// Round values along an axis, and how they are written. A tick is { value, text }, and its
// value is on the axis' own scale, which may be of logarithms or roots.

const SCALES = {
  "": { onto: (real) => real, off: (value) => value },
  log: { onto: Math.log, off: (value) => Math.exp(Math.min(value, 690)) },
  log1p: { onto: Math.log1p, off: (value) => Math.expm1(Math.min(value, 690)) },
  sqrt: { onto: Math.sqrt, off: (value) => Math.max(value, 0) ** 2 },
};

/** The multiples of ever smaller round steps in a range, until they are too many. */
function* roundSets(low, high) {
  if (!(high - low > 1e-11 * Math.max(Math.abs(low), Math.abs(high)))) return;
  for (let power = Math.floor(Math.log10(high - low)); ; power--) {
    for (const digit of [5, 2, 1]) {
      const step = digit * 10 ** power;
      if ((high - low) / step > 60) return;
      const values = [];
      for (let times = Math.ceil(low / step); times <= high / step; times++) {
        values.push(Number(`${times * digit}e${power}`));
      }
      yield values;
    }
  }
}

function evenValues(low, high, count) {
  let best = [];
  for (const values of roundSets(low, high)) {
    if (best.length >= Math.min(count, 3) && values.length * best.length >= count ** 2) break;
    best = values;
  }
  return best;
}

/** Powers of ten, then 2 and 5 times them, then multiples, each where there is room. */
function unevenValues(scale, low, high, count) {
  const gap = (0.6 * (high - low)) / count;
  const [least, most] = [scale.off(low), scale.off(high)];
  const sets = [];
  if (most > 0 && most > 8 * least) {
    const first = Math.max(Math.floor(Math.log10(least > 0 ? least : scale.off(gap))), -300);
    const powers = [];
    for (let power = first; power <= Math.log10(most); power++) powers.push(power);
    sets.push([0], ...[1, 5, 2].map((digit) => powers.map((own) => Number(`${digit}e${own}`))));
  }
  const kept = [];
  for (const set of [...sets, ...roundSets(least, most)]) {
    for (const real of set) {
      const value = scale.onto(real);
      const hasRoom = kept.every((own) => Math.abs(scale.onto(own) - value) >= gap);
      if (value >= low && value <= high && hasRoom) kept.push(real);
    }
    if (kept.length >= Math.max(0.7 * count, 3)) break;
  }
  return kept.sort((a, b) => a - b);
}

/** Write values alike, with the digits that tell them apart. */
function tickTexts(values) {
  const places = values.filter(Boolean).map((value) => {
    const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
    return [Number(exponent), Number(exponent) - (mantissa.split(".")[1] ?? "").length];
  });
  if (!places.length) return values.map(() => "0");
  const first = Math.max(...places.map((own) => own[0]));
  const last = Math.min(...places.map((own) => own[1]));
  const inUnits = (power, suffix) =>
    values.map((value) =>
      value ? (value / 10 ** power).toFixed(clamp(power - last, 0, 20)) + suffix : "0",
    );
  if (first < -5 || first >= 15) {
    const raised = [...String(first)].map((own) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(own)]);
    return inUnits(first, `×10${raised.join("")}`);
  }
  const thousands = Math.floor(first / 3);
  if (first >= 5 && last >= 3 * thousands - 1) return inUnits(3 * thousands, " kMBT"[thousands]);
  const digits = clamp(-last, 0, 20);
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  format.useGrouping = first >= 4; // so that years stay 1970
  return values.map((value) => value.toLocaleString("en-US", format));
}

/** About `count` ticks between two values of an axis. */
function roundTicks(axis, low, high, count) {
  const startsAtZero = axis.neverNegative && axis.scale !== "log" && high > 0.25 * (high - low);
  if (low < 0 && (startsAtZero || axis.scale === "sqrt")) {
    count = Math.max((count * high) / (high - low), Math.min(count, 3));
    low = 0;
  }
  if (!(high > low)) return [];
  if (!axis.scale) {
    const values = evenValues(low, high, count);
    return tickTexts(values).map((text, at) => ({ value: values[at], text }));
  }
  const scale = SCALES[axis.scale];
  return unevenValues(scale, low, high, count).map((real) => ({
    value: scale.onto(real),
    text: tickTexts([real])[0],
  }));
}

/** What an axis reads at a value, for a point that has no row in the table of readings. */
function readingText(axis, value) {
  if (axis.levels.length) return axis.levels.find((own) => value <= (own.high ?? Infinity)).text;
  const real = SCALES[axis.scale].off(value);
  const size = axis.scale ? real : axis.values.at(-1) - axis.values[0];
  const digits = clamp(2 - Math.floor(Math.log10(Math.abs(size) || 1)), 0, 20);
  return real.toLocaleString("en-US", { maximumFractionDigits: digits });
}
