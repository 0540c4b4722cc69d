"""Which variables are flows, and which nodes their indices name."""

import shlex

import pytest

from waterplug.model.errors import InputError, UsageError

CHAIN = {("FW", "P1"): 20, ("P1", "P2"): 20, ("P2", "WW"): 20}
PLAIN = "F[FW,P1] 20\nF[P1,P2] 20\nF[P2,WW] 20\n"
SPREAD = "Fw[P1] 20\nFw[P2] 0\nF[P1,P2] 20\nF[P2,P1] 0\nFd[P2] 20\nFin[P1] 20\nFin[P2] 20\n"
LIMITS = "contaminants: [Salt]\noperations: {P1: {load: {}}, P2: {load: {}}}\n"
MEMBRANE = LIMITS + "treatments: {RO: {recovery: 0.75, rejection: {Salt: 0.9}}}\n"
SPREAD_FLOW = ("F", "Fw: FW -> *", "Fd: * -> WW")


def spelled(form, flows=CHAIN):
    return "# Objective value = 1\n" + "".join(f"{form.format(*p)} {v}\n" for p, v in flows.items())


SPELLINGS = [
    "F[{},{}]",
    "F({},{})",
    "F({}_{})",
    "F[{}, {}]",
    "F({}.{})",
    "F['{}','{}']",
    'F["{}","{}"]',
    "F[('{}', '{}')]",
    "F[{}][{}]",
    "F_('{}',_'{}')",
    "F[{}->{}]",
    "arc[{},{}].flow",
    "F_{}_{}",
    "F.{}.{}",
    "F#{}#{}",
    "{}.{}",
    "F({},{})#12",
]


@pytest.mark.parametrize("form", SPELLINGS)
def test_each_spelling_gives_the_same_flows(read, form):
    assert read(spelled(form)).flows == CHAIN


@pytest.mark.parametrize("form", ["F[{},{}]", "F({}_{})", "F_{}_{}", "F['{}','{}']"])
def test_flow_option_is_enough_without_limits(read, form):
    network = read(spelled(form) + "C[P1,Salt] 100\n", "F", limits=None)
    assert network.flows == CHAIN
    assert not network.has_limits


def test_nodes_take_the_spelling_of_the_limits(read):
    text = "F(FW_cooling_TOWER) 5\nF(cooling_TOWER_T_101) 5\nF(T_101_K_che) 5\nF(K_che_WW) 5\n"
    assert list(read(text, limits=["Cooling tower", "T-101", "Küche"]).flows) == [
        ("FW", "Cooling tower"),
        ("Cooling tower", "T-101"),
        ("T-101", "Küche"),
        ("Küche", "WW"),
    ]


def test_quoted_indices_may_hold_commas_and_brackets(read):
    text = spelled("F['{}','{}']", {("FW", "a,b"): 2, ("a,b", "Tank (east)"): 2})
    assert ("a,b", "Tank (east)") in read(text, limits=["a,b", "Tank (east)"]).flows


def test_two_ways_to_split_a_name_are_both_named(read):
    with pytest.raises(InputError, match=r"F\(A_B_C\) could be A -> B_C or A_B -> C"):
        read("F(A_B_C) 5\n", limits=["A", "A_B", "B_C", "C"])
    with pytest.raises(InputError, match=r"FW -> Dye_bath or FW_Dye -> bath\n.*a limits file"):
        read("F(FW_Dye_bath) 5\n", "F", limits=None)


def test_a_lone_candidate_is_named_in_a_notice(read, caplog):
    read(PLAIN + "C[P1,Salt] 100\nFin[P1] 20\nFin[P2] 20\n")
    assert caplog.text.rstrip().endswith("took the flows from F")


@pytest.mark.parametrize("text", [PLAIN + "C[P1,P2] 100\n", "C[P1,P2] 100\n" + PLAIN])
def test_rivals_are_asked_about_and_the_hint_names_the_one_that_balances(read, text):
    with pytest.raises(InputError, match=r"any of [FC] and [FC]\n.*with --flow F$"):
        read(text)
    assert read(text, "f").flows == CHAIN


