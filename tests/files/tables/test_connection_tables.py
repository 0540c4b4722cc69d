import pytest
from support import SAMPLES

import waterplug
from waterplug.formats.input_file import InputFile
from waterplug.io.detection import format_of
from waterplug.model.errors import UnknownFormatError, UsageError

FLOWS = {("FW", "A"): 1234.5, ("A", "WW"): 6.125}
LIMITS = "waterplug: 1\ncontaminants: [Salt]\noperations: {A: {load: {Salt: 1}}, B: {load: {}}}\n"


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Flow (t/h)\nFW,A,1234.5\nA,WW,6.125\n",
        "From;To;Flow (t/h)\r\nFW;A;1234,5\r\nA;WW;6,125\r\n",
        "From;To;Flow (t/h)\rFW;A;1.234,5\rA;WW;6,125",
        "From\tTo\tFlow\nFW\tA\t1\u202f234,5\nA\tWW\t6,125\n",
        'From,To,Flow\nFW,A,"1,234.5"\nA,WW,6.125\n',
        '"From", "To", "Flow"\n"FW", "A", "1234,5"\n"A", "WW", "6,125"\n',
        "sep=|\nFrom|To|Flow\nFW|A|1'234.5\nA|WW|6125e-3\n",
        "| From | To | Flow |\n|---|---|---|\n| FW | A | 1234.5 |\n| A | WW | 6.125 |\n",
        "Plant 7, rev. B\n\nFrom,To,Flow\n\nFW,A,1234.5\n,,\n  \nA,WW,6.125\n\nSource: survey\n",
        "From,To,Flow\nFW,A,1234.5\nFROM,TO,FLOW\n# metered\nA,WW,6.125\n",
        "FLOW RATE [t/h] , destination , SOURCE\n1234.5 , A , FW\n6.125 , WW , A\n",
        "from_node,to_node,flow_kg_h\nFW,A,1234500\nA,WW,6125\n",
        "From,To,Flow\n,,(kg/h)\nFW,A,1234500\nA,WW,6125\n",
        "The 500 t/d plant\nFrom,To,Flow\n,,-\nFW,A,1234.5\nA,WW,6.125\n",
        "All flows in kg/h\nFrom,To,Flow\nFW,A,1234500\nA,WW,6125\n",
        "From,To,Flow,Unit\nFW,A,1234.5,t/h\nA,WW,6125,kg/h\n",
        "From,To,Flow,Source\nFW,A,1234.5,meter\nA,WW,6.125,guess\nTotal,,1240.625\n",
        'From,To,Flow,Note,Note\nFW,A,1234.5,a; b,c; d\nA,WW,6.125,"two\nlines",e; f\n,,1240.6\n',
        "Flow (t/h),A,WW\nFW,1234.5,\nA,,6.125\n",
        "Matrix\n\n,From/To (kg/h),A,WW,Total,Note\n,FW,1234500,-,1234500,x\n,A,0,6125,6125\n",
        "To/From;FW;A\nA;1234,5;0\nWW;;6,125\nSum;1234,5;6,125\n",
        ",FW,A\nA,1234.5,\nWW,,6.125\n",
    ],
)
def test_an_ordinary_table_reads_the_same(load, text):
    assert load("a.csv", text).flows == FLOWS


