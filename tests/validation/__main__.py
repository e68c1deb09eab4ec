"""Run every family, print a table, draw QQ plots, and fail if any p-value is too small."""

import argparse
import secrets
import sys
import time
from pathlib import Path

import numpy as np
from scipy import stats

from simbook import plots
from tests.validation.families import PLOTTED, RANGES

FALSE_ALARM_RATE = 0.01


def qq_plots(results, path):
    panels = plots.axes(2, 3, height=5.6)
    for ax, (name, values) in zip(panels.flat, results.items(), strict=True):
        rank, n = np.arange(1, len(values) + 1), len(values)
        expected = -np.log10(rank / (n + 1))
        low, high = (-np.log10(stats.beta.ppf(q, rank, n + 1 - rank)) for q in (0.975, 0.025))
        ax.fill_between(expected, low, high, color="0.9")
        ax.plot(expected, expected, color="0.5", lw=1)
        ax.plot(expected, -np.log10(np.sort(values)), "k.")
        ax.set_title(f"{name} ({n})")
    ax.figure.supxlabel(r"expected $-\log_{10} P$", size=11)
    ax.figure.supylabel(r"observed $-\log_{10} P$", size=11)
    path.parent.mkdir(parents=True, exist_ok=True)
    ax.figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=secrets.randbits(32), help="default: a new one")
    parser.add_argument("--plot", type=Path, default=Path("_build/validation.png"))
    options = parser.parse_args()
    print(f"Seed {options.seed}", flush=True)

    results, labelled = {}, []
    for index, family in enumerate([*PLOTTED, *RANGES]):
        name, start = family.__name__.replace("_", " "), time.perf_counter()
        found = list(family(np.random.default_rng([options.seed, index])))
        rows = [(p, f"{name}: {label}, {what}") for label, ps in found for what, p in ps.items()]
        labelled += rows
        if family in PLOTTED:
            results[name] = np.array([p for p, _ in rows])
        details = "" if family in PLOTTED else "; ".join(label for label, _ in found)
        seconds = time.perf_counter() - start
        print(
            f"{name}: {len(rows)} tests, least P {min(rows)[0]:.2g}, {seconds:.0f} s. {details}",
            flush=True,
        )

    qq_plots(results, options.plot)
    level = FALSE_ALARM_RATE / len(labelled)  # Bonferroni's bound holds for dependent tests too
    failed = [f"P = {p:.2g} for {label}" for p, label in labelled if not p > level]
    print(*failed, f"{len(labelled) - len(failed)} passed, {len(failed)} failed", sep="\n")
    print(f"Each needed P > {level:.1g}. QQ plots: {options.plot}")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