def test_the_hint_does_not_choose_between_rivals_that_both_balance(read):
    with pytest.raises(InputError, match=r"any of F and G\n.*with --flow$"):
        read(PLAIN + PLAIN.replace("F[", "G["))


@pytest.mark.parametrize("limits", [["P1", "P2"], None])
@pytest.mark.parametrize(
    "switches",
    ["y[FW,P1] 1\ny[P1,P2] 0.999995\ny[P2,P1] 4e-6\n", "y[P2,P1] 1\n", "y[P2,P1] 1\ny[P1,P2] 1\n"],
)
def test_switches_are_left_out(read, switches, limits, caplog):
    assert read(switches + PLAIN, limits=limits).flows == CHAIN
    assert caplog.text.rstrip().endswith("took y for switches")


@pytest.mark.parametrize("limits", [["P1", "P2"], None])
@pytest.mark.parametrize("name", ["y", "use_pipe", "has_flow"])
def test_switches_alone_are_no_network_even_if_they_balance(read, name, limits):
    with pytest.raises(InputError, match=f"only 0 and 1 stand in {name}") as error:
        read(spelled(name + "[{},{}]", dict.fromkeys(CHAIN, 1)), limits=limits)
    assert str(error.value).endswith(f"if the flows really are 1, say so with --flow {name}")


ONES = dict.fromkeys(CHAIN, 1)
UNEVEN = ONES | {("P1", "WW"): 1}


def washers(load, unit="t/h"):
    """P1 needs ``load`` × 10 t/h, as 0.1 kg/h in 1 t/h is 100 ppm."""
    first = f"P1: {{load: {{Salt: {load}}}, max_out: {{Salt: 100}}}}"
    nodes = f"operations: {{{first}, P2: {{load: {{}}}}}}"
    return f"units: {{flow: {unit}}}\ncontaminants: [Salt]\n{nodes}\n"


@pytest.mark.parametrize(
    ("name", "file", "flows", "limits"),
    [
        ("x", "a.mst", ONES, washers(0.1)),
        ("y", "a.sol", ONES, washers(0.1)),
        ("bin", "a.mst", ONES, washers(0.36, "kg/s")),
        ("z", "a.sol", {("S", "D"): 1}, "sources: {S: {flow: 1}}\ndemands: {D: {flow: 1}}\n"),
        ("reuse", "a.sol", ONES, None),
        ("x", "a.sol", {("S1", "D1"): 1, ("S2", "D2"): 1}, None),
        ("water", "a.sol", UNEVEN, None),
    ],
)
def test_a_lone_variable_of_ones_is_flows_where_something_shows_it(
    read, caplog, name, file, flows, limits
):
    network = read(spelled(name + "[{},{}]", flows), name=file, limits=limits)
    size = 3.6 if "kg/s" in (limits or "") else 1
    assert network.flows == pytest.approx(dict.fromkeys(flows, size))
    assert f"only 0 and 1 stand in {name}, which is read as flows" in caplog.text


@pytest.mark.parametrize(
    ("name", "file", "flows", "limits"),
    [
        ("x", "a.mst", ONES, washers(2)),
        ("x", "a.mst", ONES, None),
        ("y", "a.sol", ONES, washers(2)),
        ("y", "a.sol", ONES, washers(0.05)),
        ("x", "a.sol", UNEVEN, washers(2)),
    ],
)
def test_ones_that_may_be_switches_are_read_once_they_are_named(read, name, file, flows, limits):
    text = spelled(name + "[{},{}]", flows)
    with pytest.raises(InputError, match=f"say so with --flow {name}$"):
        read(text, name=file, limits=limits)
    assert read(text, name, name=file, limits=limits).flows == flows


def test_flows_of_1_are_flows_where_the_water_balances_only_with_them(read):
    ones = dict.fromkeys(CHAIN, 1)
    assert read(spelled("F[{},{}]", ones)).flows == ones
    assert read(spelled("x[{},{}]", ones), "x").flows == ones
    text = "A[FW,P1] 5\nB[P1,P2] 1\nC[P1,WW] 4\nD[P2,WW] 1\n"
    assert len(read(text).connections) == 4


