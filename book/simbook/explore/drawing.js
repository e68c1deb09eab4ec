// The part of the picture that moves, as SVG. Positions are percentages, so the picture stretches
// to any width while its text keeps its size. `values` holds a number for each slider.
const SAMPLES = 400;
const MOST_MARKERS = 50;
const DASHES = { solid: "none", dashed: "8 6", dotted: "0.1 5" };
// Matplotlib's markers, by its names for them.
const SHAPES = {
  o: "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
  s: "M-4-4h8v8h-8z",
  "^": "M0-6l5.5 10h-11z",
  v: "M0 6l5.5-10h-11z",
  D: "M0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
  P: "M-2-6h4v4h4v4h-4v4h-4v-4h-4v-4h4z",
};
const fixed = (position) => position.toFixed(2);

function limits({ low, high }, values) {
  return [low, high].map((limit) => (limit ? limit(0, ...values) : NaN));
}

// The values that a curve's running variable takes.
function steps(over, values) {
  const [low, high] = limits(over, values);
  if (!isFinite(high - low) || high < low || (over.log && low <= 0)) return [];
  const all = integers(0, SAMPLES)
    .map((i) => i / SAMPLES)
    .map((share) => (over.log ? low * (high / low) ** share : low + (high - low) * share));
  if (!over.whole) return all;
  return [...new Set(all.map(Math.round))].filter((step) => low <= step && step <= high);
}

function sample({ x, y, over }, values) {
  return (over ? steps(over, values) : [0]).map((t) => [x(t, ...values), y(t, ...values)]);
}

function line({ colour, style }, path) {
  return `<path class="curve" style="--colour:${colour}" stroke-dasharray="${DASHES[style]}" d="${path}"/>`;
}

function marker({ colour, shape, over }, x, y) {
  return `<svg x="${x}" y="${y}"><path class="marker" style="--colour:${colour}"
    transform="scale(${over ? 1 : 1.4})" d="${SHAPES[shape]}"/></svg>`;
}

function shade(index, path) {
  return `<path class="shade shade${index % 3}" d="${path}"/>`;
}

function drawGrid(x, y) {
  const columns = x.ticks(5).map(({ at, text }) => {
    const left = `${fixed(at)}%`;
    return `<line x1="${left}" x2="${left}" y2="100%"/>
      <text class="x" x="${left}" y="100%" dy="1.4em">${text}</text>`;
  });
  const rows = y.ticks(7).map(({ at, text }) => {
    const top = `${fixed(100 - at)}%`;
    return `<line y1="${top}" y2="${top}" x2="100%"/>
      <text class="y" x="-7" y="${top}" dy="0.35em">${text}</text>`;
  });
  return [...columns, ...rows].join("");
}

// Cuts the axis into thin strips, and shades each run of strips in which the condition holds.
function drawRegion({ axis, inside }, index, scale, values) {
  const at = (strip) => (strip * 100) / SAMPLES;
  const holds = integers(0, SAMPLES - 1).map((i) => inside(scale.valueAt(at(i + 0.5)), ...values));
  const edges = integers(0, SAMPLES).filter((i) => Boolean(holds[i]) !== Boolean(holds[i - 1]));
  let boxes = "";
  for (let i = 0; i < edges.length; i += 2) {
    const [from, to] = [at(edges[i]), at(edges[i + 1])];
    if (axis === 0) boxes += shade(index, `M${from} 0V100H${to}V0Z`);
    else boxes += shade(index, `M0 ${100 - from}H100V${100 - to}H0Z`);
  }
  return boxes;
}

function drawLine(curve, places) {
  let path = "";
  let penDown = false;
  for (const [left, top] of places) {
    const defined = isFinite(left + top);
    if (defined) path += `${penDown ? "L" : "M"}${fixed(left)} ${fixed(top)}`;
    penDown = defined;
  }
  return line(curve, path);
}

function drawMarkers(curve, places) {
  if (places.length > MOST_MARKERS) return "";
  const inView = places.filter((place) => place.every((at) => at > -0.01 && at < 100.01));
  return inView.map(([left, top]) => marker(curve, `${fixed(left)}%`, `${fixed(top)}%`)).join("");
}

// `points` holds the [x, y] pairs of each curve.
function draw({ axes, curves, regions }, values, points) {
  const scales = axes.map((axis, i) => {
    const data = points.flat().map((point) => point[i]);
    return makeScale(axis, limits(axis, values), data);
  });
  const place = ([x, y]) => [scales[0].percent(x), 100 - scales[1].percent(y)];
  const places = points.map((pairs) => pairs.map(place));
  // The area is a little larger than the axes, so that a curve on their edge keeps its width.
  return `${drawGrid(...scales)}
    <svg class="area" x="-0.5%" y="-0.5%" width="101%" height="101%"
      viewBox="-0.5 -0.5 101 101" preserveAspectRatio="none">
      ${regions.map((region, i) => drawRegion(region, i, scales[region.axis], values)).join("")}
      ${curves.map((curve, i) => drawLine(curve, places[i])).join("")}
    </svg>
    ${curves.map((curve, i) => drawMarkers(curve, places[i])).join("")}`;
}
