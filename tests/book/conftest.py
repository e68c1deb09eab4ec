"""A book of two chapters with a package of its own, built by the real configuration."""

import os
import subprocess
import sys

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.publish import ROOT

FILES = {
    "pyproject.toml": '[project]\nname = "simcore"\nversion = "1"\n',
    "README.md": "",
    "requirements.txt": "",
    "simcore/__init__.py": "WORD = 'package'\n",
    "book/data/word.txt": "data",
    "book/references.bib": "",
    "book/index.md": "# Home\n",
    "book/_static/book.css": "",
}


class SmallBook:
    def __init__(self, folder):
        self.root, self.log = folder / "a book", folder / "executed"
        self.site = self.root / "_build" / "html"
        for name, text in FILES.items():
            self.write(name, text)
        config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
        config["sphinx"]["local_extensions"] = {"tools.publish.extension": str(ROOT)}
        self.write("_config.yml", yaml.safe_dump(config))
        self.list_chapters("one", "two")
        self.chapter("one", "print('first' + '-output')")
        self.chapter("two", "print('other' + '-output')")

    def write(self, name, text):
        """With a time in the past, as after unpacking an archive."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        os.utime(path, (1e9, 1e9))

    def list_chapters(self, *names):
        chapters = [{"file": f"book/{name}"} for name in names]
        toc = {"format": "jb-book", "root": "book/index", "chapters": chapters}
        self.write("_toc.yml", yaml.safe_dump(toc))

    def chapter(self, name, code, prose=""):
        note = f"with open({str(self.log)!r}, 'a') as log: log.write('{name} ')"
        cells = [
            new_markdown_cell(f"# Chapter {name}\n\n{prose}"),
            new_code_cell(note),
            new_code_cell(code, outputs=[new_output("stream", text="stored-output")]),
        ]
        self.write(f"book/{name}.ipynb", nbformat.writes(new_notebook(cells=cells)))

    def executed(self):
        """The chapters that ran since the last call."""
        names = self.log.read_text().split() if self.log.exists() else []
        self.log.unlink(missing_ok=True)
        return sorted(names)

    def build(self, fails_with=None):
        command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
        command += [self.root, "--warningiserror", "--keep-going"]
        process = subprocess.run(command, capture_output=True, text=True)
        output = process.stdout + process.stderr
        assert bool(process.returncode) == bool(fails_with) and (fails_with or "") in output, output
        return self.executed()


@pytest.fixture
def book(tmp_path):
    return SmallBook(tmp_path)
