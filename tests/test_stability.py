"""What has been released. A failure here is a broken promise, not a test to be updated.

New names, and new arguments with defaults, are added to released.json; nothing in it changes.
"""

import ast
import importlib
import inspect
import json
import pkgutil
from pathlib import Path

import numpy as np
import pytest

import skmse
from skmse._cli.main import _parser
from skmse.preprocessing import SegmentSelector
from skmse.stats import compare_groups

MODULES = [
    "skmse",
    "skmse.datasets",
    "skmse.io",
    "skmse.plot",
    "skmse.preprocessing",
    "skmse.stats",
]


@pytest.fixture(scope="module")
def released():
    return json.loads(Path(__file__).with_name("released.json").read_text())


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def signatures():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            item, key = getattr(module, name), f"{module.__name__}.{name}"
            found[key] = "" if name.endswith("Warning") else signature(item)
            if inspect.isclass(item):
                # Pickles name a class by the module that defines it.
                found[key] += f" in {item.__module__}"
                for method, function in inspect.getmembers(item, inspect.isfunction):
                    if method[0] != "_" and inspect.unwrap(function).__module__.startswith("skmse"):
                        found[f"{key}.{method}"] = signature(function)
    arguments = _parser().parse_args(["features", "folder", "-o", "table"])
    found["skmse features"] = " ".join(sorted(vars(arguments)))
    found["compare_groups columns"] = " ".join(compare_groups([1, 2, 4, 3, 5, 9], list("aaabbb")))
    return found


def seeded_series(seed):
    """An autoregressive series from PCG64's raw words, which NumPy promises never to change."""
    x = (np.random.PCG64(seed).random_raw(3000) >> np.uint64(54)).astype(float)
    for i in range(1, len(x)):
        x[i] += np.floor(0.75 * x[i - 1])
    return x


def values():
    x, v = seeded_series(1), seeded_series(2)
    bands = {"bands": {"short": (1, 3)}, "pool": ["mean", "sum", "slope"]}
    tables = {}
    for transformer in [
        skmse.MultiscaleSampleEntropy(3),
        skmse.MultiscaleSampleEntropy(3, **bands),
        skmse.MultiscaleDispersionEntropy(3),
        skmse.SDiffQAttributes(2),
        skmse.RefinedConditionalEntropy(2, measures=["conditional", "self", "shannon"]),
        skmse.CrossMSE(3),
        skmse.TimeDomainFeatures(["mean", "variance", "sd", "rmssd"]),
    ]:
        row = transformer.transform([(x, v) if isinstance(transformer, skmse.CrossMSE) else x])[0]
        tables |= dict(zip(transformer.get_feature_names_out(), row.tolist(), strict=True))
    start = SegmentSelector(10, start="random").transform([np.arange(1000)])[0][0]
    return tables | {"random start": start}


def test_names_and_signatures(released):
    assert signatures() == released["signatures"]


def test_column_names_and_values(released):
    assert list(values()) == list(released["values"])
    assert values() == pytest.approx(released["values"], rel=1e-8)


def test_nothing_is_public_by_accident():
    names = [module.name for module in pkgutil.walk_packages(skmse.__path__, "skmse.")]
    assert ["skmse", *(name for name in names if "._" not in name)] == MODULES
    for module in map(importlib.import_module, MODULES):
        public = {k for k, v in vars(module).items() if k[0] != "_" and not inspect.ismodule(v)}
        assert public == set(module.__all__)


LAYERS = [
    {"_arrays", "_checks", "_extras", "_limits", "_warnings"},
    {"_kernels"},
    {"_measures"},
    {"_input"},
    {"_engine"},
    {"_transformers", "_functions", "_tables"},
    {"__init__"},
    {"datasets", "io", "plot", "preprocessing", "stats"},
    {"_cli"},
    {"__main__"},
]


def test_imports_point_down():
    level = {name: height for height, names in enumerate(LAYERS) for name in names}
    root = Path(skmse.__file__).parent
    for path in root.rglob("*.py"):
        own = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                package, *parts = (getattr(node, "module", None) or node.names[0].name).split(".")
                if package == "skmse":
                    other = parts[0] if parts else "__init__"
                    assert other == own or level[other] < level[own] or level[own] == 0, path
                elif own in ("_kernels", "_measures"):
                    assert package not in ("pandas", "sklearn", "joblib"), path
