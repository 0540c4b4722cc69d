"""The files that the solvers wrote, and the ways in which a solve can fail."""

import random
import re

import pytest
from support import SAMPLES, run

import waterplug
from waterplug.formats.origin import origin_of
from waterplug.model.errors import InfeasibleError, InputError, UsageError

FOLDER = SAMPLES / "solvers"
LIMITS = FOLDER / "plant.limits.yaml"
SPREAD = ("F", "Fw: FW -> *", "Fd: * -> WW")
FORMATS = {
    "pyomo.json": "pyomo",
    "pyomo.yaml": "pyomo",
    "pyomo_display.txt": "pyomo-display",
    "gurobi.sol": "gurobi-sol",
    "gurobi.json": "gurobi-json",
    "scip.sol": "scip",
    "highs_raw.sol": "highs-raw",
    "highs_sparse.sol": "highs-raw",
    "highs_pretty.sol": "highs-pretty",
    "gams.lst": "gams-listing",
    "gams_transfer.csv": "gams-transfer",
    "cbc.sol": "cbc",
    "cplex.sol": "cplex-sol",
    "docplex.json": "docplex-json",
    "printed.txt": "name-value",
    "pulp.json": "pulp-json",
    "xpress.slx": "xpress-slx",
}


def flow_for(name):
    return SPREAD if name == "gams.lst" else ()


@pytest.mark.parametrize(("name", "format"), FORMATS.items())
def test_each_sample_is_feasible_at_the_solvers_objective(name, format, tmp_path):
    nameless = tmp_path / "result"
    nameless.write_bytes((FOLDER / name).read_bytes())
    network = waterplug.read(nameless, limits=LIMITS, flow=flow_for(name))
    assert origin_of(network).format.name == format
    assert network.freshwater == pytest.approx(81, rel=1e-5)
    flags = [word for option in flow_for(name) for word in ("--flow", option)]
    run("check", FOLDER / name, "--limits", LIMITS, *flags)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("pyomo.json", "pyomo.yaml"),
        ("pyomo.json", "pyomo_display.txt"),
        ("gurobi.sol", "gurobi.json"),
        ("highs_raw.sol", "highs_pretty.sol"),
        ("highs_raw.sol", "highs_sparse.sol"),
        ("scip.sol", "gams.lst"),
        ("pulp.json", "printed.txt"),
        ("pulp.json", "gams_transfer.csv"),
    ],
)
def test_two_layouts_of_one_solution_agree(first, second):
    one, other = (
        waterplug.read(FOLDER / name, limits=LIMITS, flow=flow_for(name)).flows
        for name in (first, second)
    )
    assert other == pytest.approx(one, abs=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", FORMATS)
def test_a_file_saved_on_windows_reads_the_same(name, encoding, tmp_path):
    (tmp_path / name).write_text((FOLDER / name).read_text(), encoding=encoding, newline="\r\n")
    ours, theirs = (
        waterplug.read(folder / name, limits=LIMITS, flow=flow_for(name))
        for folder in (FOLDER, tmp_path)
    )
    assert ours.flows == theirs.flows


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pyomo.json", 'condition": "optimal"', 'condition": "infeasible"'),
        ("pyomo.yaml", "condition: optimal", "condition: infeasibleOrUnbounded"),
        ("pyomo.yaml", "Status: optimal", "Status: infeasible"),
        ("gurobi.json", '"Status": 2', '"Status": 3'),
        ("gurobi.json", '"Status": 2', '"Status": "4"'),
        ("scip.sol", "objective value", "solution status: infeasible\nobjective value"),
        ("highs_raw.sol", "Optimal", "Infeasible"),
        ("highs_raw.sol", "Feasible\nObjective", "Infeasible\nObjective"),
        ("highs_pretty.sol", "Optimal", "Primal infeasible or unbounded"),
        ("cbc.sol", "Optimal", "Integer infeasible"),
        ("cplex.sol", 'String="optimal"', 'String="infeasible"'),
        ("cplex.sol", 'primalFeasible="1"', 'primalFeasible="0"'),
        ("printed.txt", "Optimal", "Infeasible"),
        ("printed.txt", "Status: Optimal", "status = -1"),
        ("pulp.json", '"status": 1', '"status": -1'),
    ],
)
def test_an_infeasible_status_is_refused_whatever_the_values(name, old, new, saved):
    path = saved((FOLDER / name).read_text().replace(old, new), name)
    with pytest.raises(InfeasibleError, match=rf"{name}:\d+.*solver-status.*(?i:infeasible)"):
        waterplug.read(path, limits=LIMITS)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("pyomo.yaml", "condition: optimal", "condition: maxTimeLimit"),
        ("pyomo.json", '"Lower bound": 81.0', '"Lower bound": -Infinity'),
        ("gurobi.json", '"Status": 2', '"Status": 9'),
        ("scip.sol", "objective value", "solution status: time limit reached\nobjective value"),
        ("highs_raw.sol", "Optimal", "Time limit reached"),
        ("cbc.sol", "Optimal", "Stopped on time"),
        ("cplex.sol", 'String="optimal"', 'String="time limit exceeded"'),
        ("pulp.json", '"sol_status": 1', '"sol_status": 2'),
    ],
)
def test_a_solve_that_ran_out_of_time_is_read(name, old, new, saved):
    text = (FOLDER / name).read_text()
    assert old in text
    network = waterplug.read(saved(text.replace(old, new), name), limits=LIMITS)
    assert network.freshwater == pytest.approx(81)


