"""Copied work is named, and independent work is not."""

import ast

import pytest

from tests.assignments.notebooks import as_bytes, filled_in, handout, source, submitted
from tools.assignments import NAMES
from tools.grade.assignment import load
from tools.grade.copies import find_copies
from tools.grade.reading import read_cells
from tools.grade.rebuild import rebuild


def copies(name, **notebooks):
    cells = {student: read_cells(as_bytes(each)) for student, each in notebooks.items()}
    rebuilt = {student: rebuild(each, load(name)).notebook for student, each in cells.items()}
    return find_copies(rebuilt, load(name))


def disguised(notebook, words):
    """With other spacing and comments in the code, and with written answers of one's own."""
    for cell in notebook.cells:
        if cell.metadata.nbgrader.solution and cell.cell_type == "code":
            cell.source = f"# {words}\n\n{ast.unparse(ast.parse(cell.source))}  # mine"
        elif cell.metadata.nbgrader.solution:
            cell.source = words
    return notebook


@pytest.mark.parametrize("name", NAMES)
def test_the_model_is_recognised_in_disguise_and_other_right_answers_are_not(name):
    own, hidden = disguised(submitted(name, "alternative"), "a"), disguised(filled_in(name), "b")
    notes = copies(name, file=source(name), hidden=hidden, own=own, blank=handout(name))
    assert notes.keys() == {"file", "hidden"}
    assert all(note.endswith("answers match the model solution") for note in notes.values())


def test_classmates_name_each_other():
    notebooks = {key: disguised(submitted("1-load", "alternative"), key) for key in "ab"}
    assert copies("1-load", **notebooks) == {
        "a": "7 of 9 answers match those of b",
        "b": "7 of 9 answers match those of a",
    }


@pytest.mark.parametrize(("rewritten", "named"), [(1, {"a", "b"}), (2, set())])
def test_a_copy_is_named_while_three_quarters_of_its_code_match(rewritten, named):
    notebooks = {key: disguised(submitted("1-load", "alternative"), key) for key in "ab"}
    answers = (cell for cell in notebooks["b"].cells if cell.metadata.nbgrader.solution)
    code = [cell for cell in answers if cell.cell_type == "code"]
    assert len(code) == 7
    for cell in code[:rewritten]:
        cell.source += "\nmine = 1"
    assert copies("1-load", **notebooks).keys() == named


def test_a_few_short_formulas_may_be_alike():
    notebook = handout("2-crossing")
    formulas = [
        "x_A = mu_A / s_A\nx_B = mu_B / s_B",
        "q_two = mu_A * mu_B + (1 - s_A) * x_A * mu_B + (1 - s_B) * x_B * mu_A",
        "uneven = 1 + 2 * epsilon**2 / (2 - s)",
        "q_three = 6 * tau**2 * mu**3 * (1 - s) ** 3 / (s**2 * (2 - s))",
    ]
    answers = (cell for cell in notebook.cells if cell.id.startswith("answer-"))
    for cell, formula in zip(answers, formulas, strict=False):
        cell.source = formula
    assert copies("2-crossing", a=notebook, b=notebook) == {}
