// A bar for each batch of replicates that is running, with a forecast and a Stop button.
import { box, button, html, prefersStillness, say, whole } from "./dom.js";
import { checkMutation } from "./settings.js";
import { Batch } from "./workers.js";
/** @import { Settings } from "./settings.js" */

export const SOONER = "AB comes sooner with a larger N, beta or tau.";
const TOO_LONG = `This may take too long, and you can stop it. ${SOONER}`;
const FIRST_FORECAST = 2, PATIENCE = 120, PATIENCE_WITH_NO_RESULT = 10; // seconds

export class Progress {
  /** @type {Set<Batch>} */ batches = new Set();
  element = box("batches");

  /** @param {string} program @param {Settings} settings @param {(times: number[][]) => void} [report] */
  async run(program, settings, report) {
    checkMutation(settings);
    const batch = new Batch(program, settings), started = performance.now();
    const bar = html("progress", {
      max: batch.total,
      "aria-label": "Populations that have adapted",
    });
    const count = html("span"), warning = html("div", { class: "warning", role: "status" });
    const line = box("bar", button("Stop", () => batch.stop()), bar, count, warning);
    const update = () => {
      if (!line.isConnected) batch.stop(); // its cell has been run again
      const spent = (performance.now() - started) / 1000, left = batch.secondsLeft();
      const blind = batch.queues.some(({ finished }) => !finished);
      const forecast = spent > FIRST_FORECAST
        ? `, ${blind ? "over" : "about"} ${duration(left)} to go`
        : "";
      const long = (forecast && left > PATIENCE) || (blind && spent > PATIENCE_WITH_NO_RESULT);
      bar.value = batch.finished();
      say(count, `${whole(bar.value)} of ${whole(batch.total)}${forecast}`);
      say(warning, long ? TOO_LONG : "");
      report?.(batch.times());
    };
    const timer = setInterval(update, prefersStillness() ? 1000 : 150);
    this.batches.add(batch);
    this.element.append(line);
    try {
      await batch.done;
      return batch.times();
    } finally {
      clearInterval(timer);
      this.batches.delete(batch);
      report?.(batch.times());
      line.remove();
    }
  }

  stop() {
    for (const batch of this.batches) batch.stop();
  }
}

/** @param {number} seconds */
function duration(seconds) {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${whole(seconds / 60)} minutes` : `${whole(seconds / 3600)} hours`;
}
