"""Simulate the book's stored results again: those of `make data`, or the ones named."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

from simcore import ModelWarning, sweep

DATA = Path(__file__).resolve().parents[1] / "book" / "data"
ONLY_WHEN_NAMED = {"competition_long", "second_look"}


def regenerate(name: str) -> None:
    # A sweep would resume from the stored file, and an interruption must not cost that file.
    with tempfile.TemporaryDirectory(dir=DATA, prefix=".") as folder:
        result = Path(folder) / f"{name}.csv"
        sweep(DATA / f"{name}.toml", out=result)
        result.replace(DATA / result.name)


if __name__ == "__main__":
    # Some points leave the model's assumptions on purpose; their rows record it.
    warnings.simplefilter("ignore", ModelWarning)
    usual = sorted({path.stem for path in DATA.glob("*.toml")} - ONLY_WHEN_NAMED)
    for name in sys.argv[1:] or usual:
        start, cpu = time.perf_counter(), time.process_time()
        regenerate(name)
        elapsed, cpu = time.perf_counter() - start, time.process_time() - cpu
        print(f"{name}: {elapsed:.0f} s, {cpu:.0f} s of CPU", flush=True)
