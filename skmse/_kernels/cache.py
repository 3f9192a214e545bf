"""numba's cache, keyed on every kernel's source, and never a reason to fail.

numba looks only at the file that defines a kernel. It would keep running old code after a
change to a subroutine in another file.
"""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from skmse._kernels.jit import has_avx512


@cache
def _digest() -> str:
    """Sum up all that decides the compiled code and that numba does not look at."""
    sources = sorted(files(__package__).iterdir(), key=lambda source: source.name)
    settings = getattr(numba.config, "BOUNDSCHECK", None), has_avx512()
    digest = hashlib.sha256(repr(settings).encode())
    for source in sources:
        if source.name.endswith((".py", ".pyc")):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


class KernelCache(FunctionCache):
    """Keep each release's compiled code in files of its own."""

    def __init__(self, function: Any, on_miss: Sequence[Callable[[], None]]) -> None:
        self._on_miss = on_miss
        super().__init__(function)
        name = f"{self._impl.filename_base}.{_digest()}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, _digest())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled code, or None if there is none that can be read."""
        try:
            compiled = super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            compiled = None
            with suppress(Exception):
                self.flush()
        if compiled is None:
            for listener in self._on_miss:
                listener()
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        """Save the compiled code, unless the disk is full or the index damaged."""
        with suppress(Exception):
            super().save_overload(sig, data)
