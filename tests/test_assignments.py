"""The assignments, graded by nbgrader itself, and what the built site reveals of them."""

import csv
import html
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import numpy as np
import pytest
import yaml
from nbgrader.api import Gradebook
from scipy.stats import binom

import simcore
from tools.assignments import ASSIGNMENTS, student_versions

ROOT = ASSIGNMENTS.parents[1]
TEACHING = ROOT / "book" / "reference" / "teaching.md"
NAMES = sorted(path.stem for path in ASSIGNMENTS.glob("source/*/*.ipynb"))
SUBMISSIONS = {
    name: {"solution": {"loses": [], "answers": {}}}
    | tomllib.loads((ROOT / "tests" / "assignments" / f"{name}.toml").read_text("utf-8"))
    for name in NAMES
}
CASES = [(name, student) for name in NAMES for student in SUBMISSIONS[name]]
SECRET = re.compile(r"# BEGIN (SOLUTION|HIDDEN TESTS)\n(.*?)# END \1", re.S)


def source(name):
    return nbformat.read(ASSIGNMENTS / "source" / name / f"{name}.ipynb", as_version=4)


def handout(name):
    return nbformat.read(ASSIGNMENTS / f"{name}.ipynb", as_version=4)


def points(name, kind):
    """The marks on offer in each cell: "code" for checks, "markdown" for written answers."""
    cells = [cell.metadata.nbgrader for cell in source(name).cells if cell.cell_type == kind]
    return {cell.grade_id: cell.points for cell in cells if cell.grade}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run a command in this environment, away from the user's own Jupyter settings."""
    home = tmp_path_factory.mktemp("jupyter")
    env = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "IPYTHONDIR": str(home / "ipython"),
    }
    if env.pop("PYTHONDONTWRITEBYTECODE", None):  # else every kernel compiles SymPy anew
        env["PYTHONPYCACHEPREFIX"] = str(home / "bytecode")

    def run(*command, cwd):
        result = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    return run


def filled_in(name, answers):
    """The notebook that a student downloads, with these answers and otherwise the model ones."""
    notebook, unused = handout(name), {f"answer-{key}": text for key, text in answers.items()}
    for cell, model in zip(notebook.cells, source(name).cells, strict=True):
        if cell.metadata.nbgrader.solution:
            cell.source = unused.pop(cell.metadata.nbgrader.grade_id, model.source)
    assert not unused
    return notebook


def without_experiments(notebook):
    """Drop the unmarked cells that plot and simulate. The model solution runs them."""
    notebook.cells = [
        cell
        for cell in notebook.cells
        if cell.metadata.nbgrader.grade
        or cell.metadata.nbgrader.solution
        or cell.metadata.nbgrader.grade_id in ("setup", "helpers", "rules")
    ]
    return notebook


