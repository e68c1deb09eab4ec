"""When a chapter is executed again, and what a refresh says."""

import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from tools.publish import BookError, notebooks
from tools.publish.changes import changes
from tools.publish.outputs import with_current_outputs
from tools.refresh import check_current, refresh

pytestmark = pytest.mark.slow
CODE = "import pathlib, simcore; print(simcore.WORD, pathlib.Path('data/word.txt').read_text())"


def printed(book):
    path = book.root / "book" / "one.ipynb"
    shown = with_current_outputs(book.root, {path: notebooks.read(path)}, book.root / "_build")
    return shown[path].cells[-1].outputs[0].text.strip()


def test_only_a_change_to_code_outputs_packages_or_data_outdates_a_chapter(book, capsys):
    book.chapter("one", CODE)
    path = book.root / "book" / "one.ipynb"
    refresh(book.root, [path])
    assert "-stored-output\n    +package data" in capsys.readouterr().out
    assert (book.executed(), printed(book), book.executed()) == (["one"], "package data", [])

    def assert_outdated():
        with pytest.raises(BookError, match="one.ipynb are not current. Run `make refresh`"):
            check_current(book.root, [path])

    stored = path.read_text()
    for old, new in [("print(", "print( "), ("package data", "package date")]:
        book.write("book/one.ipynb", stored.replace(old, new))
        assert_outdated()
    book.write("book/one.ipynb", stored.replace("Chapter one", "New prose"))
    for name in ("simcore/new.py", "book/simbook/new.js", "book/data/new.csv", "book/helper.py"):
        book.write(name, "")
        assert_outdated()
        (book.root / name).unlink()
    book.write("simcore/__pycache__/new.pyc", "")
    book.write("simcore/__init__.py", "WORD = 'package'\r\n")
    check_current(book.root, [path])


def test_an_outdated_chapter_is_executed_once_and_its_source_is_left_alone(book, monkeypatch):
    long = book.root / ("t" * 100)  # too long to be part of a socket's name
    long.mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr("tempfile.tempdir", None)
    book.chapter("one", CODE)
    assert (printed(book), book.executed()) == ("package data", ["one"])
    assert "stored-output" in (book.root / "book" / "one.ipynb").read_text()
    book.chapter("one", CODE, "New prose.")
    assert (printed(book), book.executed()) == ("package data", [])
    book.write("book/data/word.txt", "DATA")
    assert printed(book) == "package DATA"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("open('data/word.txt', 'w').write('new')", "changed while the chapters ran"),
        ("open('one.ipynb', 'a').write(' ')", "was edited while it ran"),
        ("import os; os._exit(0)", "one.ipynb could not be executed"),
    ],
)
def test_a_refresh_that_cannot_be_trusted_stores_nothing(book, code, message):
    book.chapter("one", code)
    path = book.root / "book" / "one.ipynb"
    with pytest.raises(BookError, match=message):
        refresh(book.root, [path])
    assert "stored-output" in path.read_text()


def test_every_kind_of_changed_output_is_listed():
    def chapter(*shown):
        outputs = [[new_output("display_data", data)] if data else [] for data in shown]
        return new_notebook(cells=[new_code_cell("show()", outputs=each) for each in outputs])

    same = {"text/plain": "1"}
    old = chapter(same, {"image/png": "AAAA"}, {"text/latex": "x"}, same, None)
    new = chapter(same, {"image/png": "BBBB"}, {"text/latex": "y"}, None, same)
    assert list(changes(old, new)) == [
        "cell 2, `show()`: image/png changed",
        "cell 3, `show()`: text/latex changed\n    -x\n    +y",
        "cell 4, `show()`: text/plain changed\n    -1",
        "cell 5, `show()`: text/plain new",
    ]
