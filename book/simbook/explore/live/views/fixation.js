// The fate of one mutation-free AB in each of many populations, with no more to follow it.
import { logarithmic } from "../page/chart.js";
import { checkTrials, trialsView } from "./trials.js";
/** @import { Scale } from "../page/chart.js" */

const ZERO = 10; // percent of the axis between no copies and one

/** Logarithmic, with a place for 0. @param {number} N @returns {Scale} */
function copies(N) {
  const { at, ticks } = logarithmic(0, Math.max(1, Math.log10(N)), 6);
  return {
    at: (count) => count ? ZERO + at(count) * (1 - ZERO / 100) : 0,
    ticks: [[0, "0"], ...ticks],
  };
}

/** @type {import("../page/instrument.js").View} */
export const view = {
  title: "The fates of new double mutants",
  unused: ["beta"],
  roles: ["strategy"],
  replicated: true,
  check: checkTrials,
  build: (instrument) =>
    trialsView(instrument, ({ params, strategies, replicates }) => ({
      job: { experiment: "fate", params: { ...params, beta: 0 }, sides: strategies },
      label: "copies of AB",
      scale: copies(params.N),
      value: ({ adapted }) => adapted,
      outcomes: [{ label: "AB fixed", colour: "#009E73" }, { label: "AB lost", colour: "#CC79A7" }],
      outcome: ({ adapted }) => adapted ? 0 : 1,
      opening: `One AB is about to be born in each of ${replicates} populations.`,
      span: 10,
    })),
};
