"""How the kernels are compiled."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Wraps a constant argument: Numba would compile the callee afresh for each bare one.
typed: Callable[[int], int] = cast(Any, np.int64)

# Numba notices edits to a function's own file, but not to the files that it calls into.
_SOURCES = crc32(b"".join(p.read_bytes() for p in sorted(Path(__file__).parent.glob("*.py"))))


def _compile(function: Function, **options: bool) -> Function:
    # Kernels allocate nothing, so reference counting (_nrt) would be pure cost.
    options = {"nogil": True, "_nrt": False, "no_cfunc_wrapper": True, **options}
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # nowhere to write the cache
        return cast(Function, numba.njit(error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL, cached on disk."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """Compile a function into the inner loops that call it."""
    return _compile(function, forceinline=True)
