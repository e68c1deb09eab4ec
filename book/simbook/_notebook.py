"""Whether a person is running the notebook, and still figures for when nobody is."""

import sys
from html import escape
from typing import Any

STILL_NOTE = "A still picture, at {values}. In a running notebook, {controls}."


def is_live() -> bool:
    """Return whether this is the kernel of a notebook that a person is running."""
    # Tools that execute a notebook to store or compare its outputs do not allow input.
    return bool(getattr(_kernel(), "_allow_stdin", False))


def _kernel() -> Any:
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None)


def still_figures_unless_live() -> None:
    """Make `ipywidgets.interact` show one call at its defaults when no person runs the notebook.

    A stored slider has no Python behind it. So under nbval, nbconvert or the book's build, such
    a cell shows a still figure and says so. In a running notebook, or a script, nothing changes.

    Examples
    --------
    >>> from simbook.book import still_figures_unless_live
    >>> still_figures_unless_live()
    """
    if _kernel() is None or is_live():
        return
    from ipywidgets import interactive

    # It would call the function inside an Output widget, which hides figures and errors.
    interactive.update = lambda *_: None
    _kernel().shell.display_formatter.ipython_display_formatter.for_type(interactive, _show_still)


def _show_still(controls: Any) -> None:
    from IPython.display import display
    from ipywidgets.widgets.interaction import show_inline_matplotlib_plots

    values = {each._kwarg: each.get_interact_value() for each in controls.kwargs_widgets}
    result = controls.f(**values)
    show_inline_matplotlib_plots()
    if result is not None:
        display(result)
    adjustable = [each._kwarg for each in controls.kwargs_widgets if each in controls.children]
    note = STILL_NOTE.format(
        values=", ".join(f"{name} = {_short(values[name])}" for name in adjustable),
        controls="it has controls and a Run button" if controls.manual else "its sliders move it",
    )
    html = f'<p class="still-note"><i>{escape(note)}</i></p>'
    display({"text/plain": note, "text/html": html}, raw=True)


def _short(value: object) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(getattr(value, "__name__", value))
