"""Decorators that compile the kernels with Numba.

Numba optimises a function again within each function that calls it, however deep. So what makes
the first simulation quick is few entry points, and few levels of calls above `advance`.
"""

from collections.abc import Callable
from functools import update_wrapper
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
import numpy as np
from numba.extending import register_jitable, typeof_impl

Function = TypeVar("Function", bound=Callable[..., Any])

try:
    _extras: Any = import_module("simcore._engine.numba_extras")
except (ImportError, AttributeError, TypeError):
    _extras = None

# Wraps a constant argument: Numba would compile the callee afresh for each bare one.
int64: Callable[[Any], int] = cast(Any, np.int64)

# Numba notices edits to a function's own file, but not to the files that it calls into.
_SOURCES = crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    options |= _extras.OPTIONS if _extras else {}
    return numba.njit(nogil=True, error_model="numpy", **options)(function)


def kernel(function: Function) -> Function:
    """Compile an entry point: Python calls it, it releases the GIL, and it is cached on disk."""
    function.__qualname__ += f"_{_SOURCES:08x}"
    if _extras:
        compiled = _compile(function)
        _extras.cache_on_disk(compiled)
        return compiled
    try:
        return _compile(function, cache=True)
    except RuntimeError:  # nowhere to write the cache
        return _compile(function)


def kernel_part(function: Function) -> Function:
    """Copy a function's body into each kernel that calls it, which saves a level of calls."""
    return _compile(function, inline="always")


def helper(function: Function) -> Function:
    """Compile a function for kernels to call. Called from Python, it runs as plain Python."""
    return cast(Function, _Helper(function))


def inlined(function: Function) -> Function:
    """Make a `helper` that is compiled into the inner loops that call it."""
    return cast(Function, _Helper(function, forceinline=True))


class _Helper:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self.function = function
        self.compiled = _compile(function, **options, **(_extras.INNER_OPTIONS if _extras else {}))
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


@typeof_impl.register(_Helper)  # type: ignore[untyped-decorator]
def _type_of_helper(value: _Helper, _: Any) -> Any:
    return numba.typeof(value.compiled)


def _same_array(array: Any) -> Any:
    return array


# Room for a working copy of a tiny array, which lasts until the calling function returns. It is on
# the stack if it can be, and is otherwise the array itself.
local_like: Any = register_jitable(_same_array)
if _extras and not numba.config.DISABLE_JIT:
    local_like = _extras.stack_array_like
