"""What a new run changes in a chapter's stored outputs, in words for the author."""

import difflib
from collections.abc import Iterator

from nbformat import NotebookNode

MOST_LINES = 8  # of one output's difference: enough to tell a regression from an edit
MOST_CHARACTERS = 160  # of one such line


def changes(old: NotebookNode, new: NotebookNode) -> Iterator[str]:
    """Yield a description of each cell whose outputs differ. The notebooks have the same cells."""
    for number, (before, after) in enumerate(zip(old.cells, new.cells, strict=True), 1):
        if before.cell_type != "code":
            continue
        was, now = _contents(before), _contents(after)
        kinds = sorted(kind for kind in was | now if was.get(kind) != now.get(kind))
        if not kinds:
            continue
        first_line = after.source.partition("\n")[0]
        lines = [f"cell {number}, `{first_line}`: {', '.join(kinds)} {'changed' if was else 'new'}"]
        for kind in kinds:
            if was and not kind.startswith("image"):
                lines += _difference(was.get(kind, ""), now.get(kind, ""))
        yield "\n    ".join(lines)


def _contents(cell: NotebookNode) -> dict[str, str]:
    """Return all that the cell shows, by MIME type."""
    contents: dict[str, str] = {}
    for output in cell.outputs:
        for kind, content in output.get("data", {"text": output.get("text", "")}).items():
            contents[kind] = f"{contents.get(kind, '')}{content}\n"
    return contents


def _difference(old: str, new: str) -> list[str]:
    lines = difflib.unified_diff(
        old.rstrip().splitlines(), new.rstrip().splitlines(), n=0, lineterm=""
    )
    changed = [line[:MOST_CHARACTERS] for line in list(lines)[2:] if not line.startswith("@@")]
    if len(changed) > MOST_LINES:
        return [*changed[:MOST_LINES], f"and {len(changed) - MOST_LINES} more lines"]
    return changed
