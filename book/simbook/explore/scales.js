// Round numbers for sliders, axes and read-outs.
const { abs, ceil, floor, log10, max, min } = Math;
const SLACK = 1e-9; // so that the last bit of a logarithm cannot move a tick
const DECADES = 6; // the most that a fitted log axis shows
const LADDER = [10, 11, 12, 14, 15, 18, 20, 22, 25, 28, 30, 35, 40, 45, 50, 55, 60, 70, 80, 90];

// Both ends are included.
function integers(first, last) {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

function multiples(low, high, step) {
  return integers(ceil(low / step - SLACK), floor(high / step + SLACK)).map((n) => n * step);
}

function roundStep(least) {
  const power = 10 ** floor(log10(least));
  return [1, 2, 5, 10].map((n) => n * power).find((step) => step >= least * (1 - SLACK));
}

// The values that a slider can take: round ones, its ends and its start.
function sliderStops({ low, high, value, log, whole }) {
  let round;
  if (log && high >= 3 * low) {
    const powers = integers(floor(log10(low)) - 1, ceil(log10(high)) - 1);
    const rungs = powers.flatMap((power) => LADDER.map((rung) => Number(`${rung}e${power}`)));
    const stride = 1 + floor(rungs.length / 400);
    round = rungs.filter((_, i) => i % stride === 0);
  } else {
    round = multiples(low, high, roundStep((high - low) / 100));
    round = round.map((stop) => Number(stop.toPrecision(12)));
  }
  round = round.filter((stop) => low < stop && stop < high && (!whole || stop % 1 === 0));
  return [...new Set([low, high, value, ...round])].sort((a, b) => a - b);
}

function format(value, digits = 3, asPower = false) {
  if (!isFinite(value)) return "undefined";
  const gap = abs(1 - value); // a fitness of 0.9996 must not read as 1
  if (gap > 0 && gap < 0.1) digits = max(digits, min(9, 2 + floor(SLACK - log10(gap))));
  const rounded = (value * (1 + 1e-14)).toExponential(digits - 1); // a tie rounds upward
  const [mantissa, power] = rounded.split("e").map(Number);
  if (power >= -4 && power < 5 && !asPower) return String(Number(rounded)).replace("-", "−");
  const raised = String(power).replace(/./g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻");
  return `${mantissa}×10${raised}`.replace(/^1×/, "").replace("-", "−");
}

// Replaces a limit that is NaN by a round one that fits the data. For a log axis, all are logs.
function fitLimits([low, high], data, log) {
  const fitLow = isNaN(low);
  const fitHigh = isNaN(high);
  if (fitHigh) high = data.length ? max(...data) : 1;
  if (fitLow) low = data.length ? min(...data) : 0;
  if (fitLow && log) low = max(low, high - DECADES);

  const flatOrCrossed = high - low <= SLACK * abs(high) + 1e-300;
  if (flatOrCrossed) {
    const room = log ? 1 : abs(fitHigh ? low : high) / 10 || 1;
    if (fitLow && !fitHigh) low = high - room;
    else high = low + room;
  }

  const step = log ? 1 : roundStep((high - low) / 10);
  if (fitLow) low = floor(low / step + SLACK) * step;
  if (fitHigh) high = ceil(high / step - SLACK) * step;
  return [low, high > low ? high : low + step];
}

// Maps values to percentages along an axis, and back.
function makeScale({ log, whole }, limits, data) {
  const warp = log ? log10 : (value) => value;
  const unwarp = log ? (value) => 10 ** value : (value) => value;
  const usable = (value) => abs(value) < (log ? 300 : 1e300); // leaves room to round outward
  const given = limits.map(warp).map((limit) => (usable(limit) ? limit : NaN));
  const [low, high] = fitLimits(given, data.map(warp).filter(usable), log);

  function percent(value) {
    const share = (warp(value) - low) / (high - low);
    return isFinite(warp(value)) ? max(-1e4, min(1e4, 100 * share)) : NaN;
  }

  function ticks(most) {
    const decades = log && high - low >= 1;
    const asPower = decades && (low < -4 || high >= 5);
    const [first, last] = decades ? [low, high] : [unwarp(low), unwarp(high)];
    const step = max(roundStep((last - first) / most), decades || whole ? 1 : 0);
    return multiples(first, last, step)
      .map((tick) => (decades ? unwarp(tick) : tick))
      .map((value) => ({ at: percent(value), text: format(value, 10, asPower) }));
  }

  return { percent, ticks, valueAt: (at) => unwarp(low + ((high - low) * at) / 100) };
}
