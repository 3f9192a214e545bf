import numpy as np
import pytest

from skmse._kernels.thinning import thinned


def by_trying_each_grid(xs, ys, most):
    points = [(int(x), int(y)) for x, y in zip(xs, ys, strict=True) if not np.isnan(x + y)]
    size = 1
    while True:
        cells = {}
        for x, y in points:
            cells.setdefault((x // size, y // size), []).append((x, y))
        if len(cells) <= most:
            return sorted((min(inside), len(inside)) for inside in cells.values())
        size += max(size // 2, 1)


@pytest.mark.parametrize("n", [0, 1, 40, 3000])
@pytest.mark.parametrize("most", [1, 40, 300])
def test_equals_the_slow_way(n, most):
    rng = np.random.default_rng(n)
    xs, ys = rng.normal(250, 120, (2, n)).clip(0, 500).round()
    xs[3::7] = ys[5::11] = np.nan
    places, counts = thinned(xs, ys, 500, most)
    found = sorted(zip(map(tuple, places.tolist()), counts.tolist(), strict=True))
    assert found == by_trying_each_grid(xs, ys, most)
