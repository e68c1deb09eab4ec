"""Code that hangs, crashes or misbehaves costs only the answer that holds it.

test_make_grade.py has the common faults. These are the rest, and each must wait out its limit.
"""

import re

import pytest

from tests.assignments.notebooks import (
    cell,
    filled_in,
    grade,
    hand_in,
    source,
)

pytestmark = pytest.mark.thorough
TIME, CRASH = "ran out of time", "crashed or ended Python"

# In place of the answer to question 4, which is worth 2 marks.
FATAL = {
    "child": ("import subprocess; subprocess.run(['sh', '-c', 'while :; do :; done'])", TIME),
    "deaf": ("while True:\n try:\n  while True: pass\n except BaseException: pass", TIME),
    "loop-in-c": ("import itertools; sum(itertools.repeat(0))", TIME),
    "flood": ("while True: print('x' * 1000); display('y')", TIME),
    "segfault": ("import ctypes; ctypes.string_at(0)", CRASH),
    "sys-exit": ("import sys; sys.exit(0)", None),
    "input": ("s_apparent = input()", None),
    "syntax": ("s_apparent = (\0", None),
    "recursion": ("def down(): down()\ndown()", None),
}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    answers = {student: {"apparent-cost": code} for student, (code, _) in FATAL.items()}
    files = {f"{student}/a.ipynb": filled_in("1-load", each) for student, each in answers.items()}
    return grade("1-load", hand_in(tmp_path_factory.mktemp("class"), files), TIME_LIMIT="4")


def faults(row):
    """The score, and the status up to its note that these are the model's answers."""
    return row.score, re.sub(r"[:;] \d of \d answers match the model solution", "", row.status)


@pytest.mark.parametrize("student", FATAL)
def test_only_that_answer_fails(rows, student):
    fault = FATAL[student][1]
    status = f"graded: the code {fault} in question 4" if fault else "graded"
    assert faults(rows[student]) == ("14", status)


def test_an_answer_that_fills_the_memory_is_stopped(tmp_path):
    answers = {"apparent-cost": "hoard = [np.ones(10**7) for _ in range(40)]"}
    rows = grade("1-load", hand_in(tmp_path, {"a/a.ipynb": filled_in("1-load", answers)}))
    assert faults(rows["a"]) == ("14", "graded: the code used over 2 GB of memory in question 4")


def test_a_stuck_simulator_is_told_from_a_slow_one(tmp_path):
    name, limit = "3-simulator", 3
    stuck = "def next_generation(*_):\n    while True: pass"
    # Its check makes 5000 runs, so this takes longer than the limit on any computer.
    slow = cell(source(name), "answer-wait").source + (
        "\nimport time\nquick = wait_for_AB\n"
        "def wait_for_AB(*arguments):\n    time.sleep(0.0008)\n    return quick(*arguments)"
    )
    notebooks = {"stuck": {"generation": stuck}, "slow": {"wait": slow}}
    files = {f"{key}/a.ipynb": filled_in(name, answers) for key, answers in notebooks.items()}
    rows = grade(name, hand_in(tmp_path, files), TIME_LIMIT=str(limit))
    assert faults(rows["slow"]) == ("16", "graded")
    assert faults(rows["stuck"]) == ("11", f"graded: the code {TIME} in question 2")
