import numpy as np
import pytest

import vscopf
from vscopf._grid.network import Network
from vscopf._studies.stochastic.samples import Distribution

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")


def test_draws_have_the_spread_and_the_correlation():
    case = vscopf.load_case("case9")
    distribution = Distribution(Network(case), {5: 0.1, 7: 0.02}, 0.6)
    loads = np.array([s.load for s in distribution.draw(4000, np.random.SeedSequence(0))])
    factors = loads[:, [4, 6, 8]] / case.bus[[4, 6, 8], 2:4]
    np.testing.assert_allclose(factors[..., 0], factors[..., 1])
    np.testing.assert_allclose(factors[..., 0].std(axis=0), [0.1, 0.02, 0], rtol=0.05)
    assert np.corrcoef(factors[:, :2, 0].T)[0, 1] == pytest.approx(0.6, abs=0.03)


def test_a_seed_repeats_and_unseen_samples_are_others():
    first, again, other = (
        vscopf.stochastic("case9", samples=3, spread=0.05, unseen_samples=3, seed=seed)
        for seed in (1, 1, 2)
    )
    assert first.cost == again.cost != other.cost
    assert not np.isin(first.trial.samples.load_mw, first.sample_table.load_mw).any()


@pytest.mark.parametrize(
    "text",
    [
        "sample,scale,probability,gen 3\na,1,0.25,40\nb,0.9,0.75,70\n",
        "Scenario;Load (MW);Weight (%);Solar at bus 3 (kW)\na;315;25;40000\nb;283,5;75;70000\n",
        "name,bus,MW,weight,gen 3\na,5,90,1,40\na,7,100,,\nb,5,80,3,70\nb,7,78.5,3,70\n",
    ],
)
def test_spellings_of_weights_and_available_output(text, tmp_path):
    (tmp_path / "samples.csv").write_text(text)
    samples = vscopf.stochastic("case9", tmp_path / "samples.csv").samples
    assert [s.weight for s in samples] == pytest.approx([0.25, 0.75])
    assert [s.available_mw[2] for s in samples] == pytest.approx([40, 70])
    assert [s.load_mw for s in samples] == pytest.approx([315, 283.5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,scale,weight\na,1,1\nb,1.1,-2\n", "line 3.*'weight' of sample b is negative"),
        ("name,scale,weight\na,1,0\nb,1.1,0\n", "all 0"),
        ("name,scale,gen 9\na,1,5\n", "no gen 9"),
        ("name,scale,wind at bus 5\na,1,5\n", "bus 5 has no generator"),
        ("name,scale,wind\na,1,5\n", "names no generator"),
        ("name,scale,gen 3\na,1,\n", "is empty"),
        ("name,scale,gen 3,wind at bus 3\na,1,5,5\n", "more than one column"),
        ("name,scale,gen 1\na,1,5\n", "slack"),
        ("name,scale\n", "no scenarios"),
    ],
)
def test_bad_tables(text, cause, tmp_path):
    (tmp_path / "samples.csv").write_text(text)
    with pytest.raises((vscopf.CaseError, vscopf.OptionError), match=cause):
        vscopf.stochastic("case9", tmp_path / "samples.csv")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "there are no samples"),
        ({"spread": 0.05, "samples": 0}, "samples must be"),
        ({"spread": 5}, "spread must be from 0 to 1"),
        ({"spread": 0.05, "correlation": -0.5}, "correlation"),
        ({"spread": 0.05, "samples": 10**12}, "MB of memory"),
        ({"spread": 0.05, "unseen_samples": 10**14}, "MB of memory"),
        ({"spread": 0.05, "holdout": 0.2}, "holdout applies only"),
        ({"loads": [1, 1.1], "spread": 0.05}, "spread applies only"),
        ({"loads": [1, 1.1], "weights": [1, -1]}, r"weights\[1\]"),
        ({"loads": [1, 1.1], "weights": [1]}, "each of 2 samples"),
        ({"loads": [1, 1.1], "available": {7: [1, 2]}}, "no gen has index 7"),
        ({"loads": [1, 1.1], "holdout": 0.9}, "none to plan for"),
        ({"loads": [1, 1.1], "memory_limit_mb": 0.1}, "MB of memory"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(vscopf.OptionError, match=cause):
        vscopf.stochastic("case9", **options)
