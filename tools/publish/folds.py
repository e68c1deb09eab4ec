"""What a folded cell holds, in words for its toggle."""

import re

from nbformat import NotebookNode

from tools.publish.checks import is_check


def purpose(cell: NotebookNode) -> str | None:
    """Return what a folded cell holds, such as "the check", or None if its code is in view."""
    if cell.cell_type != "code" or "hide-input" not in cell.metadata.get("tags", []):
        return None
    if is_check(cell):
        return "the check"
    if any("image/png" in shown.get("data", {}) for shown in cell.outputs):
        return "the plotting code"
    if not cell.outputs and re.match(r"(import|from) ", cell.source):
        return "the set-up"
    return "the code"
