// Axes and lines. Positions are percentages, so a chart fits any width and its text keeps its size.
import { box, inked, svg } from "./dom.js";

/** @typedef {{at: (value: number) => number, ticks: [number, string][]}} Scale */

/** @param {number} value */
export function tickLabel(value) {
  const notation = value < 1e6 ? "standard" : "compact";
  return value.toLocaleString("en-US", { notation, maximumSignificantDigits: 6 });
}

/** @param {number} low @param {number} high @param {number} most ticks @returns {Scale} */
export function linear(low, high, most) {
  const least = (high - low) / most, power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => n >= least) ?? least;
  const first = Math.ceil(low / step - 1e-9), length = Math.floor(high / step + 1e-9) - first + 1;
  const values = Array.from({ length }, (_, i) => (first + i) * step + 0);
  return {
    at: (value) => 100 * (value - low) / (high - low),
    ticks: values.map((value) => [value, tickLabel(value)]),
  };
}

/** From one power of ten to another. @param {number} low @param {number} high @param {number} most ticks @returns {Scale} */
export function logarithmic(low, high, most) {
  const { at, ticks } = linear(low, high, Math.min(most, high - low));
  return {
    at: (value) => at(Math.log10(value)),
    ticks: ticks.map(([power]) => [10 ** power, tickLabel(10 ** power)]),
  };
}

export class Chart {
  x = linear(0, 1, 1);
  y = this.x;

  /** @param {string} yLabel @param {string} xLabel */
  constructor(yLabel, xLabel) {
    this.plot = svg("svg", {
      class: "plot",
      role: "img",
      "aria-label": `${yLabel} against ${xLabel}`,
    });
    this.element = box("chart", box("y-label", yLabel), this.plot, box("x-label", xLabel));
  }

  /** How many ticks fit along the x axis. */
  get room() {
    return Math.max(3, Math.min(6, this.plot.clientWidth / 90));
  }

  /** @param {number} x @param {number} y */
  place(x, y) {
    return [this.x.at(x).toFixed(2), (100 - this.y.at(y)).toFixed(2)];
  }

  /** @param {number[][]} points @param {string} kind a class @param {string} colour */
  line(points, kind, colour) {
    const d = points.map(([x, y], i) => (i ? "L" : "M") + this.place(x, y)).join("");
    return svg("path", { class: kind, d, ...inked(colour) });
  }

  /** @param {number[]} point @param {string} colour */
  dot([x, y], colour) {
    const [left, top] = this.place(x, y);
    return svg("circle", { class: "dot", cx: `${left}%`, cy: `${top}%`, r: 3.5, ...inked(colour) });
  }

  /** @param {Element[]} lines @param {Element[]} marks which are not stretched */
  draw(lines, marks = []) {
    const columns = this.x.ticks.map(([value, label]) =>
      svg("text", { x: `${this.x.at(value)}%`, y: "100%", dy: "1.4em" }, label)
    );
    const rows = this.y.ticks.flatMap(([value, label]) => {
      const y = `${100 - this.y.at(value)}%`;
      return [
        svg("line", { y1: y, y2: y, x2: "100%" }),
        svg("text", { class: "y", x: -7, y, dy: "0.35em" }, label),
      ];
    });
    const floor = svg("line", { class: "axis", y1: "100%", y2: "100%", x2: "100%" });
    const area = svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none" }, ...lines);
    this.plot.replaceChildren(...rows, ...columns, floor, area, ...marks);
  }
}
