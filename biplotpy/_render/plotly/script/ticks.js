// Chooses round tick values along an axis, and formats them. A tick is { value, text }, and its
// value is on the axis' own scale, which may be of logarithms or roots.
// These functions mirror those of _canvas/ticks.py, and a test holds the two equal.

const LARGEST_LOG = 690;
const MAX_MULTIPLES = 60;
const WIDE_RATIO = 8;
const YEARS = [1700, 2100];
const [RANGE_SLACK, STEP_SLACK] = [0.08, 0.45];
const SCALES = {
  "": { onto: (real) => real, off: (value) => value },
  log: { onto: Math.log, off: (value) => Math.exp(Math.min(value, LARGEST_LOG)) },
  log1p: { onto: Math.log1p, off: (value) => Math.expm1(Math.min(value, LARGEST_LOG)) },
  sqrt: { onto: Math.sqrt, off: (value) => Math.max(value, 0) ** 2 },
};

/** A scale such as "log+0.5" takes the logarithm after adding that pseudocount. */
function scaleOf({ scale }) {
  const added = Number(scale.slice("log+".length));
  const off = (value) => added * Math.expm1(Math.min(value, LARGEST_LOG) - Math.log(added));
  return SCALES[scale] ?? { onto: (real) => Math.log(real + added), off };
}

/** The value that stands for 0 if the variable is never negative, and otherwise -Infinity. */
function floorOf(axis) {
  const zero = scaleOf(axis).onto(0);
  return axis.observed[0] >= zero - 1e-12 * Math.abs(zero) ? zero : -Infinity;
}

/** The multiples of a digit times a power of ten that lie in a range. */
function multiples(low, high, digit, power) {
  const [step, values] = [digit * 10 ** power, []];
  for (let factor = Math.ceil(low / step - 1e-9); factor <= high / step + 1e-9; factor++) {
    values.push(Number(`${factor * digit}e${power}`));
  }
  return values;
}

/** About `count` multiples of 1, 2 or 5 times a power of ten. */
function roundValues(low, high, count) {
  if (!(high - low > 1e-14 * Math.max(Math.abs(low), Math.abs(high)))) return [];
  const power = Math.floor(Math.log10((high - low) / count));
  let best = [];
  for (const [index, digit] of [1, 5, 2, 1, 5].entries()) {
    const values = multiples(low, high, digit, power + [1, 0, 0, 0, -1][index]);
    if (best.length < Math.min(count, 3) || values.length * best.length < count ** 2) best = values;
  }
  return best;
}

/** A sort key that puts 0 first, then values with fewer digits, then those nearer to 1. */
function roundness(value) {
  const [mantissa, exponent] = Math.abs(value).toExponential(11).split("e");
  const digits = mantissa.replace(".", "").replace(/0+$/, "");
  const last = digits.slice(-1);
  const kind = digits === "1" ? 0 : last === "5" ? 1 : "2468".includes(last) ? 2 : 3;
  return 1e4 * digits.length + 1e3 * kind + Math.abs(Number(exponent));
}

/** Put real values on a scale, the roundest first, while there is room. */
function spacedValues(scale, reals, low, high, gap) {
  const [kept, slack] = [[], 1e-9 * (high - low)];
  for (const value of [...reals].sort((a, b) => roundness(a) - roundness(b)).map(scale.onto)) {
    const hasRoom = kept.every((other) => Math.abs(value - other) >= gap);
    if (value >= low - slack && value <= high + slack && hasRoom) kept.push(value);
  }
  return kept.sort((a, b) => a - b);
}

/** Finer and finer sets: powers of ten; then 1, 2, 5, 10; then the multiples of a round step. */
function* unevenChoices(axis, low, high, gap) {
  const [scale, isRoot] = [scaleOf(axis), axis.scale === "sqrt"];
  if (isRoot || high > floorOf(axis)) low = Math.max(low, isRoot ? 0 : floorOf(axis));
  if (!isRoot) [low, high] = [Math.max(low, -LARGEST_LOG), Math.min(high, LARGEST_LOG)];
  const [least, most] = [scale.off(low), scale.off(high)];
  if (!(most - least > 1e-10 * Math.max(Math.abs(least), Math.abs(most)))) return;
  const first = Math.floor(Math.log10(least > 0 ? least : scale.off(scale.onto(0) + gap)));
  const tens = [];
  for (let power = first; most > 0 && power <= Math.log10(most) + 1e-9; power++) {
    tens.push(Number(`1e${power}`));
  }
  const stride = Math.ceil(gap / Math.LN10);
  if (!isRoot && stride > 1 && stride < tens.length) {
    // With no room for every power of ten, any other choice would skip them unevenly.
    const fullest = Array.from({ length: stride }, (_, remainder) => {
      const regular = tens.filter((_, index) => (first + index - remainder) % stride === 0);
      return spacedValues(scale, [0, ...regular], low, high, gap);
    }).reduce((best, values) => (values.length > best.length ? values : best));
    if (fullest.length > 1) return yield fullest;
  }
  const ladder = [0, ...[1, 2, 5].flatMap((digit) => tens.map((ten) => digit * ten))];
  if (most > WIDE_RATIO * least) {
    yield spacedValues(scale, [0, ...tens], low, high, gap);
    yield spacedValues(scale, ladder, low, high, gap);
  }
  for (let power = Math.floor(Math.log10(most - least)); ; power--) {
    for (const digit of [5, 2, 1]) {
      const step = digit * 10 ** power;
      if (step > most - least) continue;
      if ((most - least) / step > MAX_MULTIPLES) return;
      const reals = [
        ...ladder.filter((value) => value < step),
        ...multiples(least, most, digit, power),
      ];
      yield spacedValues(scale, reals, low, high, gap);
    }
  }
}

