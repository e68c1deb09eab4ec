// The paper's adaptation rate, as `predict(method="full")` gives it.
import { lifeCycle } from "../engine/model.js";
import { chosenParams, PAPERS_PARAMS } from "../page/settings.js";
/** @import { Params, Strategy } from "../engine/model.js" */
/** @import { Spec } from "../page/settings.js" */

/** N q rho, or 0 outside the paper's model. @param {Spec} spec @param {Params} params @param {Strategy} strategy */
export function papersRate(spec, params, strategy) {
  if (chosenParams(spec, params).some(([name]) => !PAPERS_PARAMS.includes(name))) {
    return 0;
  }
  const { N, s, H, beta } = params, { fold, classes } = lifeCycle(params, [strategy]).after;
  const wild = params.U * fold[0], single = params.U * fold[classes];
  const q = beta * wild * Math.exp(-wild / s) * beta *
    (wild * Math.exp(-wild) + 2 * single / s * Math.exp(-single));
  const alpha = (1 + s * H) * Math.exp(strategy.name === "SIMe" ? wild - params.U : 0);
  return N * Math.min(q, 1) * Math.min(2 * (alpha - 1) / alpha, 1);
}
