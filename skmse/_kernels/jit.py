"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])

# numba tests every signed index for being negative. Hot loops write ``a[at(i)]``.
at = np.uintp

# Unsigned ranks must be widened before they are subtracted.
signed = cast(Callable[[Any], int], np.int64)


def kernel(function: _Function) -> _Function:
    """Compile `function` at its first call, and cache it if any folder is writable.

    Kernels are serial and release the GIL, so that joblib can run them side by side.
    numba's own ``parallel=True`` aborts the process under threads or after a fork.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found nowhere to write the cache
        compiled = numba.njit(**options)(function)
    return cast(_Function, compiled)


def step(function: _Function) -> _Function:
    """Let kernels call `function`. It has no entry from Python, which halves its compile time."""
    register: Any = register_jitable(error_model="numpy")
    return cast(_Function, register(function))
