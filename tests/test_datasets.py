import numpy as np
import pytest
from scipy import signal
from sklearn.metrics import roc_auc_score

from skmse import MultiscaleSampleEntropy
from skmse.datasets import make_cohort, make_noise


@pytest.mark.parametrize(("color", "slope"), [("white", 0), ("pink", -1), ("brown", -2)])
def test_noise_has_its_spectrum(color, slope):
    x = make_noise(2**16 + 1, color, random_state=0)
    f, power = signal.welch(x, nperseg=4096)
    assert np.polyfit(np.log(f[4:400]), np.log(power[4:400]), 1)[0] == pytest.approx(slope, abs=0.1)
    assert (len(x), x.mean(), x.std(ddof=1)) == pytest.approx((2**16 + 1, 0, 1))


def test_seeds_repeat_and_differ():
    assert (make_noise(50, random_state=1) == make_noise(50, random_state=1)).all()
    assert (make_noise(50, random_state=1) != make_noise(50, random_state=2)).all()
    assert (make_noise(50) != make_noise(50)).all()


def test_respiration_comes_with_the_same_rr():
    X, y = make_cohort(5, n_beats=(300, 400), random_state=0)
    paired, _ = make_cohort(5, n_beats=(300, 400), respiration=True, random_state=0)
    assert X.index.equals(y.index)
    assert X.map(len).between(300, 400).all()
    assert X.map(len).nunique() > 1
    assert (np.concatenate(X.tolist()) == np.concatenate(paired["rr"].tolist())).all()
    assert all(np.corrcoef(*pair)[0, 1] > 0.1 for pair in paired.to_numpy())


def test_groups_differ_in_dynamics_alone_and_overlap():
    X, y = make_cohort(600, n_beats=3000, random_state=0)
    assert roc_auc_score(y, X.map(np.mean)) == pytest.approx(0.5, abs=0.07)
    assert roc_auc_score(y, X.map(np.var)) == pytest.approx(0.5, abs=0.07)
    entropy = MultiscaleSampleEntropy(1).transform(X)[:, 0]
    assert 0.75 < roc_auc_score(y == "sedentary", entropy) < 0.95


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: make_noise(1), "n_samples.*1"),
        (lambda: make_noise(9, "blue"), "'blue'"),
        (lambda: make_cohort(0), "n_subjects.*0"),
        (lambda: make_cohort(n_beats=(9, 5)), "n_beats.*5"),
        (lambda: make_cohort(n_beats=(1, 2, 3)), r"n_beats.*\(1, 2, 3\)"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
