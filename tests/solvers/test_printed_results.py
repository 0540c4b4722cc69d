"""What scripts and Pyomo print: lines of name and value, and displays of a model."""

import pytest

import waterplug
from waterplug.io.detection import format_named
from waterplug.model.errors import InfeasibleError, InputError, UsageError

CHAIN = {("FW", "P1"): 20, ("P1", "P2"): 20, ("P2", "WW"): 20}
COLUMNS = "Key : Lower : Value : Upper : Fixed : Stale : Domain"
FORMS = [
    "F[{},{}] = {}",
    "F[{}, {}]={};",
    "F_{}_{} {}",
    "F_('{}',_'{}'): {}",
    '  "ship_{}_{}"={}',
    "F({},{}),{}",
    "arc[{},{}].flow\t{}",
    "F[{},{}] = {} m3/h",
]


def printed(form, flows=CHAIN):
    return "".join(form.format(*pair, flow) + "\n" for pair, flow in flows.items())


@pytest.fixture
def text(read):
    return lambda content, *flow, **more: read(content, *flow, name="run.txt", **more)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read_and_takes_a_new_line_like_the_others(form, text, tmp_path):
    network = text("Solving, please wait\nObjective value: 20\n" + printed(form) + "Done.\n")
    assert network.flows == CHAIN
    waterplug.write(network.with_flows(CHAIN | {("FW", "P2"): 2.5}), tmp_path / "new.txt")
    assert form.format("FW", "P2", 2.5) in (tmp_path / "new.txt").read_text().splitlines()


def test_a_stated_unit_is_honoured_in_reading_and_writing(text, tmp_path):
    network = text(printed("F[{},{}] = {}000 kg/h"))
    assert network.flows == CHAIN
    waterplug.write(network.with_flows(dict.fromkeys(CHAIN, 21)), tmp_path / "new.txt")
    assert (tmp_path / "new.txt").read_text().count("= 21000 kg/h") == 3


@pytest.mark.parametrize("line", ["F_P2_P1 = 5,7", "F_P2_P1 =", "F_P2_P1 = 5 or so", "F_P2_P1 5"])
def test_a_broken_line_of_a_variable_is_never_passed_over(text, line):
    with pytest.raises(InputError, match=r"run.txt:4"):
        text(printed("F_{}_{} = {}") + line)


@pytest.mark.parametrize("form", ["Status: {}\n{}", "{1}Status: {0}\n"])
def test_each_solve_has_its_own_status(text, form):
    values = printed("F[{},{}] = {}")
    both = form.format("Optimal", values) + form.format("Infeasible", values)
    with pytest.raises(InputError, match=r"2 solves.*\n.*--flow @1"):
        text(both)
    assert text(both, "@1").flows == CHAIN
    with pytest.raises(InfeasibleError):
        text(both, "@2")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("setup.txt", "max_line_length = 100\nmax_file_size = 5\nindent = 4\n"),
        ("pump.txt", "flow_rate_min = 1\nflow_rate_max = 5\nflow_temp_min = 1\n"),
        ("plot.dat", "x_axis_from = 0\nx_axis_to = 10\n"),
        ("router", "ROUTER_FW_MAJOR=2\nROUTER_FW_MINOR=3\n"),
        ("db.txt", "db_read_port: 1\ndb_write_port: 2\ndb_read_retries: 3\n"),
        ("gains.txt", "gain[0,1] = 2\ngain[1,0] = 3\n"),
        ("requirements.txt", "pytest_cov_x==1.0\npytest_xdist_y==2\n"),
        ("model.py", printed("F[{},{}] = {}")),
        ("site.toml", printed("F_{}_{} = {}")),
        ("site.ini", printed("F_{}_{} = {}")),
    ],
)
def test_settings_are_not_claimed(name, content):
    assert not format_named("name-value").recognise(waterplug.InputFile(name, content.encode()))


def table(name, values, more="", domain="Reals", indent=4):
    rows = [
        f"{key} : 0 : {value} : None : False : False : {domain}" for key, value in values.items()
    ]
    lines = [f"{name} : Size=1, Index=None{more}", *(f"    {row}" for row in [COLUMNS, *rows])]
    return "".join(f"{' ' * indent}{line}\n" for line in lines)


def test_each_pyomo_variable_has_its_own_unit(text, caplog):
    display = table("Fw", {"P1": 20000}, ", Units=kg/h")
    display += table("F", {("P1", "P2"): 480}, ", Units=m**3/d") + table("Fd", {"P2": 20})
    assert text(display, "F", "Fw: FW -> *", "Fd: * -> WW").flows == CHAIN
    assert "converted Fw from kg/h to t/h" in caplog.text


def test_a_stated_unit_stands_above_that_of_the_limits(text):
    limits = "units: {flow: kg/s}\ncontaminants: [C]\noperations: {P1: {load: {}}, P2: {load: {}}}"
    assert text(table("F", CHAIN, ", Units=t/h"), limits=limits).flows == pytest.approx(CHAIN)


@pytest.mark.parametrize("unit", ["mol/s", "kg", "ton/h"])
def test_a_unit_that_is_no_flow_is_refused(text, unit):
    with pytest.raises(InputError, match=f"F is in '{unit}'"):
        text(table("F", CHAIN, f", Units={unit}"))


def test_declared_switches_and_concentrations_are_no_rivals(text):
    relaxed = table("y", dict.fromkeys(CHAIN, 0.4), domain="Binary")
    display = relaxed + table("C", CHAIN, ", Units=mg/l") + table("F", CHAIN)
    assert text(display).flows == CHAIN
    with pytest.raises(UsageError, match="y is a binary variable"):
        text(display, "y")


@pytest.mark.parametrize("heading", ["Block fs.arc[{},{}]", "fs.arc[{},{}] : Active=True"])
@pytest.mark.parametrize("flow", [(), ("fs.arc.flow",), ("flow",)])
def test_the_indices_of_a_block_are_its_variables(text, heading, flow):
    blocks = (f"  {heading.format(*pair)}\n{table('flow', {None: 20})}" for pair in CHAIN)
    assert text("Model m\n" + "".join(blocks), *flow).flows == CHAIN


def test_a_model_that_is_displayed_twice_is_asked_about(text):
    both = "".join(f"Model m\n{table('F', dict.fromkeys(CHAIN, flow))}" for flow in (30, 20))
    with pytest.raises(InputError, match="2 solves"):
        text(both)
    assert text(both, "@2").flows == CHAIN
