import numpy as np
import pytest
from scipy import stats

import vscopf
from independent import admittances, dense_sigma
from power_flow.oracles import pypower_flow, voltage_of
from stochastic.recheck import dispatched
from vscopf._results.trials import mean_of, share_of


def serves(case, schedule, mean_mw, sigma):
    """Whether PYPOWER's power flow at the set points keeps every limit."""
    gen = case.gen
    planned = schedule.pg_mw + schedule.share * (case.bus[:, 2].sum() - mean_mw)
    solved = pypower_flow(dispatched(case, planned.clip(gen[:, 9], gen[:, 8]), 0, schedule.vg))
    voltage, (_, y_from, y_to, ends) = voltage_of(solved), admittances(case)
    flows = [
        abs(voltage[end] * (y @ voltage)) for end, y in zip(ends.T, (y_from, y_to), strict=True)
    ]
    ranges = [
        (abs(voltage), case.bus[:, 12], case.bus[:, 11]),
        (solved["gen"][:, 1:3] / 100, gen[:, [9, 4]] / 100, gen[:, [8, 3]] / 100),
        (np.array(flows), 0, case.branch[:, 5] / 100),
        (dense_sigma(case, voltage), sigma, np.inf),
    ]
    return all(((low - 1e-6 <= x) & (x <= high + 1e-6)).all() for x, low, high in ranges)


def test_held_out_samples_against_pypower():
    case = vscopf.load_case("case9").set_flow_limits(135, branches=6)
    scales = {f"s{k}": s for k, s in enumerate(np.random.default_rng(0).uniform(0.8, 1.15, 24))}
    plan = vscopf.stochastic(case, scales, holdout=0.75, sigma=0.97, voltage_band=0.002)
    seen = [sample.name for sample in plan.samples]
    assert sorted([*seen, *plan.trial.samples.name]) == sorted(scales)
    mean_mw, outcomes = np.mean([sample.load_mw for sample in plan.samples]), set()
    for trial, schedule in ((plan.trial, plan.gen), (plan.mean_load_trial, plan.mean_load_gen)):
        table = trial.samples
        expected = [
            serves(case.scale_load(scales[name]), schedule, mean_mw, plan.sigma_required)
            for name in table.name
        ]
        assert table.at_set_points.tolist() == expected
        assert (table.within_band >= table.at_set_points).all()
        assert (table.sigma_min[table.within_band] >= plan.sigma_required * (1 - 1e-6)).all()
        assert trial.within_band.value == pytest.approx(table.within_band.mean())
        outcomes.update(expected)
    assert outcomes == {True, False}


def test_the_schedule_serves_its_own_samples_again():
    plan = vscopf.stochastic("case14", [0.9, 1, 1.1] * 6, holdout=0.3, margin=0.01, seed=2)
    assert {round(sample.load_mw / 259, 3) for sample in plan.samples} == {0.9, 1, 1.1}
    assert plan.trial.within_band.value == 1
    cost_at = {round(sample.load_mw): sample.cost for sample in plan.samples}
    tried = plan.trial.samples
    np.testing.assert_allclose(tried.cost, [cost_at[round(mw)] for mw in tried.load_mw], 1e-6)


def test_caution_buys_a_larger_share():
    drawing = {"samples": 20, "spread": 0.05, "correlation": 0.5, "unseen_samples": 40}
    plan = vscopf.stochastic("case14", **drawing, loading_margin=1.2, workers=1)
    assert plan.trial.within_band.low > plan.mean_load_trial.within_band.high
    capacity = vscopf.load_case("case14").gen[:, 8]
    np.testing.assert_allclose(plan.mean_load_gen.share, capacity / capacity.sum())


@pytest.mark.parametrize("hits", [0, 7, 40])
def test_the_interval_is_clopper_and_pearsons(hits):
    share = share_of(np.arange(40) < hits, np.full(40, 1 / 40))
    interval = stats.binomtest(hits, 40).proportion_ci(0.95, "exact")
    assert (share.low, share.high) == pytest.approx(interval)


def test_the_standard_error():
    values = np.random.default_rng(1).normal(size=30)
    mean = mean_of(np.append(values, np.nan), np.ones(31))
    assert (mean.value, mean.standard_error) == pytest.approx((values.mean(), stats.sem(values)))
