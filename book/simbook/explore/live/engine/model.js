// The page's copy of _strategies.py and _lifecycle.py. Tests compare the tables of the two.
// A class is a side (of a contest), a strain and a load, and they are numbered in that order.

/**
 * @typedef {{N: number, U: number, s: number, H: number, beta: number, classes: number | null,
 *   cost: number | null, steps: number, dilution: number, recombination: number,
 *   burn_in: number}} Params
 * @typedef {{name: string, values: Record<string, number>, label: string}} Strategy
 * @typedef {{targets: Int32Array, chances: Float64Array, tails: Float64Array}} Offspring
 *   The classes that one parent's offspring can be in, likeliest first. A tail is the sum of the
 *   chances from there on.
 */

const PAPER_CLASSES = 25, MAX_CLASSES = 1000, MAX_U = 100, NEGLIGIBLE = 1e-40;

/** @type {Record<string, (v: Strategy["values"], fitness: number, changed: boolean) => number>} */
export const FOLDS = {
  NM: () => 1,
  CM: ({ tau }) => tau,
  SIM: ({ tau }, w) => w < 1 ? tau : 1,
  SIMe: ({ tau }, w, changed) => changed && w <= 1 ? tau : 1,
  Mixed: ({ tau_cm, tau_sim }, w) => tau_cm * (w < 1 ? tau_sim : 1),
  Continuous: ({ tau, k }, w) => 1 + (tau - 1) * (1 - Math.min(w, 1) ** k),
};

/** One generation's rules, in a fixed environment. Arrays are over classes. */
export class Stage {
  /** @param {Params} params @param {Strategy[]} sides @param {number} classes @param {boolean} changed */
  constructor(params, sides, classes, changed) {
    this.params = params;
    this.classes = classes;
    // Mutated loci in each strain. Recombination must tell Ab from aB, by a bit for each locus.
    this.strains = params.recombination ? [0, 1, 1, 2] : [...Array(params.steps + 1).keys()];
    const each = this.strains.length * classes, all = { length: sides.length * each };
    this.side = Uint8Array.from(all, (_, c) => Math.floor(c / each));
    this.strain = Uint8Array.from(all, (_, c) => Math.floor((c % each) / classes));
    this.mutated = this.strain.map((strain) => this.strains[strain]);
    this.fitness = Float64Array.from(
      this.mutated,
      (mutated, c) => fitnessOf(params, mutated, c % classes, changed),
    );
    this.fold = this.fitness.map((w, c) => {
      const { name, values } = sides[this.side[c]];
      return FOLDS[name](values, w, changed);
    });
    /** @type {(Offspring | undefined)[]} Made on first use, as most classes stay empty. */
    this.made = Array.from(all);
  }

  /** @param {number} parent */
  offspring(parent) {
    return this.made[parent] ??= tabulate(this.mutation(parent));
  }

  /** The chance of each strain. Each locus mutates alone, at the parent's rate. @param {number} parent */
  locusMutation(parent) {
    const { U, beta, steps, recombination } = this.params;
    const mu = beta * U * this.fold[parent], own = this.strain[parent];
    return this.strains.map((mutated, strain) => {
      const gained = mutated - this.mutated[parent], left = steps - mutated;
      if (recombination ? own & ~strain : gained < 0) return 0;
      return (recombination ? 1 : choose(gained + left, gained)) * mu ** gained * (1 - mu) ** left;
    });
  }

  /** Background mutation comes second, so it runs at the new strain's rate. @param {number} parent */
  mutation(parent) {
    /** @type {Map<number, number>} */
    const chances = new Map();
    this.locusMutation(parent).forEach((chance, strain) => {
      const first = this.withStrain(parent, strain), U = this.params.U * this.fold[first];
      const last = first - parent % this.classes + this.classes - 1;
      for (let k = 0, term = Math.exp(-U); k <= U || term > NEGLIGIBLE; term *= U / ++k) {
        const target = Math.min(first + k, last);
        chances.set(target, (chances.get(target) ?? 0) + chance * term);
      }
    });
    return chances;
  }

  /**
   * The chance that an offspring ends as each strain, if its donor is drawn from these shares.
   * @param {number} strain @param {Float64Array} donors @param {Float64Array} chances is filled
   */
  recombination(strain, donors, chances) {
    const r = this.params.recombination;
    chances.fill(0)[strain] = 1 - r;
    for (let donor = 0; donor < 4; donor++) {
      for (let locus = 1; locus <= 2; locus++) {
        chances[(strain & ~locus) | (donor & locus)] += donors[donor] * r / 2;
      }
    }
  }

  /** The class of the same side and load. @param {number} c @param {number} strain */
  withStrain(c, strain) {
    return c + (strain - this.strain[c]) * this.classes;
  }
}

/** @typedef {ReturnType<typeof lifeCycle>} LifeCycle @param {Params} params @param {Strategy[]} sides */
export function lifeCycle(params, sides) {
  const { N, U, s, beta, dilution } = params;
  let classes = params.classes ?? PAPER_CLASSES, before, after, fold;
  do {
    before = new Stage(params, sides, classes, false);
    after = new Stage(params, sides, classes, true);
    fold = Math.max(...before.fold, ...after.fold);
    const load = fold * U / s; // the most that can build up
    classes = params.classes ?? Math.min(Math.ceil(load + 12 * Math.sqrt(load) + 12), MAX_CLASSES);
  } while (classes > after.classes);
  for (
    const [name, rate, limit]
      of /** @type {const} */ ([["mu = beta*U", beta * U, 1], ["U", U, MAX_U]])
  ) {
    if (fold * rate > limit) {
      const got = Number((fold * rate).toPrecision(6));
      throw new RangeError(`${name} must be at most ${limit} after the fold increase, got ${got}`);
    }
  }

  const generations = Math.max(1, roundToEven(Math.log2(dilution)));
  /** @param {number} step */
  const size = (step) => roundToEven(N / dilution ** (1 - step / generations));
  return {
    before,
    after,
    transfer: dilution > 1 ? size(0) : 0,
    sizes: Array.from({ length: generations }, (_, i) => size(i + 1)),
    burnIn: Math.ceil(params.burn_in / generations) * generations,
  };
}

/** @param {Params} params @param {number} mutated @param {number} load @param {boolean} changed */
export function fitnessOf({ s, H, cost, steps }, mutated, load, changed) {
  const adapted = changed && mutated === steps;
  const valley = adapted ? 1 : (1 - (cost ?? s)) ** mutated;
  return (adapted ? 1 + s * H : 1) * Math.max(valley * (1 - s) ** load, 1e-200);
}

/** @param {Map<number, number>} chances @returns {Offspring} */
function tabulate(chances) {
  const sorted = [...chances].filter(([, chance]) => chance > 0).sort((a, b) => b[1] - a[1]);
  const tails = new Float64Array(sorted.length + 1);
  for (let i = sorted.length - 1; i >= 0; i--) tails[i] = tails[i + 1] + sorted[i][1];
  return {
    targets: Int32Array.from(sorted, ([target]) => target),
    chances: Float64Array.from(sorted, ([, chance]) => chance),
    tails,
  };
}

/** @param {number} n @param {number} k @returns {number} */
function choose(n, k) {
  return k ? choose(n - 1, k - 1) * n / k : 1;
}

/** As Python rounds. @param {number} x */
function roundToEven(x) {
  return x % 1 === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}
