// One strategy's times to adapt, on a logarithmic axis that the strategies share.
import { Chart, linear, logarithmic } from "../page/chart.js";
import { box, button, html, named, rough, whole } from "../page/dom.js";

const BINS = 8; // to a power of ten
const PICKS = { fastest: 0, median: 0.5, slowest: 1 };

/** The powers of ten that hold all the times, and most of each theory. @param {number[][]} times @param {number[]} rates */
export function decadesOf(times, rates) {
  const expected = rates.flatMap((rate) =>
    rate > 1e-12 && rate < 0.01 ? [0.1 / rate, 3 / rate] : []
  );
  const all = [...times.flat(), ...expected].map((time) => Math.log10(Math.max(time, 1)));
  const low = Math.floor(all.reduce((a, b) => Math.min(a, b), all[0] ?? 2));
  return [low, Math.floor(all.reduce((a, b) => Math.max(a, b), all[0] ?? 4)) + 1];
}

export class Histogram {
  /** @type {number[]} */ order = []; // of the replicates, quickest first
  chart = new Chart("populations", "generations from the change until AB is fixed");
  numbers = box("numbers");

  /** @param {string} label @param {string} colour @param {number} rate the theory's, or 0 @param {(replicate: number) => void} replay */
  constructor(label, colour, rate, replay) {
    this.colour = colour;
    this.rate = rate;
    this.buttons = Object.entries(PICKS).map(([name, rank]) =>
      button(name, () => replay(this.order[Math.round(rank * (this.order.length - 1))]), {
        "aria-label": `Replay the ${name} of ${label}`,
      })
    );
    const top = box(
      "bar",
      named(label, colour),
      this.numbers,
      box("replays", "Replay the", ...this.buttons),
    );
    this.element = box("histogram", top, this.chart.element);
  }

  /** @param {number[]} times @param {number[]} decades @param {number} replicates that were asked for */
  draw(times, [low, high], replicates) {
    const { chart, rate, colour } = this,
      n = times.length,
      counts = Array((high - low) * BINS).fill(0);
    for (const time of times) counts[Math.floor((Math.log10(Math.max(time, 1)) - low) * BINS)]++;
    /** @param {number} bin */
    const edge = (bin) => 10 ** (low + bin / BINS);
    // Of an exponential wait, the number expected in a bin around each time.
    const theory = Array.from({ length: rate ? 4 * counts.length + 1 : 0 }, (_, i) => [
      edge(i / 4),
      (n || replicates) *
      (Math.exp(-rate * edge(i / 4 - 0.5)) - Math.exp(-rate * edge(i / 4 + 0.5))),
    ]);
    chart.x = logarithmic(low, high, chart.room);
    chart.y = linear(0, Math.max(3, 0.14 * replicates, ...counts), 3);
    const bars = counts.flatMap((count, bin) => {
      const left = edge(bin + 0.06), right = edge(bin + 0.94);
      return count
        ? [chart.line([[left, 0], [left, count], [right, count], [right, 0]], "area", colour)]
        : [];
    });
    chart.draw([...bars, chart.line(theory, "line theory", colour)]);

    this.order = [...times.keys()].sort((a, b) => times[a] - times[b]);
    for (const each of this.buttons) each.disabled = !n;
    const mean = times.reduce((sum, time) => sum + time, 0) / n;
    const error = Math.sqrt(times.reduce((sum, time) => sum + (time - mean) ** 2, 0) / (n - 1) / n);
    const facts = [
      n &&
      [
        n > 1 ? `${rough(mean)} ± ${rough(Number(error.toPrecision(2)))}` : rough(mean),
        `mean of ${whole(n)}`,
      ],
      rate && [rough(1 / rate), "paper's theory"],
    ];
    this.numbers.replaceChildren(
      ...facts.flatMap((fact) =>
        fact ? [html("span", {}, `${fact[1]}: `, html("b", {}, fact[0]))] : []
      ),
    );
  }
}