def test_names_stay_text(load):
    network = load("a.csv", "From;To;Flow\nNA;007;1,5\n007;1.10;1,500\n1.10;Total;1,500\n")
    assert network.flows == {("NA", "007"): 1.5, ("007", "1.10"): 1.5, ("1.10", "Total"): 1.5}


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ('From,To,Flow\nFW,A,"1,234"\nA,WW,0.5\n', 1234),
        ("From;To;Flow\nFW;A;1.234\nA;WW;0,5\n", 1234),
        ("From;To;Flow\nFW;A;1.234\nA;WW;0.5\n", 1.234),
        ('From,To,Flow\nFW,A,"1,234,567"\n', 1234567),
        ('From,To,Flow\nFW,A,"12,34,567"\n', 1234567),
    ],
)
def test_other_numbers_settle_a_thousands_separator(load, text, flow):
    assert load("a.csv", text).flows["FW", "A"] == flow


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('From,To,Flow\nFW,A,"1,234"\n', "a.csv:2:3: error syntax: '1,234' is ambiguous"),
        ("From\tTo\tFlow\nFW\tA\t1,234\n", "'1,234' is ambiguous"),
        ("From;To;Flow\nFW;A;1.234\n", "'1.234' is ambiguous"),
        ("From;To;Flow\nFW;A;1,234\nA;B;0.5\nB;WW;0,5\n", "'1,234' is ambiguous"),
        ("From,To,Flow\nFW,A,1.23.456\n", "is not a number"),
        ("From,To,Flow\nFW,A,47,22\n", "a.csv:2:4: error syntax: this row has 4 cells"),
        ("From,To,Flow,Note\nFW,A,47,22,\n", "this row has 5 cells, and its header has 4"),
        ("From,To,Flow,Flow (kg/s)\nFW,A,1,2\n", "columns 3 and 4 both give 'Flow'"),
        ("From,To,Flow\nFW,A,1\nFrom,To,Flow (kg/s)\n", "a.csv:3:3"),
        ('From,To,Flow,Note\nFW,A,1,"6 in\nA,WW,1,\n', "a.csv:2: error syntax: a quote opens"),
        ('From,To,Flow,Note\nFW,A,1,"6 in\nA,WW,1,"8 in\n', "a quote opens"),
        ('From,To,Flow,Note\nFW,A,1,"a\nb"\nA,WW,NaN\n', "a.csv:4:3: error syntax: 'NaN'"),
        (
            "From,To,Flow\nFW,A,-2\n",
            "a.csv:2:3: error schema: the flow of FW -> A must be at least",
        ),
        ("From,To,Flow\nFW,A,\n", "this row has no Flow"),
        ("From,To,Flow\nFW,A,1\n,B,5\n", "a.csv:3:1: error schema: this row has no From"),
        ("From,To,Flow\nFW,A,1\nB\n", "this row has no To"),
        ("From,To,Flow\nFW,A,1\nfw,a,2\n", "FW -> A is listed twice"),
        ("From,To,Flow\nFW,A,12 kg/s\n", "its unit of measure goes in the header"),
        ("From,To,Flow (tons/day)\nFW,A,1\n", "a.csv:1:3: error unit: 'tons/day'"),
        ("From,To,Flow furlongs/h\nFW,A,1\n", "error unit: 'furlongs/h'"),
        ("From,To,Flow,Unit\nFW,A,1,buckets\n", "a.csv:2:4: error unit: 'buckets'"),
        ("From,To,Flw\nFW,A,1\n", "no Flow column\n  hint: rename 'Flw'"),
        ("Frm,To,Flow (t/h)\nFW,A,1\n", "no From column"),
        ("From,To,Amount\nFW,A,1\n", "no Flow column"),
        ("Form,To,Flow (t/h)\nFW,A,1\nA,WW,1\n", "no From column\n  hint: rename 'Form'"),
        (
            "From,To,Flow,Unit\nFW,A,1,kg/s\nA,WW,1,\n",
            "a.csv:3:4: error unit: this row has no unit",
        ),
        ("Frm,To,Flow\nFW,A,1\n", "no From column"),
        ("From,To,Capacity (t/h)\nFW,A,1\n", "no Flow column"),
        ("From,To,Flow,Locked\nFW,A,1,maybe\n", "Locked must be yes, no or empty"),
        ("Flow (t/h),A,A,WW\nFW,1,2,\n", "a.csv:1:3: error repeated-name: 'A' heads two columns"),
        ("Flow (t/h),A,WW\nFW,1,\nA,,one\n", "a.csv:3:3: error syntax: 'one' is not a number"),
        ("Flow (t/h),A,WW\nFW,1,\n,,1\n", "this flow's row has no name"),
        ("Flow (t/h),A,WW\nFW,47,22,\nA,,1\n", "this row has 4 cells"),
        ("Flow (t/shift),A,WW\nFW,1,\n", "error unit: 't/shift'"),
    ],
)
def test_a_faulty_table_is_recognised_and_refused(refusal, text, message):
    assert message in refusal("a.csv", text)


