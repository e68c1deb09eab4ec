"""All that is used of Numba beyond its public interface. It saves time, and changes no result.

Importing this module fails if Numba has moved one of these names, and `jit` then does without.
"""

import gc
from contextlib import suppress
from operator import attrgetter
from typing import Any

from numba.core import cgutils, event
from numba.core.caching import FunctionCache
from numba.core.cpu import CPUContext, CPUTargetOptions
from numba.extending import intrinsic

from simcore._engine.threads import compiling

# Kernels allocate nothing, so reference counting (_nrt) would be pure cost.
OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
# The code that unpacks Python's arguments takes longer to compile than most functions do.
INNER_OPTIONS = {"no_cpython_wrapper": True}
STACK_VALUES = 4  # the state of the random generator

attrgetter(*OPTIONS, *INNER_OPTIONS)(CPUTargetOptions)
attrgetter("load_overload", "save_overload", "flush")(FunctionCache)
attrgetter("make_array", "get_data_type")(CPUContext)
attrgetter("alloca_once", "_StructProxy._getvalue")(cgutils)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's disk cache, except that a damaged file or a full disk stops no run."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def cache_on_disk(dispatcher: Any) -> None:
    with suppress(Exception):  # such as nowhere to write
        dispatcher._cache = _Cache(dispatcher.py_func)


@intrinsic  # type: ignore[untyped-decorator]
def stack_array_like(_: Any, array: Any) -> Any:
    """Like np.empty_like for a few values, which the compiler can then keep in registers."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        twin = context.make_array(array)(context, builder, arguments[0])
        twin.data = cgutils.alloca_once(builder, context.get_data_type(array.dtype), STACK_VALUES)
        return twin._getvalue()

    return array(array), generate


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Keeps `compiling` set while one of our kernels, with all that it calls, is compiled.

    It also pauses the garbage collector, which would search the compiler's many objects in vain.
    """

    outermost = None
    was_collecting = True

    def on_start(self, started: Any) -> None:
        with suppress(Exception):  # it is told of everybody's functions, and must stop none
            dispatcher = started.data["dispatcher"]
            if not self.outermost and dispatcher.py_func.__module__.startswith(__package__):
                self.outermost, self.was_collecting = dispatcher, gc.isenabled()
                gc.disable()
                compiling.set()

    def on_end(self, ended: Any) -> None:
        with suppress(Exception):
            if ended.data["dispatcher"] is self.outermost:
                self.outermost = None
                compiling.clear()
                if self.was_collecting:
                    gc.enable()


event.register("numba:compile", _CompileListener())
