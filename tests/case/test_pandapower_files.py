"""pandapower's JSON files, and its exports for MATPOWER and PYPOWER."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import vscopf
from vscopf._case.columns import TABLES, Bus, Gen
from vscopf._cli.main import main

pp = pytest.importorskip("pandapower")
pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("ignore::vscopf._support.errors.CaseWarning")

from pandapower import control  # noqa: E402
from pandapower.control.util.auxiliary import (  # noqa: E402
    create_q_capability_characteristics_object,
)
from pandapower.converter.matpower import to_mpc  # noqa: E402
from pandapower.converter.pypower import to_ppc  # noqa: E402

from case.nets import assert_like_runpp, feeder  # noqa: E402


@pytest.fixture(scope="module")
def saved():
    return pp.to_json(feeder())


def with_entries(saved, **entries):
    document = json.loads(saved)
    document["_object"] |= entries
    return json.dumps(document)


def table(columns, *rows, **more):
    content = json.dumps({"columns": columns, "index": list(range(len(rows))), "data": rows})
    signature = {"_module": "pandas.core.frame", "_class": "DataFrame", "orient": "split"}
    return signature | {"_object": content} | more


def assert_close(found, expected):
    """to_json keeps 15 digits."""
    for name in TABLES:
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), rtol=1e-12)
    for name in ("base_mva", "bus_names", "unmodelled", "notes"):
        assert getattr(found, name) == getattr(expected, name)


def test_a_json_file_gives_the_case_of_its_net(read):
    net = feeder()
    net.f_hz = np.float64(60)
    low = pp.create_bus(net, 20, index=9, name="Süd", geodata=(1, 2))
    pp.create_transformer(net, 2, low, "40 MVA 110/20 kV", tap_pos=2)
    pp.create_gen(net, 1, 10, id_q_capability_characteristic=0, curve_style="straightLineYValues")
    net["q_capability_curve_table"] = pd.DataFrame(
        {"id_q_capability_curve": 0, "p_mw": [0, 20], "q_min_mvar": -5, "q_max_mvar": [30, 10]}
    )
    create_q_capability_characteristics_object(net)
    pp.create_pwl_cost(net, 0, "gen", [[0, 5, 20], [5, 60, 40]])
    pp.create_dcline(net, 0, 2, 20, 1, 0.2, 1.02, 1.02)
    control.ContinuousTapControl(net, 0, 1.0)
    pp.set_user_pf_options(net, trafo_model="pi")
    net["heat_pump"] = pd.DataFrame({"bus": [1]})
    case = read(pp.to_json(net), "grid.json")
    assert_close(case, vscopf.load_case(net))
    assert (case.name, case.unmodelled, case.gen[1, Gen.QMAX]) == ("grid", ("heat_pump",), 20)
    assert any("controllers were not run" in note for note in case.notes)


def test_a_file_that_pandapower_ships():
    path = Path(pp.pp_dir, "networks", "mv_oberrhein.json")
    assert_close(vscopf.load_case(path), vscopf.load_case(pp.from_json(str(path))))


def test_a_file_of_pandapower_2(read, saved):
    columns = ["bus", "p_mw", "q_mvar", "const_z_percent", "const_i_percent", "scaling"]
    load = table([*columns, "in_service"], [2, 60.0, 20.0, 30.0, 0.0, 1.0, True])
    controller = {"_module": "pandapower.control", "_class": "ConstControl", "_object": "{}"}
    old = with_entries(
        saved,
        version="2.13.1",
        format_version="2.13.0",
        load=load,
        controller=table(["object", "in_service"], [controller, True]),
    )
    case = read(old.encode("utf-16"), "old.json")
    assert case.bus[:, Bus.PD].tolist() == [0, 0, 60]
    assert case.unmodelled == ("voltage-dependent loads",)


def test_a_file_of_pandapower_3_0(read, saved):
    old = with_entries(saved, version="3.0.0", format_version="3.0.0")
    assert_close(read(old, "old.json"), vscopf.load_case(feeder()))


def test_nothing_that_a_file_names_is_imported(read, saved, tmp_path, monkeypatch):
    (tmp_path / "own_devices.py").write_text("class Device: pass\n")
    monkeypatch.syspath_prepend(tmp_path)
    device = {"_module": "own_devices", "_class": "Device", "_object": "{}"}
    text = with_entries(
        saved,
        device=device,
        function=device | {"_class": "function", "_object": "Device"},
        controller=table(["object", "in_service"], [device, True]),
        user_pf_options={"hook": device},
    )
    case = read(text, "grid.json")
    assert "own_devices" not in sys.modules
    assert case.unmodelled == ("device", "function")
    assert any("controllers were not run" in note for note in case.notes)


def test_a_curve_that_is_not_read_is_listed(read):
    net = feeder()
    pp.create_transformer(net, 2, pp.create_bus(net, 20), "40 MVA 110/20 kV")
    curve = control.SplineCharacteristic(net, [-9, 0, 9], [14, 15, 17])
    net.trafo = net.trafo.drop(columns="tap_dependency_table", errors="ignore").assign(
        tap_dependent_impedance=True, vk_percent_characteristic=curve.index
    )
    assert read(pp.to_json(net), "grid.json").unmodelled == ("characteristic",)


def test_json_refusals(read, saved):
    for text, cause in (
        (saved[:500], "not valid JSON"),
        ('{"bus": {"1": {"vm": 1}}}', "not a pandapower net"),
        ("[]", "not a pandapower net"),
        (with_entries(saved, f_hz="50"), "`f_hz` must be a positive number"),
        (with_entries(saved, load=5), "`load` is not a table"),
        (with_entries(saved, load=table(["p_mw"], ["x"], dtype={"p_mw": "float64"})), "`load`"),
        (with_entries(saved, version="99.0.0", format_version="99.0.0"), "newer"),
    ):
        with pytest.raises(vscopf.CaseError, match=rf"bad\.json: .*{cause}"):
            read(text, "bad.json")


def test_the_command_line_reads_json_and_does_not_replace_it(saved, tmp_path, capsys):
    path = tmp_path / "net.json"
    path.write_text(saved)
    assert main(["analyze", str(path)]) == 0
    assert "0.9278 pu at bus 3" in capsys.readouterr().out
    assert main(["analyze", str(path), "--json", str(path)]) != 0
    assert path.read_text() == saved


def lossy_feeder():
    net = feeder()
    pp.create_line_from_parameters(net, 0, 2, 9, 1, 1, 9, 1, g_us_per_km=90, in_service=False)
    pp.create_impedance(net, 0, 2, 0.02, 0.2, 90, gf_pu=0.01, bf_pu=0.02, gt_pu=0.03, bt_pu=0.01)
    return net


def test_a_mat_export_has_the_voltages_of_its_net(tmp_path):
    net, path = lossy_feeder(), tmp_path / "exported.mat"
    to_mpc(net, str(path), init="flat")
    case = vscopf.load_case(path)
    assert_like_runpp(case, net)
    assert any("placeholder" in note for note in case.notes)
    assert vscopf.solve(case.set_flow_limits(0), bound="none").verified


def test_an_export_for_the_opf_has_the_buses_and_gens_of_its_net():
    net = lossy_feeder()
    limits = {"min_p_mw": 0, "max_p_mw": 15, "min_q_mvar": 0, "max_q_mvar": 5}
    pp.create_ext_grid(net, 2, 1.0, -3)
    pp.create_sgen(net, 0, 5, controllable=True, **limits)
    pp.create_poly_cost(net, 0, "ext_grid", 30)
    direct = vscopf.load_case(net)
    exported = vscopf.load_case(to_mpc(net, init="flat")["mpc"])
    np.testing.assert_array_equal(exported.bus, direct.bus)
    np.testing.assert_array_equal(exported.gen, direct.gen)


def test_what_an_export_cannot_carry_is_listed():
    net = feeder()
    pp.create_svc(net, 2, 1, -10, 1.0, 90)
    pp.create_impedance(net, 0, 2, 0.1, 0.2, 100, xtf_pu=0.3)
    pp.create_load(net, 2, 1, const_z_p_percent=50)
    exported = to_ppc(net, init="flat", voltage_depend_loads=True)
    lost = ("asymmetric impedances", "svc", "voltage-dependent loads")
    assert vscopf.load_case(exported).unmodelled == lost
    net = feeder()
    pp.create_dcline(net, 0, 2, 20, 1, 0.2, 1.02, 1.02)
    assert vscopf.load_case(to_ppc(net, init="flat", mode="opf")).unmodelled == ("DC lines",)
