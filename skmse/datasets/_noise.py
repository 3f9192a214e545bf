"""make_noise."""

from typing import Literal

import numpy as np

from skmse._arrays import Floats
from skmse._checks import Seed, check_choice, check_integer, draw_seed
from skmse._limits import MAX_SAMPLES


def make_noise(
    n_samples: int, color: Literal["white", "pink", "brown"] = "white", *, random_state: Seed = None
) -> Floats:
    """Simulate Gaussian noise with mean 0 and SD 1.

    Parameters
    ----------
    n_samples : int
        The length, at least 2.
    color : {"white", "pink", "brown"}, default="white"
        The power falls as 1, 1/f or 1/f**2. Brown noise is a random walk.
    random_state : int, Generator, RandomState or None, default=None
        An integer gives the same series in every call.

    Returns
    -------
    ndarray of shape (n_samples,)

    Examples
    --------
    >>> make_noise(1000, "pink", random_state=0).shape
    (1000,)
    """
    n_samples = check_integer("n_samples", n_samples, 2, MAX_SAMPLES)
    color = check_choice("color", color, ("white", "pink", "brown"))
    return noise(n_samples, color, np.random.default_rng(draw_seed(random_state)))


def standardised(x: Floats) -> Floats:
    """Give a series the mean 0 and the SD 1."""
    result: Floats = (x - x.mean()) / x.std(ddof=1)
    return result


def noise(n: int, color: str, generator: np.random.Generator) -> Floats:
    """Do as `make_noise`, without its checks."""
    x = generator.standard_normal(n)
    if color == "pink":
        spectrum = np.fft.rfft(x)
        spectrum[1:] /= np.sqrt(np.arange(1, len(spectrum)))
        x = np.fft.irfft(spectrum, n)
    elif color == "brown":
        x = x.cumsum()
    return standardised(x)
