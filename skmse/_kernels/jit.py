"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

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
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # numba found nowhere to write the cache
        compiled = numba.njit(**options)(function)
    return cast(_Function, compiled)
