"""An assignment as nbgrader sees it: the cells to grade with, and the cells handed out."""

import copy
import re
from dataclasses import dataclass
from functools import cache

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors
from nbgrader.utils import is_grade, is_solution

from tools.assignments import ASSIGNMENTS

HEADING = re.compile(r"^### (Question \d+: .*?) \(", re.M)
SUPPORT = ("setup", "helpers", "rules")  # the grade_id of cells that only set things up


@dataclass(frozen=True)
class Assignment:
    """One assignment in three forms. nbgrader labels each of their cells with a grade_id."""

    name: str
    source: NotebookNode  # with the model answers
    master: NotebookNode  # the answers are blank, and the checks have their hidden parts
    handout: dict[str, NotebookNode]  # by grade_id, in order

    @property
    def answer_names(self) -> set[str]:
        """The variables and functions that the checks ask for."""
        arguments = re.findall(r"^def _check\((.*)\):", self._text, re.M)
        return set(re.findall(r"\w+", " ".join(arguments))) - {"None"}

    @property
    def headings(self) -> list[str]:
        return HEADING.findall(self._text)

    @property
    def automatic_marks(self) -> float:
        """The marks that the checks offer."""
        return sum(cell.metadata.nbgrader.points for cell in self.master.cells if is_check(cell))

    @property
    def all_marks(self) -> float:
        """The marks that the checks and the written answers offer."""
        return sum(cell.metadata.nbgrader.points for cell in self.master.cells if is_grade(cell))

    @property
    def _text(self) -> str:
        return "\n".join(cell.source for cell in self.handout.values())

    def question(self, grade_id: str) -> str:
        """Name the question that a cell belongs to, such as "question 3"."""
        above = list(self.handout.values())[: list(self.handout).index(grade_id) + 1]
        headings = HEADING.findall("\n".join(cell.source for cell in above))
        return headings[-1].split(":")[0].lower() if headings else "the opening cells"


@cache
def load(name: str) -> Assignment:
    """Take the steps of `nbgrader generate_assignment`, without a course folder."""
    source = nbformat.read(ASSIGNMENTS / "source" / name / f"{name}.ipynb", as_version=4)
    master = copy.deepcopy(source)
    for step in "LockCells", "ClearSolutions", "ClearOutput", "ComputeChecksums":
        master, _ = getattr(preprocessors, step)().preprocess(master, {})
    handout = copy.deepcopy(master)
    for step in "ClearHiddenTests", "ComputeChecksums":
        handout, _ = getattr(preprocessors, step)().preprocess(handout, {})
    return Assignment(name, source, master, {grade_id(cell): cell for cell in handout.cells})


def grade_id(cell: NotebookNode) -> str | None:
    """Return nbgrader's label for a cell, or None for a cell that the student added."""
    return cell.metadata.get("nbgrader", {}).get("grade_id")


def is_check(cell: NotebookNode) -> bool:
    """Tell whether a cell gives automatic marks."""
    return is_grade(cell) and not is_solution(cell)


def is_students(cell: NotebookNode) -> bool:
    """Tell whether the student wrote a cell: an answer, or one that they added."""
    return is_solution(cell) or grade_id(cell) is None


def is_support(cell: NotebookNode) -> bool:
    """Tell whether a given cell sets things up for the answers or the checks."""
    name = grade_id(cell) or ""
    return name in SUPPORT or name.startswith("symbols-")
