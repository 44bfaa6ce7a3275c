import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import vscopf
from grids import appended, edited, random_case, reference
from stochastic.recheck import all_faults
from vscopf._cli.main import main

pytestmark = pytest.mark.filterwarnings("ignore::vscopf.CaseWarning")

DRAWN = {"samples": 8, "spread": 0.05, "correlation": 0.3, "unseen_samples": 0, "workers": 1}


@pytest.mark.parametrize("row", reference("samples"), ids=lambda row: row["case"])
def test_reference_costs(row):
    plan = vscopf.stochastic(row["case"], list(map(float, row["load_scales"].split())), workers=1)
    assert all_faults(row["case"], plan) == []
    assert plan.cost == pytest.approx(float(row["mean_cost"]), rel=1e-6)
    assert plan.separate_cost == pytest.approx(float(row["mean_cost_solved_separately"]), rel=1e-6)
    assert plan.cost * (1 - 1e-3) < plan.lower_bound <= plan.cost


@pytest.mark.parametrize("required", [{}, {"margin": 0.02}, {"loading_margin": 1.2}])
def test_one_sample_gives_the_cost_of_solve(required):
    plan, single = vscopf.stochastic("case14", [1], **required), vscopf.solve("case14", **required)
    assert plan.cost == pytest.approx(single.cost, rel=1e-7)
    assert plan.sigma_required == single.sigma_required
    capacity = vscopf.load_case("case14").gen[:, 8]
    np.testing.assert_allclose(plan.gen.share, capacity / capacity.sum())


