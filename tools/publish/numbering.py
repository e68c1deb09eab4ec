"""The numbers of chapters, figures, equations and exercises, as the sources give them."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from nbformat import NotebookNode

from tools.publish import syntax


@dataclass(frozen=True)
class Numbered:
    kind: str  # Figure, Equation or Exercise
    number: str
    section: str  # the anchor of the heading above it, if that is not the title


def chapter_number(name: str | PurePath) -> int | None:
    """Read a chapter's number from the start of its file's name. Other pages have none."""
    prefix = re.match(r"(\d\d)-", PurePath(name).name)
    return int(prefix[1]) if prefix else None


def figure_of(cell: NotebookNode) -> dict[str, str]:
    """Return the name and caption of the cell's figure, or {} if it draws none."""
    return cell.metadata.get("mystnb", {}).get("figure", {})


def equation_label(cell: NotebookNode) -> str | None:
    return next((tag for tag in cell.metadata.get("tags", []) if tag.startswith("eq-")), None)


def numbered(notebook: NotebookNode, chapter: int) -> Iterator[tuple[str, Numbered]]:
    """Yield each label with what it marks. Sphinx counts in the same way for the site."""
    counts: Counter[str] = Counter()
    section = ""
    for cell in notebook.cells:
        found = list(syntax.labelled_items(cell.source)) if cell.cell_type == "markdown" else []
        if figure := figure_of(cell):
            found.append(("Figure", figure.get("name", "")))
        if label := equation_label(cell):
            found.append(("Equation", label))
        for kind, label in found:
            if kind == "Section":
                section = label
            else:
                counts[kind] += 1
                yield label, Numbered(kind, f"{chapter}.{counts[kind]}", section)