/** About `count` values on a scale of logarithms or roots, round in real units. */
function unevenValues(axis, low, high, count) {
  let best = [];
  for (const values of unevenChoices(axis, low, high, (0.45 * (high - low)) / count)) {
    if (best.length >= Math.min(count, 3) && values.length * best.length >= count ** 2) break;
    best = values;
    const isWide = best.at(-1) - best[0] > 0.55 * (high - low);
    if (best.length >= Math.max(0.6 * count, 3) && isWide) break;
  }
  return best;
}

/** The part of a range that is near the observed values, or all of it if no part is. */
function plausibleRange(axis, low, high) {
  const [least, most] = axis.observed;
  const slack = RANGE_SLACK * (most - least);
  const floor = floorOf(axis);
  const [start, stop] = [Math.max(low, least - slack, floor), Math.min(high, most + slack)];
  return start < stop ? [start, stop] : [low, high];
}

/** Leave out the ticks that the variable could not take, if two others remain. */
function plausibleValues({ observed: [least, most] }, values) {
  if (values.length < 3) return values;
  const slack =
    STEP_SLACK * Math.min(...values.slice(1).map((next, index) => next - values[index]));
  const kept = values.filter((value) => value >= least - slack && value <= most + slack);
  return kept.length > 1 ? kept : values;
}

/** Write values alike, with the digits that tell them apart. */
function tickTexts(values, areYears) {
  const places = values.filter(Boolean).map((value) => {
    const [mantissa, exponent] = Math.abs(value).toExponential().split("e");
    return [Number(exponent), Number(exponent) - (mantissa.split(".")[1] ?? "").length];
  });
  if (!places.length) return values.map(() => "0");
  const first = Math.max(...places.map((place) => place[0]));
  const last = Math.min(...places.map((place) => place[1]));
  const inUnits = (power, suffix) =>
    values.map((value) =>
      value ? (value / 10 ** power).toFixed(clamp(power - last, 0, 20)) + suffix : "0",
    );
  if (first < -5 || first >= 15) {
    const raised = [...String(first)].map((sign) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(sign)]);
    return inUnits(first, `×10${raised.join("")}`);
  }
  const thousands = Math.floor(first / 3);
  if (first >= 6 && last >= 3 * thousands - 2) return inUnits(3 * thousands, "  MBT"[thousands]);
  const digits = clamp(-last, 0, 20);
  const format = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return values.map((value) =>
    value.toLocaleString("en-US", { ...format, useGrouping: !areYears }),
  );
}

/** About `count` ticks between two values of an axis. */
function roundTicks(axis, low, high, count) {
  if (!(high > low)) return [];
  [low, high] = plausibleRange(axis, low, high);
  if (!axis.scale) {
    const values = plausibleValues(axis, roundValues(low, high, count));
    const areYears = axis.observed[0] >= YEARS[0] && axis.observed[1] <= YEARS[1];
    return tickTexts(values, areYears).map((text, index) => ({ value: values[index], text }));
  }
  return plausibleValues(axis, unevenValues(axis, low, high, count)).map((value) => {
    const real = Number(scaleOf(axis).off(value).toExponential(11));
    return { value, text: tickTexts([real], false)[0] };
  });
}

/** Format a predicted value, for a point whose predictions Python did not supply. */
function readingText(axis, value) {
  if (axis.levels.length) {
    return axis.levels.find((level) => value <= (level.high ?? Infinity)).text;
  }
  const real = scaleOf(axis).off(value);
  const size = axis.scale ? real : axis.values.at(-1) - axis.values[0];
  const digits = clamp(2 - Math.floor(Math.log10(Math.abs(size) || 1)), 0, 20);
  return real.toLocaleString("en-US", { maximumFractionDigits: digits });
}
