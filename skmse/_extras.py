"""Optional dependencies, imported when they are first needed."""

import importlib
from typing import Any


def import_extra(module: str, extra: str) -> Any:
    """Import `module`, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"This needs {package}, which the '{extra}' extra of skmse brings: "
            f"pip install {package}"
        ) from error