@pytest.mark.parametrize(
    "text",
    [
        spelled("F[{},{},wet]") + "y[FW,P1] 1\n",
        spelled("F[wet,{},{}]"),
        spelled("F({}_wet_{})"),
        spelled("F[{1},{0}]"),
        "A[P1,FW] 20\nB[P2,P1] 20\nC[WW,P2] 20\n",
        SPREAD,
        SPREAD + "C[P1,P2] 100\n",
        "y[P1] 1\n" + SPREAD,
    ],
)
def test_the_options_in_a_hint_give_the_right_flows(read, text):
    with pytest.raises(InputError, match="flow-variable") as error:
        read(text)
    hint = error.value.findings[0].hint
    assert read(text, *shlex.split(hint[hint.index("--flow") :])[1::2]).flows == CHAIN


def test_a_hint_does_not_guess_among_supplies(read):
    limits = LIMITS + "freshwater: {Well: {}, River: {}}\n"
    with pytest.raises(InputError, match=r'"Fw: SUPPLY -> \*".*with Well or River for SUPPLY'):
        read(SPREAD, limits=limits)


def test_without_limits_the_hint_names_a_variable_that_is_joined_to_its_indices(read):
    with pytest.raises(InputError, match=r"as in --flow ship$"):
        read(spelled("ship_{}_{}"), limits=None)


def test_variables_that_lost_their_names_are_explained(read):
    with pytest.raises(InputError, match="explicit_coordinate_names=True in linopy"):
        read("x0 20\nx1 20\n")


@pytest.mark.parametrize("reject", ["RO_reject", "RO reject", "ROreject"])
@pytest.mark.parametrize("form", ["F[{},{}]", "F_{}_{}", "F({}_{})"])
def test_an_index_may_name_a_membranes_reject(read, form, reject, caplog):
    flows = {("FW", "RO"): 8, ("RO", "P1"): 6, (reject, "WW"): 2, ("P1", "WW"): 6}
    assert read(spelled(form, flows), limits=MEMBRANE).flows["RO reject", "WW"] == 2
    assert "balance" not in caplog.text


def test_a_one_index_discharge_may_hold_a_reject(read):
    with pytest.raises(InputError, match=r'it does with --flow F --flow "Fd: \* -> WW"$'):
        read("F[FW,RO] 8\nF[RO,P1] 6\nFd[RO_reject] 2\nFd[P1] 6\n", limits=MEMBRANE)


def test_variables_on_different_connections_make_one_network(read):
    assert read("Fs[FW,P1] 20\nFr[P1,P2] 20\nFd[P2,WW] 20\n").flows == CHAIN


def test_without_limits_a_second_variable_with_two_indices_is_asked_about(read):
    with pytest.raises(InputError, match="any of F and C"):
        read(PLAIN + "C[P1,Salt] 100\n", limits=None)


def test_without_limits_an_underscore_in_one_name_makes_no_connection(read):
    assert read(PLAIN + "C[P1] 100\nC[Dye_bath] 5\n", limits=None).flows == CHAIN


def test_a_flow_whose_index_is_no_node_is_refused_at_its_line(read):
    with pytest.raises(InputError, match=r"sol:4:1: .*unknown node 'P22' in F\[P1,P22\]\n.*'P2'"):
        read(PLAIN + "F[P1,P22] 3\n")
    assert read(PLAIN + "F[P1,P22] 0\n").flows == CHAIN


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (PLAIN + "G[Well,P1] 3\n", "G"),
        (PLAIN + "Fw[P1] 3\nFd[P1] 3\n", "Fw and Fd"),
        (spelled("F_{}_{}") + "F_P1_P9 3\n", "F_P1_P9"),
    ],
)
def test_what_might_be_a_flow_is_not_left_out_in_silence(read, caplog, text, name):
    assert read(text, "F").flows == CHAIN
    assert f"left out {name};" in caplog.text


