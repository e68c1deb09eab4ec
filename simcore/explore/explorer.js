// The view without a kernel. It mirrors _scales.py, _drawing.py and `sample` in _model.py.
const SAMPLES = 400, SLACK = 1e-9, DECADES = 6, MOST_MARKERS = 50;
const { abs, ceil, floor, log10, max, min } = Math, finite = Number.isFinite;
const range = (n) => Array.from({ length: max(n, 0) }, (_, i) => i);
const fixed = (v) => v.toFixed(2);

function gamma(z) { // Stirling's series, after shifting z to where it is exact
  if (!(z > -200)) return NaN;
  let shift = 1;
  while (z < 20) shift *= z++;
  const q = 1 / (z * z), tail = (1 / 12 - q * (1 / 360 - q * (1 / 1260 - q / 1680))) / z;
  return Math.exp((z - 0.5) * Math.log(z) - z + tail) * Math.sqrt(2 * Math.PI) / shift;
}

function roundStep(least) {
  const power = 10 ** floor(log10(least));
  return power * [1, 2, 5, 10].find((m) => m * power >= least * (1 - SLACK));
}

function shown(value, digits = 3, powers = false) {
  if (!finite(value)) return "undefined";
  const gap = abs(1 - value);
  if (gap > 0 && gap < 0.1) digits = max(digits, min(9, 2 + floor(-log10(gap) + SLACK)));
  const rounded = (value * (1 + 1e-14)).toExponential(digits - 1);
  const [mantissa, power] = rounded.split("e").map(Number);
  const raised = String(power).replace(/./g, (c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻");
  const plain = power >= -4 && power < 5 && !powers;
  return (plain ? `${+rounded}` : `${mantissa}×10${raised}`).replace(/^1×/, "").replace("-", "−");
}

function scale([low, high], data, { log, whole }) {
  const warp = (v, bound = Infinity) => (abs(v = log ? log10(v) : v) < bound ? v : NaN);
  [low, high, ...data] = [low, high, ...data].map((v) => warp(v, log ? 300 : 1e300));
  data = data.filter(finite);
  const fitLow = !finite(low), fitHigh = !finite(high);
  if (fitHigh) high = data.length ? max(...data) : 1;
  if (fitLow) low = max(data.length ? min(...data) : 0, log ? high - DECADES : -Infinity);
  if (!(high - low > SLACK * abs(high) + 1e-300)) {
    const room = log ? 1 : abs(fitHigh ? low : high) / 10 || 1;
    [low, high] = fitLow && !fitHigh ? [high - room, high] : [low, low + room];
  }
  const step = log ? 1 : roundStep((high - low) / 10);
  if (fitLow) low = floor(low / step + SLACK) * step;
  if (fitHigh) high = ceil(high / step - SLACK) * step;
  if (high <= low) high = low + step;
  const percent = (v) => max(-1e4, min(1e4, 100 * ((warp(v) - low) / (high - low))));
  const value = (at, v = low + (high - low) * at / 100) => (log ? 10 ** v : v);
  function ticks(most) {
    const decades = log && high - low >= 1, powers = decades && (low < -4 || high >= 5);
    const [a, b] = log && !decades ? [10 ** low, 10 ** high] : [low, high];
    const step = max(roundStep((b - a) / most), decades || whole ? 1 : 0);
    const first = ceil(a / step - SLACK);
    return range(floor(b / step + SLACK) + 1 - first)
      .map((n) => (decades ? 10 ** ((first + n) * step) : (first + n) * step))
      .map((v) => [percent(v), shown(v, 10, powers)]);
  }
  return { percent, value, ticks };
}

const limits = (span, values) => [span.low, span.high].map((f) => (f ? f(0, ...values) : NaN));

function sample({ x, y, over }, values) {
  let steps = [0];
  if (over) {
    const [low, high] = limits(over, values);
    const valid = high >= low && finite(high - low) && !(over.log && low <= 0);
    steps = range(valid ? SAMPLES + 1 : 0).map((i) => i / SAMPLES)
      .map((share) => (over.log ? low * (high / low) ** share : low + (high - low) * share));
    if (over.whole) steps = [...new Set(steps.map(Math.round))].filter((t) => low <= t && t <= high);
  }
  return [x, y].map((f) => steps.map((t) => f(t, ...values)));
}

function draw(spec, values, points) {
  const scales = spec.axes.map((a, i) => scale(limits(a, values), points.flatMap((p) => p[i]), a));
  const [x, y] = scales;
  let frame = "", lines = "", markers = "";
  spec.shade.forEach(({ axis, inside }, index) => {
    const on = range(SAMPLES).map((i) => inside(scales[axis].value((i + 0.5) * 100 / SAMPLES), ...values));
    const edges = range(SAMPLES + 1).filter((i) => !on[i] !== !on[i - 1]).map((i) => i * 100 / SAMPLES);
    while (edges.length) {
      const [a, b] = edges.splice(0, 2).map((at) => fixed(axis ? 100 - at : at));
      const box = axis ? `M0 ${a}H100V${b}H0Z` : `M${a} 0V100H${b}V0Z`;
      lines += `<path class="shade shade${index % 3}" d="${box}"></path>`;
    }
  });
  for (const [at, text] of x.ticks(5)) {
    frame += `<line x1="${fixed(at)}%" x2="${fixed(at)}%" y2="100%"></line>`;
    frame += `<text class="x" x="${fixed(at)}%" y="100%" dy="1.4em">${text}</text>`;
  }
  for (const [at, text] of y.ticks(7)) {
    frame += `<line y1="${fixed(100 - at)}%" y2="${fixed(100 - at)}%" x2="100%"></line>`;
    frame += `<text class="y" x="-7" y="${fixed(100 - at)}%" dy="0.35em">${text}</text>`;
  }
  points.forEach(([xs, ys], index) => {
    const { line, marker } = spec.curves[index];
    let path = "", pen = "M";
    xs.forEach((_, i) => {
      const a = x.percent(xs[i]), b = 100 - y.percent(ys[i]);
      [path, pen] = finite(a + b) ? [`${path}${pen}${fixed(a)} ${fixed(b)}`, "L"] : [path, "M"];
      if (xs.length <= MOST_MARKERS && abs(a - 50) < 50.01 && abs(b - 50) < 50.01)
        markers += `<svg x="${fixed(a)}%" y="${fixed(b)}%">${marker}</svg>`;
    });
    lines += `<path ${line} d="${path}"></path>`;
  });
  return `${frame}<svg class="area" x="-0.5%" y="-0.5%" width="101%" height="101%"
    viewBox="-0.5 -0.5 101 101" preserveAspectRatio="none">${lines}</svg>${markers}`;
}

function start(root, spec) {
  const inputs = [...root.querySelectorAll("input")];
  function update() {
    const values = inputs.map((input, i) => spec.stops[i][input.value]);
    const points = spec.curves.map((curve) => sample(curve, values));
    const readouts = spec.readouts.map((f) => f(0, ...values));
    inputs.forEach((input, i) => {
      input.previousElementSibling.textContent = input.ariaValueText = shown(values[i], 6);
    });
    root.querySelector(".plot").innerHTML = draw(spec, values, points);
    root.querySelectorAll(".readouts b").forEach((b, i) => (b.textContent = shown(readouts[i])));
    root.numbers = { values, points, readouts }; // unrounded, for the console and the tests
  }
  root.addEventListener("input", update);
  root.querySelector(".asleep").remove();
  update();
}
