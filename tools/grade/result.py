"""What became of one student's submission."""

from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbgrader.utils import determine_grade

from tools.grade.assignment import Assignment, is_check
from tools.grade.execute import execute
from tools.grade.reading import Ungradable
from tools.grade.session import CANCELLED, Cancelled
from tools.grade.students import Student, Upload, escape_unprintable
from tools.grade.submission import find_submission


@dataclass
class Result:
    """One student's graded notebook, or the reason why there is none."""

    student: Student
    notebook: NotebookNode | None  # as run, or None if there was nothing to run
    notes: list[str]
    upload: Upload | None = None  # which held the notebook
    copy_note: str = ""  # for the lecturer alone, since it may name a classmate

    # These come from the gradebook.
    total: float | None = None  # automatic and written marks
    unmarked: int | None = None  # written answers that wait for a person
    by_hand: dict[str, float] = field(default_factory=dict)  # marks, by grade_id
    comments: dict[str, str] = field(default_factory=dict)

    @property
    def score(self) -> float | None:
        """The automatic marks."""
        if self.notebook is None:
            return None
        return sum(determine_grade(cell)[0] for cell in self.notebook.cells if is_check(cell))

    @property
    def status(self) -> str:
        return self._status_with([*self.notes, self.copy_note] if self.copy_note else self.notes)

    @property
    def status_for_student(self) -> str:
        return self._status_with(self.notes)

    def _status_with(self, notes: list[str]) -> str:
        verdict = "not graded" if self.notebook is None else "graded"
        return escape_unprintable(f"{verdict}: {'; '.join(notes)}") if notes else verdict


def grade(student: Student, assignment: Assignment, seconds: float) -> Result:
    """Find and run one student's notebook, with a limit of `seconds` for a cell."""
    if CANCELLED.is_set():
        raise Cancelled
    try:
        submission = find_submission(student, assignment)
        notebook = submission.work.notebook
        faults = execute(notebook, submission.side_files, assignment, seconds)
        return Result(student, notebook, submission.notes + faults, submission.upload)
    except Ungradable as error:
        return Result(student, None, [str(error)])
    except Cancelled:
        raise
    except Exception as error:  # no submission may stop the class
        return Result(student, None, [f"the grader failed on it with {error!r:.200}"])
