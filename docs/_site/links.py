"""Link each public name that a page sets as code to its page of the reference."""

import importlib
import pkgutil
import re
from functools import cache
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

import skmse

_NAME = re.compile(r"(?:skmse\.(?:\w+\.)?)?(\w+)(?:\(.*\))?")


@cache
def _full_names() -> dict[str, str]:
    found = [module.name for module in pkgutil.iter_modules(skmse.__path__, "skmse.")]
    modules = ["skmse", *(name for name in found if "._" not in name)]
    return {
        name: f"{module}.{name}"
        for module in modules
        for name in importlib.import_module(module).__all__
    }


def _link(app: Sphinx, page: nodes.document) -> None:
    for code in list(page.findall(nodes.literal)):
        written = _NAME.fullmatch(code.astext())
        if written is None or not isinstance(code.parent, nodes.paragraph):
            continue
        target = _full_names().get(written[1])
        if target is not None:
            link = pending_xref("", refdomain="py", reftype="obj", reftarget=target, refwarn=True)
            code.parent.replace(code, link)
            link += code


def setup(app: Sphinx) -> dict[str, Any]:
    """Register with Sphinx."""
    app.connect("doctree-read", _link)
    return {"parallel_read_safe": True}
