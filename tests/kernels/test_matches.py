import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skmse._kernels import grid, matches
from skmse._kernels.direct import MOST_SAMPLES, count_directly
from skmse._kernels.ranks import rank
from skmse._kernels.shuffle import shuffles
from tests import naive
from tests.helpers import pink, with_holes


def rank_one(u, v, r):
    return rank(u, v, np.array([0, len(u)]), np.array([r]))


def count_matches(ranking, x, m, delay, min_gap=1):
    delays, templates = np.array([delay]), np.array([len(naive.whole(x, m + 1, delay))])
    counts = matches.count_matches(ranking, m, delays, templates)
    if min_gap > 1:
        counts -= matches._count_neighbours(ranking, m, delays, np.array([min_gap]))
    return tuple(counts[0].tolist())


def count_on_each_path(u, v, r, m, delay, min_gap=1):
    """Return the counts, having seen that the blocks, the grid and the short path agree."""
    ranking, results = rank_one(u, v, r), []
    for by_grid, short in [(False, False), (True, False), (False, True)]:
        with pytest.MonkeyPatch.context() as patch:
            if not short:
                patch.setattr(matches, "is_short", lambda *_: np.array([False]))
            patch.setattr(matches, "prefers_grid", lambda *_, answer=by_grid: answer)
            results.append(count_matches(ranking, u, m, delay, min_gap))
    if v is None and min_gap == 1 and len(u) <= MOST_SAMPLES:
        results.append(count_directly(np.ascontiguousarray(u), float(r), m, delay))
    if v is None:
        counted = np.array([[delay], [len(naive.whole(u, m + 1, delay))], [min_gap]])
        (counts,) = matches.matches_within(ranking, m, *counted)
        results.append(tuple(counts.tolist()))
    assert len(set(results)) == 1
    return results[0]


def series(kind, n, seed):
    generator = np.random.default_rng(seed)
    if kind == "tenths":  # differences that round to either side of r
        return generator.integers(0, 12, n) * 0.1
    if kind == "gaps":
        return generator.normal(size=n) * 0.1 + 50 * (generator.random(n) < 0.02)
    x = generator.normal(size=n)
    return x.cumsum() * 0.1 if kind == "walk" else x


def test_worked_example():
    # The templates are 1 2, 2 1, 1 2 and 2 1; only the first and third go on alike.
    x = np.array([1.0, 2, 1, 2, 1, 5])
    assert count_on_each_path(x, None, 0.5, 2, 1) == (2, 1)


@given(st.data(), st.integers(1, 5), st.integers(1, 4), st.booleans())
def test_equals_the_double_loop(data, m, delay, cross):
    n = m * delay + data.draw(st.integers(1, 25))
    value = st.sampled_from([0.0, -0.0, 0.1, 0.2, 0.3, 0.7, 1.0]) | st.floats(-3, 3)
    samples = st.lists(value, min_size=n, max_size=n).map(np.array)
    u, v = data.draw(samples), data.draw(samples) if cross else None
    for hole in data.draw(st.lists(st.integers(0, n - 1), max_size=4)):
        u[hole] = (u if v is None else v)[hole] = np.nan
    r = data.draw(st.sampled_from([0.0, 0.1, 0.2, 0.3 - 0.1, 1.0, 10.0]) | st.floats(0, 3))
    gap = 1 if cross else data.draw(st.integers(1, 5))
    expected = naive.count_by_double_loop(u, v, r, m, delay, gap)
    assert count_on_each_path(u, v, r, m, delay, gap) == expected
    assert naive.count(u, v, r, m, delay, gap) == expected


@given(
    st.sampled_from(["white", "walk", "tenths", "gaps"]),
    st.integers(200, 3300),
    st.sampled_from([1, 2, 2, 3, 6]),
    st.sampled_from([1, 1, 2, 7, 30]),
    st.sampled_from([0.0, 0.1, 0.2, 0.5, 2.0]),
    st.booleans(),
    st.sampled_from([0, 0, 0.05, 0.4]),
    st.integers(0, 2**32),
)
def test_long_equals_naive(kind, n, m, delay, r, cross, holes, seed):
    u = with_holes(series(kind, n, seed), holes, seed) if holes else series(kind, n, seed)
    v = series(kind, n, seed + 1) + 0 * u if cross else None
    assert count_on_each_path(u, v, r, m, delay) == naive.count(u, v, r, m, delay)


@pytest.mark.parametrize("edge", [8, 32, 64, 482, 512, 962, 1024, 1899, 2048])
@pytest.mark.parametrize("cross", [False, True])
def test_lengths_around_word_block_and_slab(edge, cross):
    for n, m in zip(range(edge - 1, edge + 3), [2, 2, 1, 3], strict=True):
        u, v = series("white", n, n), series("white", n, 0) if cross else None
        assert count_on_each_path(u, v, 0.9, m, 1) == naive.count(u, v, 0.9, m, 1)


@pytest.mark.parametrize("n", [32_767, 32_768, 65_535, 65_536, 65_537, 65_539])
@pytest.mark.parametrize("m", [1, 2, 3])
def test_long_lengths_around_integer_widths(n, m):
    u, v = np.random.default_rng(n).integers(0, 5, (2, n)).astype(float)
    for other in (None, v):
        expected = naive.count_few_valued(u, other, 1.0, m, 2)
        assert count_on_each_path(u, other, 1.0, m, 2) == expected


@pytest.mark.parametrize(("m", "cross"), [(1, False), (2, False), (2, True), (3, False)])
def test_long_counts_above_two_to_the_32(m, cross):
    u, v = np.random.default_rng(m).choice([0.0, 1, 2], (2, 120_000), p=[0.1, 0.8, 0.1])
    expected = naive.count_few_valued(u, v if cross else None, 1.0, m, 1)
    assert expected[1] > 2**32
    assert count_on_each_path(u, v if cross else None, 1.0, m, 1) == expected


@pytest.mark.parametrize("slab_bits", [11, 12, 13, 15])
def test_long_series_at_every_slab_width(slab_bits, monkeypatch):
    monkeypatch.setattr(grid, "_slab_bits", lambda n: slab_bits)
    x = pink(13_000)
    assert count_on_each_path(x, None, 0.6, 2, 1) == naive.count(x, None, 0.6, 2, 1)


@pytest.mark.parametrize(("m", "delay"), [(1, 1), (2, 1), (2, 3), (3, 1)])
def test_long_series_with_holes_over_many_slabs(m, delay):
    u = with_holes(np.random.default_rng(m).integers(0, 6, 40_000), 0.05)
    for v in (None, np.random.default_rng(9).integers(2, 8, 40_000) + 0 * u):
        assert count_on_each_path(u, v, 1.0, m, delay) == naive.count_few_valued(u, v, 1, m, delay)


@pytest.mark.parametrize("x", [series("tenths", 301, 0), with_holes(series("tenths", 301, 0))])
def test_shuffled_ranking_counts_the_shuffled_series(x):
    stream, rankings = np.random.PCG64([0, 3]), shuffles(rank_one(x, None, 0.2), 0, np.array([3]))
    for _ in range(2):
        y = naive.shuffle(x, stream)
        assert count_matches(next(rankings), x, 2, 1) == naive.count(y, None, 0.2, 2, 1)


def test_every_permutation_is_about_equally_likely():
    rankings = shuffles(rank_one(np.arange(3.0), None, 0.1), 0, np.array([1]))
    orders = [next(rankings).order.copy() for _ in range(3000)]
    counts = np.unique(orders, axis=0, return_counts=True)[1]
    assert len(counts) == 6
    assert counts == pytest.approx(500, abs=70)