def test_every_faulty_row_is_reported_at_once(refusal):
    assert refusal("a.csv", "From,To,Flow\nFW,A,x\nA,B,1\nB,WW,y\n").count("error") == 2


def test_a_typo_never_becomes_a_node(refusal, save):
    save("a.limits.yaml", LIMITS)
    assert "a.csv:2:1: error unknown-name" in refusal("a.csv", "From,To,Flow\nFWW,A,1\n")
    assert "a.csv:1:2: error unknown-name" in refusal("a.csv", "Flow (t/h),AA,WW\nFW,1,\n")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,amount\nalice,bob,12.5\n",
        "Date,From,To,Subject,Size\n2024-01-02,a@b.c,d@e.f,Flow,12\n",
        "stream,from,to\nS1,A,B\n",
        "From/To,Paris,Rome\nParis,0,1105\nRome,1105,0\n",
        ",a,b\na,1,0.3\nb,0.3,1\n",
        "Flow (m3/h),Head (m),Power (kW)\n10,32,4\n20,30,5\n",
        "Time,Flow (m3/h),TDS (mg/L)\n08:00,10,320\n",
        "process,load,in,out\nnginx,0.3,12,14\n",
        "name,type,flow\nlogin,page,auth\n",
        "Name,Kind,Age\nRex,dog,3\n",
    ],
)
def test_unrelated_tables_are_not_claimed(text):
    try:
        found = format_of(InputFile("a.csv", text.encode())).name
    except UnknownFormatError:
        found = None
    assert found not in ("connection-list", "matching-matrix", "limits-table", "workbook")


@pytest.mark.parametrize(
    ("unit", "tonnes_per_hour"),
    [
        ("kg/s", 3.6),
        ("kg/h", 0.001),
        ("t/d", 1 / 24),
        ("m3/h", 1),
        ("m³/h", 1),
        ("L/min", 0.06),
        ("gpm", 0.22712470704),
        ("bbl/d", 0.158987294928 / 24),
        ("lb/h", 0.00045359237),
    ],
)
def test_flow_units(load, unit, tonnes_per_hour):
    network = load("a.csv", f"From,To,Flow ({unit})\nFW,A,1\n")
    assert network.flows["FW", "A"] == pytest.approx(tonnes_per_hour, rel=1e-9)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_read_the_same_and_stay(edited, caplog, encoding):
    text = "From;To;Flow (m³/h)\r\nFW;Kühlturm;1,5\r\n"
    after = edited("a.csv", text.encode(encoding), {("FW", "Kühlturm"): 2.25})
    assert after == text.replace("1,5", "2,25").encode(encoding)
    assert ("as Windows-1252 this reads 'Kühlturm'" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Градирня", "cp1251"),
        ("塔", "gbk"),
        ("冷却塔", "cp932"),
        ("Kühler", "cp850"),
        ("Kühler", "mac-roman"),
        ("Chłodnia", "cp1250"),
    ],
)
def test_another_code_page_is_refused_where_it_matters(refusal, edited, name, encoding):
    message = refusal("a.csv", f"From,To,Flow\nFW,{name},1\n".encode(encoding))
    assert "a.csv:2:4: error syntax: the file's encoding is not UTF-8" in message
    in_a_note = f"From,To,Flow,Note\nFW,A,1,{name}\n".encode(encoding)
    assert edited("a.csv", in_a_note, {("FW", "A"): 2}) == in_a_note.replace(b",1,", b",2,")


def test_damaged_text_is_refused(refusal):
    mixed = "From,To,Flow\nFW,Kühler,1\n".encode() + "Kühler,WW,1\n".encode("cp1252")
    assert "not UTF-8" in refusal("a.csv", mixed)
    assert "a.csv:3:2" in refusal("a.csv", b"\xef\xbb\xbf" + mixed)
    assert "UTF-16" in refusal("a.csv", "From,To,Flow\nFW,A,12".encode("utf-16")[:-1])


