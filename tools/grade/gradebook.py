"""Keep a graded class as an nbgrader course, so that Formgrader can mark the written answers."""

import copy
import hashlib
import os
import re
import shutil
import sysconfig
import textwrap
import unicodedata
import warnings
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook, MissingEntry, SubmittedNotebook
from nbgrader.preprocessors import SaveCells
from nbgrader.utils import determine_grade, is_grade, is_solution
from sqlalchemy import URL
from sqlalchemy.exc import SAWarning

from tools.assignments import ASSIGNMENTS
from tools.grade.assignment import Assignment, grade_id, is_students
from tools.grade.result import Result

COURSE_ID = "valley-crossing"  # as in nbgrader_config.py
ID_CHARACTERS = 60  # well within the length of a file's name
STEPS = ("submitted", "autograded")  # nbgrader's folders. Formgrader shows the second


def student_id(name: str) -> str:
    """Return an id that is safe in nbgrader's paths, patterns and pages. A plain name is kept."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    plain = "-".join(re.findall(r"[a-z0-9_]+", letters))[:ID_CHARACTERS] or "student"
    return name if name == plain else f"{plain}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def record(results: list[Result], assignment: Assignment, course: Path) -> None:
    """Store the automatic marks, and copy the totals and any marker's work into `results`."""
    # nbgrader runs `alembic` to start a gradebook, and sets off harmless warnings in filling it.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    warnings.filterwarnings("ignore", "Object of type .* not in session", SAWarning)
    name, url = assignment.name, URL.create("sqlite", database=str(course / "gradebook.db"))
    with Gradebook(url, COURSE_ID) as gradebook:
        gradebook.update_or_create_assignment(name)
    resources = {"nbgrader": {"notebook": name, "assignment": name, "db_url": url}}
    SaveCells().preprocess(assignment.master, resources)
    shutil.copytree(ASSIGNMENTS / "source" / name, course / "source" / name, dirs_exist_ok=True)
    if not (course / "nbgrader_config.py").exists():
        shutil.copy(ASSIGNMENTS / "nbgrader_config.py", course)

    with Gradebook(url, COURSE_ID) as gradebook:
        for result in results:
            student = student_id(result.student.key)
            if result.notebook is None:
                _remove_unmarked(gradebook, course, name, student)
                continue
            shown_name = re.sub(r"[^\w .-]", "", result.student.name) if result.student.id else None
            gradebook.update_or_create_student(student, last_name=shown_name)
            (entry,) = gradebook.update_or_create_submission(name, student).notebooks
            notebook = _without_markup(result.notebook)
            paths = [course / step / student / name / f"{name}.ipynb" for step in STEPS]
            _enter_marks(entry, notebook, _sources(paths[-1]), result)
            gradebook.db.commit()
            versions = notebook, _with_marking_schemes(notebook, assignment)
            for path, version in zip(paths, versions, strict=True):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.unlink(missing_ok=True)  # nbgrader leaves its own read-only
                path.write_text(nbformat.v4.writes(version), encoding="utf-8")


def _enter_marks(
    entry: SubmittedNotebook, notebook: NotebookNode, earlier: dict[str, str], result: Result
) -> None:
    """Store one notebook's automatic marks beside the marker's, and add both up in `result`.

    `earlier` has the text of each cell at the last run, by grade_id.
    """
    grades = {grade.name: grade for grade in entry.grades}
    comments = {comment.name: comment for comment in entry.comments}
    result.total = result.unmarked = 0
    for cell in notebook.cells:
        label = grade_id(cell)
        if is_grade(cell):
            grade = grades[label]
            grade.auto_score, _ = determine_grade(cell)
            if grade.manual_score is None:
                grade.needs_manual_grade = grade.auto_score is None
            elif earlier.get(label) != cell.source and is_solution(cell):
                grade.needs_manual_grade = True  # the answer has changed since it was marked
            mark = (grade.auto_score or 0) if grade.manual_score is None else grade.manual_score
            mark += grade.extra_credit or 0
            if grade.manual_score is not None or grade.extra_credit:
                result.by_hand[label] = mark
            result.total += mark
            result.unmarked += is_solution(cell) and grade.needs_manual_grade
        if is_solution(cell) and comments[label].manual_comment:
            result.comments[label] = comments[label].manual_comment


def _remove_unmarked(gradebook: Gradebook, course: Path, name: str, student: str) -> None:
    """Drop the marks of an earlier run, unless a person has worked on them."""
    try:
        entry = gradebook.find_submission_notebook(name, name, student)
    except MissingEntry:
        return
    marked = any(grade.manual_score is not None for grade in entry.grades)
    if not marked and not any(comment.manual_comment for comment in entry.comments):
        gradebook.remove_submission(name, student)
        for step in STEPS:
            shutil.rmtree(course / step / student / name, ignore_errors=True)


def _sources(path: Path) -> dict[str, str]:
    """Return the text of each cell of a stored notebook, by grade_id."""
    if not path.exists():
        return {}
    return {grade_id(cell): cell.source for cell in nbformat.v4.reads(path.read_bytes()).cells}


def _with_marking_schemes(notebook: NotebookNode, assignment: Assignment) -> NotebookNode:
    """Return a copy with the model answer and its marking scheme under each written answer."""
    models = {grade_id(cell): cell.source for cell in assignment.source.cells}
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown" and is_solution(cell):
            text = f"**For the marker: a model answer**\n\n{models[grade_id(cell)]}"
            quoted = textwrap.indent(text, "> ", lambda line: True)
            cells.append(nbformat.v4.new_markdown_cell(quoted, id=f"scheme-{cell.id}"))
    return NotebookNode(notebook, cells=cells)


def _without_markup(notebook: NotebookNode) -> NotebookNode:
    """Break each HTML tag in a student's text with a space, since Formgrader would obey it."""
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and is_students(cell):
            cell.source = re.sub(r"<(?=[A-Za-z/!?])", "< ", cell.source)
    return notebook