def test_one_index_variables_that_close_the_balance_are_asked_about(read, caplog):
    with pytest.raises(InputError) as error:
        read(SPREAD)
    assert '--flow F --flow "Fw: FW -> *" --flow "Fd: * -> WW"' in str(error.value)
    assert read(SPREAD, "F").flows == {("P1", "P2"): 20}
    assert 'if you add --flow "Fw: FW -> *" --flow "Fd: * -> WW"' in caplog.text


@pytest.mark.parametrize("limits", [["P1", "P2"], None])
def test_a_discharge_as_large_as_its_nodes_total_is_not_taken_for_it(read, caplog, limits):
    read("F[FW,P1] 20\nF[P1,P2] 20\nFd[P2] 20\n", "F", limits=limits)
    assert "left out Fd;" in caplog.text


def test_one_index_variables_may_start_at_a_source_and_end_at_a_demand(read):
    limits = """
    waterplug: 1
    contaminants: [Salt]
    sources: {Brine: {flow: 20}}
    treatments: {P1: {removal: {}}, P2: {removal: {}}}
    demands: {Boiler: {flow: 20}}
    """
    with pytest.raises(InputError, match=r'"Fw: Brine -> \*" --flow "Fd: \* -> Boiler"'):
        read(SPREAD, limits=limits)


def test_scalars_are_named_only_where_water_is_missing(read, caplog):
    read(PLAIN + "cost 7\n", "F")
    assert not caplog.text
    read("F[FW,P1] 20\nF[P1,P2] 20\neffluent 20\n", "F")
    assert "left out effluent;" in caplog.text


def test_an_endless_name_is_refused(read):
    with pytest.raises(InputError, match="too-large"):
        read(PLAIN + "F" + "_" * 5000 + " 1\n")


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        (SPREAD, SPREAD_FLOW),
        ("a 20\nx[7] 20\nx[8] 20\n", ("a: FW -> P1", "x[7]: P1->P2", "x[8] : WW <- P2")),
        (spelled("F[{1},{0}]"), ("F: * <- *",)),
        (spelled("F[wet,{},{}]") + "F[dry,FW,P2] 9\n", ("F[wet,*,*]",)),
        (spelled("F({}_{}_wet)") + "F(FW_P2_dry) 9\n", ("F[*,*,WET]",)),
    ],
)
def test_flow_options(read, text, flow):
    assert read(text, *flow).flows == CHAIN


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ("Fww", "no variable 'Fww'; did you mean 'Fw'"),
        ("Fw: Well -> *", "no node is named 'Well'"),
        ("Fw: FW", "cannot read"),
        ("FW -> *", "cannot read"),
        ("F[*,P1]", r"needs a \*"),
        ("F[*,P9]: * -> WW", r"no variable fits F\[\*,P9\]"),
        ("@2", "holds 1 solve"),
    ],
)
def test_a_bad_flow_option_is_explained(read, flow, message):
    with pytest.raises(UsageError, match=message):
        read(SPREAD, flow)


def test_a_one_index_variable_needs_its_other_end(read):
    with pytest.raises(InputError, match=r'has 1 index, not 2\n.*"Fw: FW -> \*"'):
        read(SPREAD, "Fw")


def test_a_file_with_no_flows_shows_what_it_has(read):
    with pytest.raises(InputError, match=r"the file has C0\(1\) and C1\(2\)\n.*P1 and P2"):
        read("C0(1) 1\nC1(2) 3\n")


def test_values_are_in_the_unit_of_the_limits(read):
    limits = "waterplug: 1\nunits: {flow: kg/s}\ncontaminants: [C]\noperations: {P1: {load: {}}}"
    assert read("F[FW,P1] 10\nF[P1,WW] 10\n", limits=limits).freshwater == pytest.approx(36)


@pytest.mark.parametrize("value", ["inf", "nan", "5,7", "", "-3"])
def test_a_flow_that_is_no_usable_number_is_refused(read, value):
    with pytest.raises(InputError, match=r"sol:4"):
        read(PLAIN + f"F[P2,P1] {value}\n")
