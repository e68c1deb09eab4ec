"""Time `make grade` on a made-up class: python -m tests.assignments.time_grading [SIZE] [NAME]."""

import argparse
import itertools
import subprocess
import tempfile
import time
from pathlib import Path

from tests.assignments.notebooks import (
    ROOT,
    SUBMISSIONS,
    checks_lost,
    hand_in,
    points,
    sheet,
    submitted,
)
from tools.assignments import NAMES


def time_class(name, size):
    """The students hand in, in turn, the right and wrong submissions of the tests."""
    attempts = itertools.islice(itertools.cycle(SUBMISSIONS[name]), size)
    students = {f"student-{number}": each for number, each in enumerate(attempts, 1)}
    files = {f"{key}/a.ipynb": submitted(name, each) for key, each in students.items()}
    with tempfile.TemporaryDirectory() as scratch:
        folder = hand_in(Path(scratch), files)
        command = ["make", "grade", f"ASSIGNMENT={name}", f"FROM={folder}"]
        start = time.perf_counter()
        subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
        seconds, rows = time.perf_counter() - start, sheet(folder)
    for student, attempt in students.items():
        lost = sum(map(points(name, "code").get, checks_lost(name, attempt)))
        assert rows[student].score == f"{16 - lost:g}", (attempt, rows[student])
    return seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", nargs="?", type=int, default=100)
    parser.add_argument("name", nargs="?", choices=NAMES, help="all four, unless one is named")
    given = parser.parse_args()
    for name in [given.name] if given.name else NAMES:
        print(f"{name}: {given.size} students in {time_class(name, given.size):.0f} s", flush=True)
