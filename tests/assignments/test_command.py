"""The command as a lecturer meets it: its errors, its outputs, and a second run."""

import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
import unicodedata
from pathlib import Path

import nbformat
import psutil
import pytest

from tests.assignments.notebooks import (
    cell,
    command,
    contents,
    filled_in,
    gradebook,
    hand_in,
    handout,
    marks,
    placeholders,
    points,
    sheet,
)
from tools.assignments import ASSIGNMENTS
from tools.grade import BadRequest, classroom
from tools.grade.assignment import load
from tools.grade.classroom import write_results
from tools.grade.reading import Ungradable
from tools.grade.result import Result
from tools.grade.roster import read_roster
from tools.grade.students import students_in
from tools.grade.submission import find_submission

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "folder", "limit", "message"),
    [
        ("1-laod", ".", "", "ASSIGNMENT must be one of 1-load, 2-crossing"),
        ("1-load", "", "", "FROM must name"),
        ("1-load", "no such folder", "", "there is no .*no such folder"),
        ("1-load", "README.md", "", "is a file"),
        ("1-load", ".", "nan", "TIME_LIMIT must be"),
        ("1-load", None, "", "a subfolder for each student"),
    ],
)
def test_a_wrong_request_gets_a_clear_error(tmp_path, name, folder, limit, message):
    request = command(name, tmp_path if folder is None else folder, TIME_LIMIT=limit)
    result = subprocess.run(**request, capture_output=True)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert re.search(message, result.stderr)


def test_ctrl_c_cancels_the_other_students_and_writes_nothing(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(classroom, "grade", interrupt)
    monkeypatch.setattr(classroom, "CANCELLED", threading.Event())
    students, _ = students_in(hand_in(tmp_path, {"a.ipynb": handout("1-load")}))
    with pytest.raises(KeyboardInterrupt):
        classroom.grade_class("1-load", students, tmp_path, 1, None)
    assert classroom.CANCELLED.is_set() and os.listdir(tmp_path) == ["a.ipynb"]


@pytest.mark.thorough
def test_ctrl_c_stops_everything_and_writes_nothing(tmp_path):
    started = tmp_path / "started"
    loop = f"import pathlib\npathlib.Path({str(started)!r}).touch()\nwhile True: pass"
    notebook = filled_in("1-load", {"spread": loop})
    folder = hand_in(tmp_path / "class", {f"student-{n}/a.ipynb": notebook for n in range(3)})
    (scratch := tmp_path / "t").mkdir()
    before = contents(folder)
    request = command("1-load", folder, TMPDIR=str(scratch))
    with subprocess.Popen(**request, stderr=subprocess.PIPE, start_new_session=True) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.1)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[1].strip() == "Stopped. Nothing was written."
    assert process.returncode == 130
    _, left = psutil.wait_procs(children, timeout=3)
    assert not [each for each in left if each.status() != psutil.STATUS_ZOMBIE]
    assert contents(folder) == before and not list(scratch.glob("grade-*"))


def nbgrader(script, cwd):
    """Run shell commands in this environment, away from the user's own Jupyter settings."""
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name in "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR":
        env[name] = str(cwd / f".{name}")
    result = subprocess.run(["bash", "-ec", script], cwd=cwd, env=env, capture_output=True)
    assert result.returncode == 0, (result.stdout + result.stderr).decode()


def write_without_running(folder, roster=None):
    """Every step of grading but running the code, so that no check fails and all score 16."""
    results = []
    for student in students_in(folder)[0]:
        try:
            notebook = find_submission(student, load("1-load")).work.notebook
            results.append(Result(student, notebook, []))
        except Ungradable as error:
            results.append(Result(student, None, [str(error)]))
    write_results(results, load("1-load"), folder, roster and read_roster(roster, "1-load"))
    return sheet(folder)


def mark_by_hand(folder, student):
    with gradebook(folder / "nbgrader") as book:
        written = book.find_grade("what-survives", "1-load", "1-load", student)
        written.manual_score, written.needs_manual_grade = 1.5, False
        book.find_grade("check-spread", "1-load", "1-load", student).manual_score = 1
        book.find_grade("check-settle", "1-load", "1-load", student).extra_credit = 0.25
        book.find_comment("what-survives", "1-load", "1-load", student).manual_comment = "Say why."
        book.db.commit()


