"""The global names that a cell binds and reads."""

import dis
from collections.abc import Iterator
from functools import cache
from types import CodeType

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

Use = tuple[bool, str]  # whether the name is bound, not read; and the name


def global_names(cell: NotebookNode) -> tuple[Use, ...]:
    """List each use of a global name, in the code's order."""
    return _uses_in_source(cell.source) if cell.cell_type == "code" else ()


@cache  # a build asks twice for each cell
def _uses_in_source(source: str) -> tuple[Use, ...]:
    try:
        code = compile(source, "cell", "exec")
    except SyntaxError:  # translating IPython's own syntax is slow, and few cells need it
        code = compile(TransformerManager().transform_cell(source), "cell", "exec")
    return tuple(_uses(code))


def _uses(code: CodeType) -> Iterator[Use]:
    for step in dis.get_instructions(code):
        if step.opname in ("STORE_NAME", "STORE_GLOBAL", "LOAD_NAME", "LOAD_GLOBAL"):
            yield step.opname.startswith("STORE"), step.argval
        elif isinstance(step.argval, CodeType):
            yield from _uses(step.argval)
