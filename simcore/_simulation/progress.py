"""A progress bar for people, and none for logs or stored notebook outputs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from importlib.util import find_spec
from typing import Any

COMPILING = "Compiling the simulator, once"
DELAY = 2  # seconds; shorter work needs no bar

# A sweep's bar, while one of its points runs.
_outer_bar: ContextVar[Any] = ContextVar("outer_bar", default=None)


@contextmanager
def progress_bar(total: int, unit: str, progress: bool | None) -> Iterator[Callable[..., None]]:
    """Show a tqdm bar, and yield the function `report(newly_finished, compiling=False)`.

    With progress=None the bar appears after a delay, and only if someone is watching.
    """
    shown = _someone_is_watching() if progress is None else progress
    # tqdm.auto would warn in a notebook that has no widgets.
    tqdm = import_module("tqdm.auto" if shown and find_spec("ipywidgets") else "tqdm").tqdm
    delay = DELAY if progress is None else 0
    with tqdm(
        total=total, unit=unit, disable=not shown, delay=delay, leave=False, miniters=0
    ) as bar:
        outer = _outer_bar.get()
        top = bar if outer is None else outer

        def report(newly_finished: int, compiling: bool = False) -> None:
            top.set_description_str(COMPILING if compiling else "", refresh=False)
            bar.update(newly_finished)
            if top is not bar:
                top.update(0)  # redraws it, if it is due

        token = _outer_bar.set(top if shown else outer)
        try:
            yield report
        finally:
            _outer_bar.reset(token)
            top.set_description_str("", refresh=False)


def _someone_is_watching() -> bool:
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if kernel is not None:
        # Tools that execute a notebook to store or compare its outputs do not allow input.
        return bool(getattr(kernel, "_allow_stdin", True))
    return sys.stderr is not None and sys.stderr.isatty()
