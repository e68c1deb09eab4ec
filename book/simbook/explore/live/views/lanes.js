// Populations side by side, above a chart of their mean fitness.
import { linear } from "../page/chart.js";
import { box, html, inked, named } from "../page/dom.js";
/** @import { Strategy } from "../engine/model.js" */
/** @import { Frame, Job } from "../engine/replicate.js" */
/** @import { Chart, Scale } from "../page/chart.js" */
/** @import { Settings, Spec } from "../page/settings.js" */

/** @param {Job["experiment"]} experiment @param {Settings} settings @returns {Job[]} */
export function oneOfEach(experiment, { params, strategies, seed }) {
  return strategies.map((strategy, i) => {
    const twins = strategies.slice(0, i).filter(({ label }) => label === strategy.label);
    return { experiment, params, sides: [strategy], seed, replicate: twins.length };
  });
}

export class Lane {
  fitness = html("b");
  news = box("news");

  /** @param {Spec} spec @param {Strategy} strategy @param {string} colour @param {Element} picture */
  constructor(spec, { name, values, label }, colour, picture) {
    // The strategy's own description, with numbers for its parameters.
    const about = spec.strategies[name].help.replace(
      /\w+/g,
      (word) => Object.hasOwn(values, word) ? String(values[word]) : word,
    );
    const heading = box("heading", named(label, colour), html("small", {}, about));
    const reading = box("reading", html("span", {}, "mean fitness"), " ", this.fitness);
    this.element = html(
      "div",
      { class: "lane", ...inked(colour) },
      heading,
      picture,
      reading,
      this.news,
    );
  }

  /** @param {Frame} frame @param {string} news */
  draw({ meanFitness }, news) {
    this.fitness.textContent = meanFitness.toFixed(4);
    this.news.textContent = news;
  }
}

/**
 * @param {Chart} chart @param {Scale} x @param {Frame[][]} history @param {string[]} colours
 * @param {number} top the highest fitness there is @param {Element[]} marks
 */
export function drawFitness(chart, x, history, colours, top, marks = []) {
  const lines = colours.map((_, i) =>
    history.map((frames) => [frames[i].time, frames[i].meanFitness])
  );
  const low = Math.min(lowestFitness(history), 0.999), margin = (top - low) / 12;
  chart.x = x;
  chart.y = linear(low - margin, top + margin, 5);
  // Earlier lines are wider, so that two which coincide can both be seen.
  chart.draw(
    lines.map((points, i) =>
      chart.line(points, i === 0 && lines.length > 1 ? "line under" : "line", colours[i])
    ),
    [...marks, ...lines.map((points, i) => chart.dot(points[points.length - 1], colours[i]))],
  );
}

/** @param {Frame[][]} history */
export function lowestFitness(history) {
  return Math.min(...history.flatMap((frames) => frames.map(({ meanFitness }) => meanFitness)));
}
