"""A result is written back with the new flows, and with nothing else changed."""

import difflib
import json
import re
import runpy
import shutil

import pytest
import yaml
from support import SAMPLES, run

import waterplug
from waterplug.model.errors import UsageError

FOLDER = SAMPLES / "solvers"
LIMITS = FOLDER / "plant.limits.yaml"
SPREAD = ("F", "Fw: FW -> *", "Fd: * -> WW")
WRITABLE = [
    "pyomo.json",
    "pyomo.yaml",
    "gurobi.sol",
    "gurobi.json",
    "scip.sol",
    "highs_raw.sol",
    "highs_pretty.sol",
    "cbc.sol",
    "cplex.sol",
    "docplex.json",
    "xpress.slx",
    "pulp.json",
    "printed.txt",
]
# Each operation on freshwater alone, at load / max_out, rounded up.
ALONE = {"Rinse": 25, "Bleach": 34, "Dye_bath": 30, "Scour": 30, "Scrubber": 7.15, "Washdown": 3.34}
NO_REUSE = {pair: flow for n, flow in ALONE.items() for pair in (("FW", n), (n, "WW"))}


def rewritten(network, flows, path):
    waterplug.write(network.with_flows(flows), path)
    return path.read_bytes().decode()


@pytest.mark.parametrize("name", [*WRITABLE, "highs_sparse.sol"])
def test_an_unchanged_network_keeps_its_bytes(name, tmp_path):
    run("convert", FOLDER / name, tmp_path / name, "--limits", LIMITS)
    assert (tmp_path / name).read_bytes() == (FOLDER / name).read_bytes()


