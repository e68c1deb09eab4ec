"""The global names that a cell binds and reads."""

import dis
from collections.abc import Iterator
from types import CodeType

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode


def global_names(cell: NotebookNode) -> Iterator[tuple[bool, str]]:
    """Yield (is it bound, not read; name) for each use of a global name, in the code's order."""

    def walk(code: CodeType) -> Iterator[tuple[bool, str]]:
        for step in dis.get_instructions(code):
            if step.opname in ("STORE_NAME", "STORE_GLOBAL", "LOAD_NAME", "LOAD_GLOBAL"):
                yield step.opname.startswith("STORE"), step.argval
            elif isinstance(step.argval, CodeType):
                yield from walk(step.argval)

    if cell.cell_type == "code":
        yield from walk(compile(TransformerManager().transform_cell(cell.source), "cell", "exec"))
