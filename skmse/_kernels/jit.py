"""The one way in which kernels are compiled.

Kernels never allocate: their callers pass in every array. Without numba's memory management
they compile in half the time, and NumPy's large arrays get huge pages.

That, the cache and the bitsets lean on numba's private parts. If a release moves one, its gain is
lost and nothing else: a kernel that cannot be compiled runs as the Python that it is.
"""

import gc
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_features
from numba.extending import register_jitable

from skmse._notices import SlowWarning

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba tests every signed index for being negative. Hot loops write ``a[at(i)]``.
at = np.uintp

# Unsigned ranks must be widened before they are subtracted.
signed = cast(Callable[[Any], int], np.int64)

before_compiling: list[Callable[[], None]] = []
"""Called whenever a kernel is not in the cache, so that a front end can explain the wait."""


def _if_known(**options: Any) -> dict[str, Any]:
    """Keep those of numba's undocumented options that it still has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def has_avx512() -> bool:
    """Tell whether this CPU has vectors of 512 bits."""
    try:
        return bool(get_host_cpu_features().get("avx512f"))
    except RuntimeError:  # LLVM cannot ask this CPU
        return False


_OPTIONS = {"error_model": "numpy", **_if_known(_nrt=False, no_rewrites=True)}
_OF_KERNELS = {"nogil": True, **_OPTIONS, **_if_known(no_cfunc_wrapper=True)}


class _Kernel:
    """A compiled function that falls back on its source."""

    def __init__(self, function: Callable[..., Any], compiled: Any) -> None:
        self._function = function
        self._compiled = compiled
        self._run = self._first_run
        self.__doc__ = function.__doc__

    def __call__(self, *arguments: Any) -> Any:
        return self._run(*arguments)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._compiled, name)

    def _first_run(self, *arguments: Any) -> Any:
        try:
            with _without_collection():
                self._compiled.compile(tuple(map(numba.typeof, arguments)))
        except Exception as error:  # what has moved can raise anything
            _warn_of_fallback(error)
            self._run = self._as_python
        else:
            self._run = self._compiled
        return self._run(*arguments)

    def _as_python(self, *arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return self._function(*arguments)


def kernel(function: _Function, **more: Any) -> _Function:
    """Compile `function` at its first call, and cache it if any folder is writable.

    Kernels are serial and release the GIL, so that threads can run them side by side.
    numba's own ``parallel=True`` aborts the process under threads or after a fork.
    """
    compiled: Any = numba.njit(**_OF_KERNELS, **more)(function)
    if compiled is function:  # the compiler is off
        return function
    with suppress(Exception):  # there is nowhere to write, or numba's cache has changed
        from skmse._kernels.cache import KernelCache

        compiled._cache = KernelCache(function, before_compiling)
    return cast(_Function, _Kernel(function, compiled))


def summing_kernel(function: _Function) -> _Function:
    """Compile a kernel whose sums may run in any order, so that they fill the CPU's vectors."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz", "nnan"})


def subroutine(function: _Function) -> _Function:
    """Let kernels call `function`. It has no entry from Python, which halves its compile time."""
    register: Any = register_jitable(**_OPTIONS)
    return cast(_Function, register(function))


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause Python's garbage collector, whose walks over every loaded module slow compiling."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _warn_of_fallback(error: Exception) -> None:
    warnings.warn(
        f"numba {numba.__version__} could not compile part of skmse ({type(error).__name__}). The "
        "values are the same, but far slower to come. Upgrade skmse, or install an earlier numba.",
        SlowWarning,
        stacklevel=1,
    )