@pytest.mark.parametrize("name", [*WRITABLE, "highs_sparse.sol"])
def test_one_new_flow_changes_one_number(name, tmp_path):
    network = waterplug.read(FOLDER / name, limits=LIMITS)
    new = rewritten(network, {**network.flows, ("FW", "Rinse"): 26.5}, tmp_path / name)
    words = difflib.ndiff((FOLDER / name).read_text().split(), new.split())
    changes = [re.sub(r'value=|[",}]|\.0\b', "", word) for word in words if word[0] in "+-"]
    assert sorted(changes) == ["+ 26.5", "- 25"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", WRITABLE)
def test_flows_are_removed_added_and_rerated(name, line_end, saved, tmp_path, caplog):
    source = saved((FOLDER / name).read_text().replace("\n", line_end), name)
    out = tmp_path / f"new_{name}"
    text = rewritten(waterplug.read(source, limits=LIMITS), NO_REUSE, out)
    assert waterplug.read(out).flows == NO_REUSE
    assert text.count("\n") == text.count(line_end)
    stale = next(message for message in caplog.messages if "may no longer fit" in message)
    assert "Fin" in stale
    assert "the objective value" in stale or name in ("xpress.slx", "pulp.json", "printed.txt")
    assert "does not have" not in caplog.text


@pytest.mark.parametrize(
    ("name", "load"), [("pyomo.json", json.loads), ("pyomo.yaml", yaml.safe_load)]
)
def test_another_parser_finds_the_new_flows_in_pyomo_results(name, load, tmp_path):
    text = rewritten(waterplug.read(FOLDER / name, limits=LIMITS), NO_REUSE, tmp_path / name)
    values = {k: v["Value"] for k, v in load(text)["Solution"][1]["Variable"].items()}
    flows = {label: value for label, value in values.items() if label[:2] == "F[" and value}
    assert flows == {f"F[{tail},{head}]": flow for (tail, head), flow in NO_REUSE.items()}


@pytest.mark.parametrize("dump", [json.dumps, yaml.safe_dump])
def test_pyomo_leaves_out_a_zero_value_beside_its_reduced_cost(dump, read, tmp_path):
    variables = {"F[FW,P1]": {"Value": 2}, "F[FW,P2]": {"Rc": 1}}
    network = read(dump({"Solution": [{"Variable": variables}], "Solver": [{"Status": "ok"}]}))
    assert network.flows == {("FW", "P1"): 2}
    text = rewritten(network, {("FW", "P1"): 2, ("FW", "P2"): 3}, tmp_path / "new.sol")
    assert yaml.safe_load(text)["Solution"][0]["Variable"]["F[FW,P2]"] == {"Value": 3, "Rc": 1}


def test_scip_loads_the_written_file(tmp_path):
    scip = pytest.importorskip("pyscipopt").Model()
    scip.hideOutput()
    network = waterplug.read(FOLDER / "scip.sol", limits=LIMITS)
    rewritten(network, NO_REUSE, tmp_path / "new.sol")
    variables = {pair: scip.addVar("F({}_{})".format(*pair)) for pair in NO_REUSE}
    solution = scip.readSolFile(str(tmp_path / "new.sol"))
    assert {pair: solution[variable] for pair, variable in variables.items()} == NO_REUSE


def test_highs_loads_the_written_file(tmp_path):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    fresh, _ = (highs.addVariable(lb=3, name=name) for name in ("F(FW,P1)", "F(P1,WW)"))
    highs.minimize(fresh)
    highs.writeSolution(str(tmp_path / "old.sol"), 0)
    flows = {("FW", "P1"): 4.5, ("P1", "WW"): 4.25}
    rewritten(waterplug.read(tmp_path / "old.sol"), flows, tmp_path / "new.sol")
    assert highs.readSolution(str(tmp_path / "new.sol"), 0) == highspy.HighsStatus.kOk
    assert list(highs.getSolution().col_value) == [4.5, 4.25]


@pytest.mark.parametrize("name", ["gurobi.sol", "highs_raw.sol", "highs_pretty.sol"])
def test_a_connection_that_the_model_lacks_is_added_with_a_notice(name, tmp_path, caplog):
    flows = {**NO_REUSE, ("Scour", "Scour"): 2}
    rewritten(waterplug.read(FOLDER / name, limits=LIMITS), flows, tmp_path / name)
    assert waterplug.read(tmp_path / name).flows == flows
    assert "which the model does not have" in caplog.text


@pytest.mark.parametrize("pair", [("Scour", "Scour"), ("FW", "WW")])
def test_the_first_connection_of_its_kind_is_pointed_out(pair, tmp_path, caplog):
    network = waterplug.read(FOLDER / "pyomo.json", limits=LIMITS)
    rewritten(network, {**network.flows, pair: 2}, tmp_path / "new.json")
    assert "F has no other connection like {} -> {}".format(*pair) in caplog.text


def test_the_sparse_style_of_highs_cannot_take_a_new_variable(tmp_path):
    network = waterplug.read(FOLDER / "highs_sparse.sol", limits=LIMITS)
    with pytest.raises(UsageError, match="column number"):
        rewritten(network, NO_REUSE, tmp_path / "new.sol")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("form", "flow"),
    [
        ("F['{}','{}']", ()),
        ("F({}_{})", ()),
        ("F(_{}___{}_)", ()),
        ("F_{}_{}", ()),
        ("F[{}][{}]", ()),
        ("FWp1p2[{},{}].flow", ()),
        ("{}.{}", ()),
        ("F[p1,{1},{0}]", ["F[p1,*,*]: * <- *"]),
    ],
)
def test_a_new_variable_is_spelled_like_the_others(form, flow, read, tmp_path):
    pairs = [("FW", "p1"), ("p1", "p2"), ("p2", "WW")]
    network = read("# start\n" + "".join(f"{form.format(*pair)} 20\n" for pair in pairs), *flow)
    text = rewritten(network, {**network.flows, ("FW", "P2"): 1.5}, tmp_path / "new.sol")
    assert f"\n{form.format('FW', 'p2')} 1.5\n" in text


def test_each_new_connection_goes_in_the_variable_of_its_kind(read, tmp_path):
    flows = {("FW", "P2"): 4, ("P2", "P1"): 2, ("P1", "WW"): 3}
    text = rewritten(
        read("Fw[P1] 20\nF[P1,P2] 20\nFd[P2] 20\n", *SPREAD), flows, tmp_path / "a.sol"
    )
    assert text == "Fw[P2] 4\nFw[P1] 0\nF[P2,P1] 2\nF[P1,P2] 0\nFd[P1] 3\nFd[P2] 0\n"
    text = rewritten(read("A[FW,P1] 20\nB[P1,P2] 20\nC[P2,WW] 20\n"), flows, tmp_path / "b.sol")
    assert {"A[FW,P2] 4", "B[P2,P1] 2", "C[P1,WW] 3"} < set(text.splitlines())


def test_a_connection_that_no_variable_can_hold_is_refused(read, tmp_path):
    network = read("a 20\nb 20\n", "a: FW -> P1", "b: P1 -> WW")
    with pytest.raises(UsageError, match="no flow variable can hold the new connection FW -> P2"):
        rewritten(network, {**network.flows, ("FW", "P2"): 1}, tmp_path / "new.sol")