@pytest.fixture(scope="module")
def course(run, tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    shutil.copytree(ASSIGNMENTS / "source", course / "source")
    shutil.copy(ASSIGNMENTS / "nbgrader_config.py", course)
    run("nbgrader", "generate_assignment", "*", cwd=course)
    for name in NAMES:
        notebooks = {"blank": handout(name)}
        for student, submission in SUBMISSIONS[name].items():
            notebook = filled_in(name, submission["answers"])
            notebooks[student] = (
                without_experiments(notebook) if submission["answers"] else notebook
            )
        for student, notebook in notebooks.items():
            folder = course / "submitted" / student / name
            folder.mkdir(parents=True)
            nbformat.write(notebook, folder / f"{name}.ipynb")
    run("nbgrader", "autograde", "*", cwd=course)
    return course


def grades(course, name, student):
    """Each cell's automatic mark, or None where it waits for a person."""
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as gradebook:
        found = gradebook.find_submission_notebook(name, name, student).grades
        return {g.name: None if g.needs_manual_grade else g.auto_score for g in found}


def errors(course, name, student):
    notebook = nbformat.read(course / "autograded" / student / name / f"{name}.ipynb", as_version=4)
    return {
        cell.metadata.nbgrader.grade_id: output
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        if output.output_type == "error"
    }


@pytest.mark.parametrize(("name", "student"), CASES)
def test_a_submission_loses_exactly_the_marks_of_its_mistakes(course, name, student):
    lost = {f"check-{check}" for check in SUBMISSIONS[name][student]["loses"]}
    failed = errors(course, name, student)
    assert set(failed) == lost, {cell: error.evalue for cell, error in failed.items()}
    expected = {cell: 0 if cell in lost else mark for cell, mark in points(name, "code").items()}
    assert grades(course, name, student) == expected | dict.fromkeys(points(name, "markdown"))
    for error in failed.values():  # a wrong answer meets an explanation, not a crash
        assert error.ename == "AssertionError" and len(error.evalue.split()) > 5, error.evalue


@pytest.mark.parametrize("name", NAMES)
def test_a_blank_gets_nothing(course, name):
    cells = points(name, "code") | points(name, "markdown")
    assert grades(course, name, "blank") == dict.fromkeys(cells, 0)


@pytest.mark.parametrize("name", NAMES)
def test_every_check_is_failed_by_some_attempt(name):
    lost = {f"check-{check}" for each in SUBMISSIONS[name].values() for check in each["loses"]}
    assert lost == set(points(name, "code"))


@pytest.mark.parametrize("name", NAMES)
def test_the_headings_state_the_marks(name):
    stated, given = [], []
    for cell in source(name).cells:
        for mark in re.findall(r"^### Question \d+: .*\((\d) marks?", cell.source, re.M):
            stated.append(int(mark))
            given.append(0)
        if cell.metadata.nbgrader.grade:
            given[-1] += cell.metadata.nbgrader.points
    assert stated == given
    assert [sum(points(name, kind).values()) for kind in ("code", "markdown")] == [16, 4]


def test_the_instructors_table_shows_the_marks_given(course):
    rows = re.findall(r"^\| `([\w-]+)`[^|]*\|(.*)\|$", TEACHING.read_text("utf-8"), re.M)
    assert rows
    for student, row in rows:
        for name, mark in zip(NAMES, row.split("|"), strict=True):
            if mark.strip():
                assert sum(filter(None, grades(course, name, student).values())) == int(mark)


@pytest.mark.skipif(sys.platform == "win32", reason="nbgrader's exchange needs Unix")
def test_the_instructors_commands_work(run, tmp_path):
    shutil.copytree(ASSIGNMENTS, tmp_path / "repository" / "book" / "assignments")
    blocks = re.findall(r"```bash\n(.*?)```", TEACHING.read_text("utf-8"), re.S)
    run("bash", "-ec", "".join(blocks), cwd=tmp_path / "repository")
    with open(tmp_path / "course" / "grades.csv") as file:
        (row,) = csv.DictReader(file)
    assert (row["assignment"], float(row["score"]), float(row["max_score"])) == ("1-load", 0, 20)
    assert list(tmp_path.glob("course/feedback/*/1-load/1-load.html"))


def test_the_student_versions_are_up_to_date(course):
    committed = {path.name: path.read_text("utf-8") for path in ASSIGNMENTS.glob("*.ipynb")}
    assert committed == student_versions(), "run `make assignments`"
    assert committed == {p.name: p.read_text("utf-8") for p in course.glob("release/*/*.ipynb")}


@pytest.mark.parametrize("name", NAMES)
def test_only_public_names_are_imported(name):
    code = "\n".join(cell.source for cell in source(name).cells if cell.cell_type == "code")
    for line in re.findall(r"^ *(?:from|import) simcore.*", code, re.M):
        assert set(line.removeprefix("from simcore import ").split(", ")) <= set(simcore.__all__)


def helper(name, *cells):
    """What the named cells of a source define, without their rerouting of warnings."""
    namespace = {}
    for cell in source(name).cells:
        if cell.metadata.nbgrader.grade_id in ("setup", *cells):
            exec(re.sub(r"^warnings\.showwarning.*", "", cell.source, flags=re.M), namespace)
    return namespace


@pytest.mark.parametrize(("trials", "chance"), [(2000, 0.25), (4000, 1 / 64), (1500, 0.97)])
def test_the_false_alarm_rate_is_as_stated(trials, chance):
    expect_share, rejected = helper("3-simulator", "helpers")["expect_share"], []
    for count in range(trials + 1):
        try:
            expect_share(count, trials, chance, "events", "")
        except AssertionError:
            rejected.append(count)
    assert 1e-10 < binom.pmf(rejected, trials, chance).sum() < 1e-9


@pytest.mark.parametrize(
    ("rule", "strategy"),
    [
        ("Range", lambda w: 0.5),
        ("Range", lambda w: np.nan),
        ("Blur", simcore.SIM(2)),
        ("Budget", simcore.CM(3.6)),
        ("Calm", simcore.CM(3.4)),
    ],
)
def test_each_rule_of_the_design_is_enforced(rule, strategy):
    with pytest.raises(AssertionError, match=f"^{rule}:"):
        helper("4-strategy", "rules")["speed_within_rules"](strategy)


def squeezed(text):
    return "".join(text.split())


def secrets():
    """Every solution, hidden check and model answer."""
    for name in NAMES:
        for cell in source(name).cells:
            yield from (match[2] for match in SECRET.finditer(cell.source))
            if cell.cell_type == "markdown" and cell.metadata.nbgrader.solution:
                yield cell.source


def readable(path):
    """A file's text as a reader would get it, without markup, escapes or white space."""
    text = path.read_text("utf-8", errors="ignore")
    if path.suffix == ".ipynb":
        text += "".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    if path.suffix == ".html":
        text += html.unescape(re.sub(r"<[^>]*>", "", text))
    return squeezed(text)


def leaks(site, pieces):
    files = [path for path in site.rglob("*") if path.is_file() and "_static" not in path.parts]
    text = "\n".join(map(readable, files))
    return {piece for piece in pieces if piece in text}


@pytest.fixture(scope="module")
def site(run, tmp_path_factory):
    """The teaching pages, built with the book's settings beside the sources and empty chapters."""
    root = tmp_path_factory.mktemp("book")
    shutil.copy(ROOT / "_config.yml", root)
    for folder in "assignments", "_static":
        shutil.copytree(ROOT / "book" / folder, root / "book" / folder)
    (root / "book" / "reference").mkdir()
    shutil.copy(TEACHING, root / "book" / "reference")
    pages = [TEACHING, ASSIGNMENTS / "index.md", *ASSIGNMENTS.glob("*.ipynb")]
    links = re.findall(r"\(\.\./([\w-]+)\.ipynb\)", "".join(p.read_text("utf-8") for p in pages))
    for chapter in set(links):
        stub = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(f"# {chapter}")])
        nbformat.write(stub, root / "book" / f"{chapter}.ipynb")
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    config["execute"]["exclude_patterns"] += [f"{chapter}.ipynb" for chapter in set(links)]
    (root / "_config.yml").write_text(yaml.safe_dump(config))
    files = [*(f"assignments/{name}" for name in NAMES), "reference/teaching", *sorted(set(links))]
    chapters = [{"file": f"book/{file}"} for file in files]
    toc = {"format": "jb-book", "root": "book/assignments/index", "chapters": chapters}
    (root / "_toc.yml").write_text(yaml.safe_dump(toc))
    run("jupyter-book", "build", ".", "--warningiserror", "--keep-going", cwd=root)
    return root / "_build" / "html"