@slow
def test_odd_names_written_marks_and_later_runs(tmp_path):
    accent = "étudiant 2"
    names = ["a", "A", accent, unicodedata.normalize("NFD", accent), "[a]*", "<i>b", "feedback"]
    names += ["x" * 255, 'c, "d"']
    files = {f"{name}/1-load.ipynb": handout("1-load") for name in [*names, "=1+1", "007"]}
    files |= {"a/1-load.ipynb": filled_in("1-load"), "line\nbreak\udce9/a.pdf": ""}
    folder = hand_in(tmp_path / "class [1] 50%?", files)
    if len(list(folder.iterdir())) < len(files):
        pytest.skip("this disk ignores case")
    expected = dict.fromkeys([*names, "'=1+1", "'007"], ("16", "graded", "", "16", "0"))
    expected["a"] = ("16", "graded", "", "16", "2")
    expected["line\\x0abreak\\xe9"] = ("", "not graded: no notebook, only a.pdf", "", "", "")
    assert write_without_running(folder) == expected
    assert len(list(folder.glob("feedback-2/*.html"))) == len(expected)
    cells = nbformat.read(folder / "nbgrader/autograded/a/1-load/1-load.ipynb", 4).cells
    assert cells[-2].id == "what-survives" and "> Marking: 1 for the argument" in cells[-1].source

    mark_by_hand(folder, "a")
    typed = (folder / "grades.csv").read_bytes().replace(b"a,16,graded", b"a,17,graded")
    (folder / "grades.csv").write_bytes(typed)
    for name in set(files) - {"a/1-load.ipynb"}:
        (folder / name).unlink()
    roster = hand_in(tmp_path, {"roster.csv": "Username,1-load\na,\n"}) / "roster.csv"
    rows = write_without_running(folder, roster)
    assert rows["a"] == ("16", "graded", "", "16.75", "1")
    assert rows["A"][:2] == ("", "not graded: no file was handed in")
    assert (folder / "upload.csv").read_text() == "Username,1-load\na,16.75\n"
    page = (folder / "feedback-2" / "a.html").read_text("utf-8")
    assert "Marked: 1.5 of 2" in page and "Say why." in page

    changed = filled_in("1-load")
    cell(changed, "what-survives").source = "Another answer, which must be marked again."
    assert write_without_running(hand_in(folder, {"a/1-load.ipynb": changed}))["a"].unmarked == "2"
    assert [path.read_bytes() for path in folder.glob("*-earlier-*")] == [typed]

    (folder / "nbgrader" / "gradebook.db").write_text("damaged" * 99)
    with pytest.raises(BadRequest, match="could not be updated"):
        write_without_running(folder, roster)
    assert sheet(folder)["a"] == ("16", "graded", "", "", "")


@pytest.mark.thorough
def test_the_total_is_the_one_that_nbgrader_exports(tmp_path):
    folder = hand_in(tmp_path / "class", {"doe_105_7_a.ipynb": filled_in("1-load")})
    write_without_running(folder)
    mark_by_hand(folder, "105")
    total = write_without_running(folder)["doe"].total
    nbgrader("nbgrader export", folder / "nbgrader")
    with open(folder / "nbgrader" / "grades.csv", encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert (row["student_id"], row["last_name"], row["score"]) == ("105", "doe", total)


@pytest.mark.thorough
def test_nbgraders_own_workflow_as_the_manual_gives_it(tmp_path):
    shutil.copytree(ASSIGNMENTS, tmp_path / "repository" / "book" / "assignments")
    noisy = "import logging; logging.basicConfig()\nquiet = settle\n"
    noisy += "def settle(w, U):\n    logging.warning('a')\n    return quiet(w, U)"
    honest = filled_in("1-load")
    cell(honest, "answer-settle").source += f"\n{noisy}"
    notebooks = {"honest": honest, "placeholders": placeholders("1-load")}
    files = {f"submitted/{key}/1-load/1-load.ipynb": each for key, each in notebooks.items()}
    course = hand_in(tmp_path / "course", files)
    blocks = re.findall(r"```bash\n(.*?)```", (ASSIGNMENTS / "README.md").read_text("utf-8"), re.S)
    nbgrader("".join(blocks), tmp_path / "repository")
    with open(course / "grades.csv") as file:
        rows = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    assert (rows.pop("honest"), rows.pop("placeholders"), *rows.values()) == (16, 0, 0)
    assert marks(course, "1-load", "honest").items() >= points("1-load", "code").items()
    assert len(list(course.glob("feedback/*/1-load/1-load.html"))) == 3
