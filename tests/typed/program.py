"""A user's program, for mypy alone. Strict mode fails if a line marked as wrong is accepted."""

import numpy as np
import pandas as pd

import skmse
from skmse.preprocessing import EctopicFilter
from skmse.study import Study

x = skmse.datasets.make_noise(1000, "pink")
entropy: float = skmse.sample_entropy(x, r=0.2, nan_policy="skip")
level: float = skmse.coarse_grain(x, 2).mean()
offsets: int = len(skmse.coarse_grain(x, 2, method="composite"))
curve = skmse.MultiscaleSampleEntropy(np.arange(1, 5), bands={"short": (1, 2)}).transform([x])
shape: tuple[int, ...] = curve.shape
cohort: pd.DataFrame = skmse.io.read_cohort("recordings", unit="ms")
features: pd.DataFrame = Study({"steps": {"ectopic": {}}}).run("recordings").features

skmse.MultiscaleSampleEntropy(nan_policy="skp")  # type: ignore[arg-type]
skmse.sample_entropy(x, tolerance="fix")  # type: ignore[arg-type]
skmse.coarse_grain(x, 2, method="composite").mean()  # type: ignore[attr-defined]
skmse.io.read_series("rr.txt", unit="sec")  # type: ignore[arg-type]
EctopicFilter(fill="none")  # type: ignore[arg-type]
misspelt = skmse.preprocesing  # type: ignore[attr-defined]