@pytest.mark.parametrize("name", NAMES)
def test_the_site_offers_the_student_version(site, name):
    folder = site / "book" / "assignments"
    for page in "index", name:
        text = (folder / f"{page}.html").read_text("utf-8")
        (link,) = set(re.findall(rf'href="([^"]*/{name}\.ipynb)"', text))
        assert (folder / link).read_bytes() == (ASSIGNMENTS / f"{name}.ipynb").read_bytes()


def test_no_line_of_a_secret_is_in_the_site(site):
    def lines(texts):
        every = {squeezed(line) for text in texts for line in text.splitlines()}
        return {line for line in every if len(line) > 15}

    private = lines(secrets())
    assert not leaks(site, private)
    # The same search does find the secrets in the sources, and the visible code in the pages.
    assert leaks(ASSIGNMENTS / "source", private) == private
    code = [cell for name in NAMES for cell in handout(name).cells if cell.cell_type == "code"]
    visible = lines(cell.source for cell in code)
    assert leaks(site / "book", visible) == visible


def test_no_word_of_a_secret_is_in_the_search_index(site):
    index = (site / "searchindex.js").read_text("utf-8")
    terms = set(json.loads(index[index.index("{") : index.rindex("}") + 1])["terms"])
    pages = [TEACHING, ASSIGNMENTS / "index.md", *ASSIGNMENTS.glob("*.ipynb")]
    public = "".join(page.read_text("utf-8") for page in pages).lower()
    words = set(re.findall(r"\w{4,}", " ".join(secrets()).lower()))
    private = {word for word in words if word[:-1] not in public}  # the index holds word stems
    assert private and "toxin" in terms
    assert not private & terms


def test_the_real_book_lists_only_student_versions():
    listed = re.findall(r"book/assignments/([\w/-]+)", (ROOT / "_toc.yml").read_text("utf-8"))
    assert listed == ["index", *NAMES]


def test_no_secret_is_in_the_real_site():
    site = ROOT / "_build" / "html"
    if not site.exists():
        pytest.skip("run `make book` first")
    # Whole passages, since a chapter may share a line with a solution.
    assert not leaks(site, {text for text in map(squeezed, secrets()) if len(text) > 40})
    assert not list(site.glob("**/assignments/source"))