@pytest.mark.parametrize(
    ("case", "required"),
    [
        ("case14", {"margin": 0.02}),
        ("case14", {"loading_margin": 1.2}),
        ("case14", {"margin": 0.01, "loading_margin": 1.1}),
        ("case39", {"loading_margin": 0.35}),
        ("case57", {"margin": 0.01}),
    ],
)
def test_every_sample_holds_what_is_required(case, required):
    plan = vscopf.stochastic(case, **DRAWN | {"spread": 0.02}, **required)
    assert all_faults(case, plan) == []
    assert plan.constrained
    assert plan.lower_bound <= plan.cost
    assert plan.cost >= plan.separate_cost * (1 - 1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_random_grids(seed):
    case = random_case(seed)
    assert all_faults(case, vscopf.stochastic(case, **DRAWN, seed=seed)) == []


def test_the_recheck_notices_another_schedule():
    plan = vscopf.stochastic("case14", [0.9, 1.1])
    plan.gen.share[1] += 0.01
    plan.gen.vg[2] -= 0.03
    assert {fault[0] for _, fault in all_faults("case14", plan)} == {"P", "V"}


def test_margin_is_over_the_mean_load():
    plan = vscopf.stochastic("case14", [0.9, 1.1], weights=[3, 1], margin=0.01)
    mean = vscopf.solve(vscopf.load_case("case14").scale_load(0.95))
    assert plan.sigma_required == pytest.approx(1.01 * mean.sigma_min, rel=1e-6)


def test_only_the_samples_that_need_it_get_a_constraint():
    plan = vscopf.stochastic("case14", {"light": 0.5, "heavy": 1.0}, loading_margin=1.2)
    assert plan.constrained == ("heavy",)


def test_a_weight_counts_as_a_repeated_sample():
    weighted = vscopf.stochastic("case30", [0.85, 0.9, 1], weights=[2, 1, 1])
    repeated = vscopf.stochastic("case30", [0.85, 0.85, 0.9, 1])
    assert weighted.cost == pytest.approx(repeated.cost, rel=1e-7)


def test_wind_gives_one_fraction_of_what_is_available(tmp_path):
    path = tmp_path / "samples.csv"
    path.write_text("name,scale,wind at bus 8 (MW),weight\na,1,10,1\nb,1.05,60,2\nc,0.9,35,1\n")
    case = vscopf.load_case("case14").set_costs(gens=4)
    plan = vscopf.stochastic(case, path, margin=0.01)
    assert all_faults(case, plan) == []
    np.testing.assert_allclose([s.gen.pg_mw[4] for s in plan.samples], [10, 60, 35], atol=1e-2)
    keywords = {"weights": [1, 2, 1], "available": {4: [10, 60, 35]}}
    assert vscopf.stochastic(case, [1, 1.05, 0.9], **keywords, margin=0.01).cost == plan.cost


def test_dispatchable_loads_and_generators_at_pq_buses_are_shared():
    load = [14, -10, -2, 0, -2, 1, 100, 1, 0, -10]
    case = appended(edited("case14", "bus", 7, 1, 1), gen=load, gencost=[2, 0, 0, 3, 0, 41, 0])
    assert all_faults(case, vscopf.stochastic(case, [0.9, 1, 1.1])) == []


def test_a_dc_line_carries_one_flow():
    case = appended("case14", dcline=[1, 14, 1, 5, 5, 0, 0, 1, 1, 0, 50, -9, 9, -9, 9, 0, 0.02])
    plan = vscopf.stochastic(case, [0.8, 1, 1.1])
    flows = [sample.dcline.pf_mw[0] for sample in plan.samples]
    assert min(flows) > 1
    assert np.ptp(flows) < 2e-4


def test_each_island_follows_its_own_load():
    one = vscopf.load_case("case9")
    bus, gen, branch = one.bus.copy(), one.gen.copy(), one.branch.copy()
    for numbers in (bus[:, :1], gen[:, :1], branch[:, :2]):
        numbers += 10
    both = appended(one, bus=bus, gen=gen, branch=branch, gencost=one.gencost)
    loads = [(70, 20), (90, 30), (120, 35)]
    alone = vscopf.stochastic(one, [{5: load} for load in loads])
    mirrored = [{5: first, 15: second} for first, second in zip(loads, loads[::-1], strict=True)]
    assert vscopf.stochastic(both, mirrored).cost == pytest.approx(2 * alone.cost, rel=1e-6)


def test_the_joint_bound_is_the_tighter_and_each_is_named():
    joint, separate = (
        vscopf.stochastic("case30", [0.85, 0.9, 0.95, 1], joint_bound=choice)
        for choice in (True, False)
    )
    assert (joint.bound, separate.bound) == ("joint", "separate")
    assert separate.lower_bound <= separate.separate_cost < joint.lower_bound <= joint.cost
    assert "over all samples" in str(joint)
    assert "separate bounds" in str(separate)


def test_a_sample_that_no_dispatch_serves_is_named():
    plan = vscopf.stochastic("case30", {"usual": 1, "peak": 1.2, "night": 0.8})
    assert (plan.status, plan.blocking, plan.gen) == ("infeasible", ("peak",), None)
    assert "peak" in plan.message


def test_samples_that_conflict_are_named_and_the_others_can_be_served():
    loads = {str(scale): scale for scale in (0.8, 0.85, 0.9, 1, 1.03)}
    plan = vscopf.stochastic("case57", loads, voltage_band=0, local_solver="native", workers=1)
    assert not plan.verified
    others = {name: scale for name, scale in loads.items() if name not in plan.blocking}
    assert 0 < len(others) < len(loads)
    assert all_faults("case57", vscopf.stochastic("case57", others, voltage_band=0)) == []


def test_the_time_limit_blames_no_sample():
    plan = vscopf.stochastic("case14", [0.9, 1], time_limit=0)
    assert (plan.status, plan.blocking) == ("unreached", ())
    assert "time limit" in plan.message


def test_executors_give_the_serial_result():
    distributed = pytest.importorskip("distributed")

    def run(**execution):
        options = DRAWN | {"unseen_samples": 12, "margin": 0.01, "workers": None} | execution
        return vscopf.stochastic("case14", **options).to_dict() | {"seconds": None}

    serial = run(workers=1)
    with ThreadPoolExecutor(2) as threads:
        assert run(executor=threads) == serial
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False, "protocol": "tcp"}
    with distributed.Client(n_workers=1, threads_per_worker=2, **local) as client:
        assert run(executor=client.get_executor()) == serial


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    drawing = "--samples 4 --spread 5% --unseen-samples 6 --seed 1 --loading-margin 120%"
    assert main(f"stochastic case14 {drawing} --json - --csv s.csv --plot s.svg".split()) == 0
    plan = json.loads(capsys.readouterr().out)
    assert plan["gap"] == pytest.approx(1 - plan["lower_bound"] / plan["cost"])
    assert {"bus", "pg_mw", "share", "vg"} <= plan["gen"].keys()
    assert {"name", "cost", "sigma_min", "bus", "gen"} <= plan["samples"][3].keys()
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 5
    assert (tmp_path / "s.svg").exists()
    (tmp_path / "loads.csv").write_text("hour,scale\n1,1\n2,1.2\n")
    assert main(["stochastic", "case30", "loads.csv"]) == 1
