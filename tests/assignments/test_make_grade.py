"""One real grading, from a zip as Canvas gives it to the files that Canvas takes back."""

import io
import os
import subprocess
import zipfile

import nbformat
import psutil
import pytest

from tests.assignments.notebooks import (
    ROOT,
    add,
    cell,
    contents,
    errors,
    filled_in,
    hand_in,
    handout,
    sheet,
    source,
    zipped,
)

pytestmark = pytest.mark.slow

ROSTER = """\
Student,ID,SIS User ID,SIS Login ID,Section,1-load (71),2-crossing (72),Current Score
    Points Possible,,,,,10.00,20.00,(read only)
"Tools, A",105,007,a,One,{},3.00,15.00
"Twice, B",104,008,b,One,{},,
"Pdf, C",103,009,c,One,4.00,,
"Absent, Z",199,010,z,One,,,
"""
# None of these lines may cost a mark.
HARMLESS = """\
from google.colab import drive, output
import google.colab
drive.mount("/content/drive"); output.enable_custom_widget_manager()
%load_ext google.colab.data_table
%pip uninstall -y sympy
!exit 1
%matplotlib widget
%time sp.init_printing()
import sys; print('a', file=sys.stderr); sys.stderr.close(); np.log(0)
print('x' * 10**7, '\\ud800')
for name in 'mytools.py', '1-load.ipynb', '../../mytools.py': open(name, 'w').close()
import asyncio; await asyncio.sleep(0)
import subprocess; subprocess.Popen(['sleep', '86398'])
"""
# One file mapped many times counts as 3 GB. Filling that much could outlast the time limit.
HOARD = """\
np.ones(2 * 10**6).tofile("block")
hoard = [np.memmap("block", mode="r") for _ in range(200)]
[each[::4096].sum() for each in hoard]
"""


def model(key):
    return cell(source("1-load"), f"answer-{key}").source


def only(answers):
    """The handout with these answers and no others, which is quick to grade."""
    notebook = handout("1-load")
    for key, text in answers.items():
        cell(notebook, f"answer-{key}").source = text
    return notebook


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    unlucky = {
        "recursion": f"{model('recursion')}\nwhile True: pass",
        "balance": "import os; os._exit(0)",
        "half-life": HOARD,
        "apparent-cost": "import time; time.sleep(10**6)",
        "spread": model("spread"),
        "settle": f"{model('settle')}\nimport os; os.abort()",
    }
    lacking = {
        "recursion": f"import absent, math\nabsent.style()\n{model('recursion')}\nmath.e",
        "spread": "spread = absent.variance()",
    }
    files = {
        "tools_105_9006_1-load.ipynb": only({"settle": "from mytools import settle"}),
        "tools_105_9007_mytools-1.py": f"import numpy as np\n{model('settle')}",
        "twice_LATE_104_9004_1-load.ipynb": only({"spread": "spread = 1"}),
        "twice_LATE_104_9005_1-load-1.ipynb": only({"spread": model("spread")}),
        "pdf_103_9003_1-load.pdf": "%PDF",
        "colab_106_9008_1-load.json": only({"spread": HARMLESS + model("spread")}),
        "lacking_107_9009_1-load.ipynb (1)": only(lacking),
        "unlucky_108_9010_1-load.ipynb": add(only(unlucky), "exit()", after="helpers"),
        "copier_109_9011_1-load.ipynb": filled_in("1-load"),
    }
    inputs = {"submissions.zip": zipped(files), "it's $1.csv": ROSTER.format("", "")}
    home = hand_in(tmp_path_factory.mktemp("the class"), inputs)
    before = contents(home)
    request = ["make", "grade", "--assume-old=.venv/.installed", "ASSIGNMENT=1-load"]
    request += [f"FROM={home}/submissions.zip", f"ROSTER={home}/it's $1.csv", "TIME_LIMIT=3"]
    result = subprocess.run(request, cwd=ROOT, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert contents(home).items() >= before.items()
    return home / "submissions", result.stdout


STOPS = [
    "ran out of time in question 1, question 4",
    "crashed or ended Python in question 2, question 8",
    "used over 2 GB of memory in question 3",
]
ROWS = {
    "tools": ("3", "graded"),
    "twice": (
        "2",
        "graded: 2 notebooks were handed in, and twice_LATE_104_9005_1-load-1.ipynb was used",
    ),
    "pdf": ("", "not graded: no notebook, only pdf_103_9003_1-load.pdf"),
    "colab": ("2", "graded"),
    "lacking": ("2", "graded: the code could not import absent in question 1"),
    "unlucky": ("7", "graded: " + "; ".join(f"the code {stop}" for stop in STOPS)),
    "copier": ("16", "graded: 9 of 9 answers match the model solution"),
}


def test_each_student_has_one_row_and_loses_only_what_failed(graded):
    rows = sheet(graded[0])
    assert {student: row[:2] for student, row in rows.items()} == ROWS
    assert rows["copier"][2:] == ("109", "16", "2") and rows["pdf"][2:] == ("103", "", "")
    assert "answer-spread" not in errors(graded[0] / "nbgrader", "1-load", "106")


def test_the_roster_comes_back_with_scaled_marks_and_a_report(graded):
    folder, printed = graded
    assert (folder / "upload.csv").read_text("utf-8") == ROSTER.format("1.5", "1")
    assert "Only in the roster, and left as they were: Absent, Z (199)" in printed
    assert "Only in the download, and so not uploaded: colab (106); copier (109); " in printed
    assert "Written answers still unmarked: 2" in printed


def test_feedback_goes_back_under_each_notebooks_name_with_no_secret(graded):
    folder, _ = graded
    with zipfile.ZipFile(folder / "feedback" / "feedback.zip") as archive:
        assert len(archive.namelist()) == len(ROWS) - 1  # a page cannot pass for a PDF
        assert all((folder / name).exists() for name in archive.namelist())
        text = archive.read("copier_109_9011_1-load.ipynb").decode()
    nbformat.validate(nbformat.read(io.StringIO(text), 4))
    page = (folder / "feedback" / "copier.html").read_text("utf-8")
    for feedback in text, page:
        assert "Automatic marks: 16 of 16" in feedback
        assert not any(word in feedback for word in ("agrees(", "answers match", "For the marker"))


def test_nothing_is_left_running_or_swollen(graded):
    assert max(map(os.path.getsize, graded[0].glob("feedback/*"))) < 500_000
    assert ["sleep", "86398"] not in [p.info["cmdline"] for p in psutil.process_iter(["cmdline"])]
