// A population on its fitness landscape: genotypes from left to right, and fitness upwards.
import { fitnessOf } from "../engine/model.js";
import { box, compact, html, prefersStillness, svg, whole } from "../page/dom.js";
/** @import { Params } from "../engine/model.js" */
/** @import { Frame } from "../engine/replicate.js" */

const WIDTH = 240, HEIGHT = 190, SKY = 45;
const WHOLE_RADIUS = 21; // of a disc that holds everyone
const RARE_SHARE = 0.05; // a rarer genotype is drawn as specks
const GOLDEN_ANGLE = 2.39996;

/** @param {number} x @param {number} y @param {number} r */
function disc(x, y, r) {
  return `M${(x - r).toFixed(1)} ${y.toFixed(1)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${
    -2 * r
  } 0`;
}

/** A speck for each of the first ten, and about seven more for each tenfold increase. @param {number} x @param {number} y @param {number} count @param {number} turn */
function specks(x, y, count, turn) {
  const length = count <= 10 ? count : Math.round(3 + 7 * Math.log10(count));
  const spread = Math.min(3.4, 13 / Math.sqrt(length));
  return Array.from({ length }, (_, i) => {
    const angle = i * GOLDEN_ANGLE + turn,
      distance = spread * Math.sqrt(i + (length > 1 ? 0.5 : 0));
    return disc(
      x + 1.3 * distance * Math.cos(angle),
      y + 0.7 * distance * Math.sin(angle),
      length > 3 ? 1.5 : 2.2,
    );
  }).join("");
}

export class Landscape {
  ground = svg("path", { class: "ground" });
  mean = svg("path", { class: "mean" });
  heights = svg("g");
  crowd = svg("g");
  bottom = 0; // the fitness at the foot of the picture

  /** @param {Params} params */
  constructor(params) {
    this.params = params;
    this.sites = [...Array(params.steps + 1).keys()];
    const between = params.steps === 2
      ? ["Ab or aB"]
      : this.sites.slice(1, -1).map((n) => `${n} of ${params.steps}`);
    this.counts = this.sites.map(() => html("b"));
    const labels = ["ab", ...between, "AB"].map((name, i) =>
      html("div", {}, html("i", {}, name), this.counts[i])
    );
    const picture = svg(
      "svg",
      { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
      this.ground,
      this.mean,
      this.crowd,
      this.heights,
    );
    this.element = box(
      "landscape",
      picture,
      box(params.steps > 3 ? "sites crowded" : "sites", ...labels),
    );
  }

  /** @param {number} site the number of mutated loci */
  x(site) {
    return (site + 0.5) * WIDTH / this.sites.length;
  }

  /** @param {number} fitness */
  y(fitness) {
    const top = fitnessOf(this.params, this.params.steps, 0, true);
    return SKY + (HEIGHT - SKY) * (top - fitness) / (top - this.bottom || 1);
  }

  /** @param {Frame} frame @param {number} lowest the least mean fitness that must be in view */
  draw(frame, lowest) {
    const { params } = this, totals = this.sites.map(() => 0);
    for (const { mutated, count } of frame.groups) totals[mutated] += count;
    this.bottom = Math.min(lowest, fitnessOf(params, params.steps, 0, false)) *
      (1 - params.s) ** 1.5;
    this.mean.setAttribute("d", `M0 ${this.y(frame.meanFitness)}H${WIDTH}`);
    this.drawGround(frame.changed);
    this.drawCrowd(frame, totals);
    totals.forEach((total, site) => {
      const percent = Number((100 * total / frame.size).toPrecision(params.steps > 3 ? 2 : 3));
      this.counts[site].textContent = total < 1e4
        ? whole(total)
        : percent < 1
        ? compact(total)
        : `${percent}%`;
    });
  }

  /** @param {boolean} changed */
  drawGround(changed) {
    const { params, sites } = this, { steps } = params;
    const levels = sites.map((site) => fitnessOf(params, site, 0, changed));
    /** @param {number} across @param {number} site whose height it has */
    const point = (across, site) => `${this.x(across)} ${this.y(levels[site])} `;
    const slopes = sites.slice(1).map((i) =>
      "C" + point(i - 0.5, i - 1) + point(i - 0.5, i) + point(i, i)
    );
    this.ground.setAttribute(
      "d",
      [
        `M-2 ${HEIGHT + 2}V${this.y(levels[0]) + 16}Q${point(-0.25, 0)}${point(0, 0)}`,
        ...slopes,
        `Q${point(steps + 0.25, steps)}${WIDTH + 2} ${this.y(levels[steps]) + 16}V${HEIGHT + 2}Z`,
      ].join(""),
    );
    this.heights.replaceChildren(
      ...sites.filter((site) => steps < 4 || site % steps === 0).map((site) => {
        const above = site % steps === 0 ? WHOLE_RADIUS + 6 : 13,
          level = Number(levels[site].toPrecision(3));
        return svg(
          "text",
          { x: this.x(site), y: this.y(levels[site]) - above },
          site || steps > 2 ? `${level}` : `fitness ${level}`,
        );
      }),
    );
  }

  /** @param {Frame} frame @param {number[]} totals at each site */
  drawCrowd({ groups, size, time, changed, adapted }, totals) {
    const places = new Map(); // Ab and aB share theirs
    for (const group of groups.filter(({ fitness }) => this.y(fitness) < HEIGHT)) {
      const key = group.load * totals.length + group.mutated;
      places.set(key, { ...group, count: group.count + (places.get(key)?.count ?? 0) });
    }
    const turn = prefersStillness() ? 0 : time * GOLDEN_ANGLE, { steps } = this.params;
    const backToFront = [...places].sort(([a], [b]) => b - a);
    this.crowd.replaceChildren(...backToFront.map(([, { mutated, fitness, count, fold, load }]) => {
      const x = this.x(mutated), y = this.y(fitness), rare = totals[mutated] < RARE_SHARE * size;
      const d = rare
        ? specks(x, y, count, turn)
        : disc(x, y, Math.max(1, WHOLE_RADIUS * Math.sqrt(count / size)));
      return svg("path", {
        d,
        class: [rare ? "rare" : "common", fold > 1 ? "fast" : "", load ? "loaded" : ""].join(" "),
      });
    }));
    if (changed && adapted && adapted < RARE_SHARE * size) {
      this.crowd.append(
        svg("path", { class: "beacon", d: disc(this.x(steps), SKY, WHOLE_RADIUS) }),
      );
    }
  }
}
