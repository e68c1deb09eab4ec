// One population of each strategy, crossing the valley side by side.
import { playerView } from "../page/player.js";
import { checkMutation, coloursOf } from "../page/settings.js";
import { crossing, simulateInPython } from "./crossing.js";
import { oneOfEach } from "./lanes.js";

/** @type {import("../page/instrument.js").View} */
export const view = {
  title: "A race across the fitness valley",
  check: checkMutation,
  python: (params, strategies, { seed }) => simulateInPython(params, strategies, 1, seed),
  build: (instrument) =>
    playerView(
      instrument,
      (settings) => oneOfEach("adapt", settings),
      (settings) =>
        crossing(instrument.spec, settings, coloursOf(instrument.spec, settings.strategies)),
    ),
};