@pytest.mark.parametrize("style", [0, 1, 4])
@pytest.mark.parametrize("most", [1, 0])
def test_what_highs_writes_for_a_model_with_a_binary(style, most, tmp_path):
    import highspy

    highs = highspy.Highs()
    highs.silent()
    fresh, waste = (highs.addVariable(lb=3, name=name) for name in ("F(FW,P1)", "F(P1,WW)"))
    built = highs.addIntegral(ub=most, name="built")
    highs.addConstr(fresh <= 10 * built)
    highs.minimize(fresh + waste)
    highs.writeSolution(str(path := tmp_path / "mip.sol"), style)
    if most:
        assert waterplug.read(path).flows == {("FW", "P1"): 3, ("P1", "WW"): 3}
    else:
        with pytest.raises(InfeasibleError):
            waterplug.read(path)


def test_pyomo_results_with_no_solution_say_so(saved):
    text = (FOLDER / "pyomo.yaml").read_text().partition("Solution: ")[0]
    with pytest.raises(InputError, match=r"holds no variable.*\n.*store_to"):
        waterplug.read(saved(text, "results.yaml"), limits=LIMITS)


def test_a_highs_file_that_was_cut_short_is_refused(saved):
    text = "".join((FOLDER / "highs_raw.sol").read_text().splitlines(keepends=True)[:12])
    with pytest.raises(InputError, match="48 columns are announced, and 5 follow"):
        waterplug.read(saved(text), limits=LIMITS)


@pytest.mark.parametrize(
    ("name", "message"), [("cplex.sol", "not valid XML"), ("xpress.slx", "without ENDATA")]
)
def test_a_file_that_lacks_its_end_is_refused(name, message, saved):
    text = "".join((FOLDER / name).read_text().splitlines(keepends=True)[:-3])
    with pytest.raises(InputError, match=message):
        waterplug.read(saved(text, name), limits=LIMITS)


def test_cbc_stopped_before_an_integer_solution_is_refused(saved):
    status = "Stopped on time (no integer solution - continuous used)"
    with pytest.raises(InfeasibleError, match="no integer solution"):
        waterplug.read(saved((FOLDER / "cbc.sol").read_text().replace("Optimal", status)))


def test_cbc_rows_are_not_its_variables(read):
    lines = ["0 cap_FW_P1 99 0", "1 cap_P1_WW 99 0", "0 F_FW_P1 5 0", "1 F_P1_WW 5 0"]
    assert read("\n".join(["Optimal - objective value 5", *lines])).freshwater == 5


def test_xpress_escapes_and_other_values(read):
    text = "* Names escaped using: @\nNAME m\n C F(FW,P@201) 3\n R F(FW,P@201) 7\nENDATA\n"
    assert read(text, name="run.slx", limits=["P 1"]).flows == {("FW", "P 1"): 3}


def damaged(text, chance):
    pieces = re.findall(r"\w+|\s+|.", text)
    odd = ["", "\n", " ", "_", ".", ",", ":", "(", "]", "'", '"', "#", "-", "1e999", "nan", "é"]
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(pieces))
        span = chance.choice([0, 1, 1, 1, 30])
        pieces[at : at + span] = [chance.choice([chance.choice(odd), chance.choice(pieces)])]
    return "".join(pieces)


@pytest.mark.parametrize("name", [*FORMATS, "gdxdump/F.csv"])
def test_a_damaged_file_raises_only_our_own_errors(name, saved):
    chance, text = random.Random(name), (FOLDER / name).read_text()
    limits, refused = waterplug.read(LIMITS), 0
    for _ in range(40):
        path = saved(damaged(text, chance), name.replace("/", "_"))
        try:
            waterplug.read(path, limits=chance.choice([limits, None]), flow=flow_for(name))
        except (InputError, InfeasibleError, UsageError):
            refused += 1
    assert refused