def test_a_name_that_the_encoding_lacks_is_refused(edited, save):
    save("a.limits.yaml", "waterplug: 1\noperations: {é: {load: {}}, Ж: {load: {}}}")
    with pytest.raises(UsageError, match="save it as UTF-8"):
        edited("a.csv", "From,To,Flow\nFW,é,1\n".encode("cp1252"), {("FW", "Ж"): 1})


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            'Rev. B\nFrom,To,Flow,Note\nFW,A,10.0,"a, b"\nA,B,5,old\n\nB,WW,5.00,"x"\nTotal,,20\n',
            'Rev. B\nFrom,To,Flow,Note\nFW,A,12.5,"a, b"\n\nB,WW,5.00,"x"\nA,WW,7,\nTotal,,24.5\n',
        ),
        (
            'sep=;\r\n"To";"From";"Flow (kg/h)"\r\n"a";"FW";"10.000,0"\r\n"B";"A";"5"',
            'sep=;\r\n"To";"From";"Flow (kg/h)"\r\n"a";"FW";"12500"\r\n"WW";"A";"7000"',
        ),
        (
            "From, To, Flow, Unit\nFW, A, 1.0, t/h\nA, WW, 0, kg/h\nA, B, 1e-12, t/h\n",
            "From, To, Flow, Unit\nFW, A, 12.5, t/h\nA, WW, 7000, kg/h\n",
        ),
        (
            "From,To,Flow,Salt (mg/L),Locked\nFW,A,10,0,\nA,B,10,100,\nA,A,1,100,x\n",
            "From,To,Flow,Salt (mg/L),Locked\nFW,A,12.5,0,\nA,A,1,142.85714,x\nA,WW,7,142.85714,\n",
        ),
        (
            "Flow (t/h);A;B;Total\nFW;10,0;-;10\nA;-;5;5\nB;-;-;0\nTotal;10;5;15\n",
            "Flow (t/h);A;B;WW;Total\nFW;12,5;-;-;12,5\nA;-;-;7;7\nB;-;-;-;0\n"
            "Total;12,5;0;7;19,5\n",
        ),
        (",FW\nA,10\nWW,0\n", ",FW,A\nA,12.5,0\nWW,0,7\n"),
    ],
)
def test_an_edit_changes_only_the_changed_connections(edited, save, before, after):
    save("a.limits.yaml", LIMITS)
    changes = {("FW", "A"): 12.5, ("A", "B"): 0, ("A", "WW"): 7}
    assert edited("a.csv", before, changes).decode() == after


def test_a_total_that_is_no_sum_is_reported(edited, caplog):
    text = "From,To,Flow\nFW,A,10\nA,WW,10\nTotal freshwater,,10\nTotal allowed,,99\n"
    after = edited("a.csv", text, {("FW", "A"): 8, ("A", "WW"): 8})
    assert after.decode() == text.replace("10", "8")
    assert "a.csv:5:3: notice: this total is not the sum" in caplog.text


def test_locked_and_stated_columns(load, save):
    save("a.limits.yaml", LIMITS)
    text = "From,To,Flow,locked,salt (wt%),TDS (ppm)\nFW,A,10,YES,,1\nA,WW,10,no,0.01,2\n"
    first, second = (network := load("a.csv", text)).connections
    assert (first.locked, first.stated, second.locked, second.stated) == (
        True,
        {},
        False,
        {"Salt": 100},
    )
    assert "the column 'TDS' is not read" in str(list(waterplug.check(network)))


def test_the_samples_agree_with_the_yaml_files(example1):
    table = waterplug.read(SAMPLES / "example1.csv")
    assert (table.nodes, table.flows) == (example1.nodes, example1.flows)
    example2 = waterplug.read(SAMPLES / "example2.yaml")
    assert waterplug.read(SAMPLES / "example2_matrix.csv", limits=example2) == example2


def test_a_decimal_mark_that_only_the_separator_suggests_gets_a_notice(load, caplog):
    assert load("a.csv", "From;To;Flow\nFW;A;1,240\n").flows["FW", "A"] == 1.24
    assert "a.csv:2:3: notice: '1,240' is read as 1.240" in caplog.text