@pytest.mark.parametrize(
    ("form", "new"),
    [
        ("F[{},{}]", "F[RO_reject,WW]"),
        ("F_{}_{}", "F_RO_reject_WW"),
        ("F_('{}',_'{}')", "F_('RO_reject',_'WW')"),
    ],
)
def test_a_membranes_reject_is_spelled_as_a_solver_would(form, new, read, tmp_path):
    limits = "contaminants: [Salt]\ntreatments: {RO: {recovery: 0.75, rejection: {Salt: 0.9}}}"
    text = "".join(f"{form.format(*pair)} 8\n" for pair in [("FW", "RO"), ("RO", "WW")])
    flows = {("FW", "RO"): 8, ("RO", "WW"): 6, ("RO reject", "WW"): 2}
    assert f"{new} 2\n" in rewritten(read(text, limits=limits), flows, tmp_path / "new.sol")


def test_a_name_that_needs_linopys_number_is_not_made_up(read, tmp_path):
    network = read("objective value: 5\nF(FW,P1)#0 5\nF(P1,WW)#3 5\n")
    with pytest.raises(UsageError, match=r"F\(FW,P2\) is not in the file.*linopy"):
        rewritten(network, {("FW", "P2"): 5, ("P2", "WW"): 5}, tmp_path / "new.sol")


@pytest.mark.parametrize("header", ['"Val"', "value"])
def test_a_set_of_files_with_a_scalar_is_edited(header, saved, tmp_path):
    files = saved('"i","j","Val"\n"FW","P1",20\n', "F.csv"), saved(f"{header}\r\n20\r\n", "out.csv")
    network = waterplug.read(*files, flow=["F", "out: P1 -> WW"])
    for flow in (20, 7.5):
        rewritten(network, {("FW", "P1"): 7.5, ("P1", "WW"): flow}, tmp_path / "new.csv")
        assert (tmp_path / "new.out.csv").read_bytes().decode() == f"{header}\r\n{flow}\r\n"


def test_a_new_gdxdump_row_has_every_field(read, tmp_path, caplog):
    head = '"i","j","Val","Marginal","Lower","Upper","Scale"\n'
    network = read(head + '"FW","P1",20,7,0,90,1\n', "F", name="F.csv")
    text = rewritten(network, {("FW", "P2"): 2.5}, tmp_path / "new.csv")
    assert text == head + '"FW","P1",0,7,0,90,1\n"FW","P2",2.5,0,0,Inf,1\n'
    assert "the marginals" in caplog.text


@pytest.mark.parametrize("in_place", [False, True])
def test_several_gdxdump_files_are_all_written(in_place, tmp_path):
    files = [
        shutil.copy(FOLDER / "gdxdump" / f"{name}.csv", tmp_path) for name in ("F", "Fw", "Fd")
    ]
    network = waterplug.read(*files, limits=LIMITS, flow=SPREAD).with_flows(NO_REUSE)
    paths = waterplug.write(network, files[0] if in_place else tmp_path / "new.csv")
    names = ["F.csv", "Fw.csv", "Fd.csv"] if in_place else ["new.csv", "new.Fw.csv", "new.Fd.csv"]
    assert [path.name for path in paths[:3]] == names
    assert waterplug.read(*paths[:3], limits=LIMITS, flow=SPREAD).flows == NO_REUSE


@pytest.mark.parametrize("extra", ["0", "3%"])
def test_simplified_flows_satisfy_the_pyomo_model_that_gave_them(extra, tmp_path):
    pytest.importorskip("pyomo")
    model = runpy.run_path(str(FOLDER / "model.py"))
    solved, simpler = tmp_path / "solved.json", tmp_path / "simpler.json"
    model["solve"](solved)
    flags = ("--limits", LIMITS, "--extra-freshwater", extra, "--json")
    report = json.loads(run("simplify", solved, "-o", simpler, *flags).stdout)
    assert report["after"]["connections"] < report["before"]["connections"]
    assert model["verify"](simpler) == pytest.approx(report["after"]["freshwater"], rel=1e-5)

    network = waterplug.read(simpler)
    rewritten(network, {pair: 0.999 * flow for pair, flow in network.flows.items()}, simpler)
    assert model["verify"](simpler) is None
