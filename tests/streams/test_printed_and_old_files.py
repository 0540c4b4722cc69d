"""Several printed IDAES tables in one file, and the names in old DWSIM files."""

import pandas as pd
import pytest
from pytest import approx
from support import SAMPLES, run


def frame(**flows):
    table = {"Units": ["kilogram / hour"] * 2} | {n: [flow, 1.0] for n, flow in flows.items()}
    return pd.DataFrame(table, index=["flow_mass_comp H2O", "flow_mass_comp tds"])


def report(unit, **flows):
    rule = "=" * 84
    heading = f"{rule}\nUnit : fs.{unit}{' ' * 50}Time: 0.0\n{'-' * 84}\n    Stream Table\n"
    return heading + "".join(f"    {n}\n" for n in frame(**flows).to_string().splitlines()) + rule


def flows(streams):
    return {name: stream["flow"] for name, stream in streams.items()}


def test_every_report_is_read_and_repeated_names_get_their_units(save, streams_of):
    log = "iter    objective    inf_pr\n" * 1000
    parts = report("a", Inlet=999, Outlet=1999), report("b", Inlet=2999), report("c", Drain=3999)
    found = flows(streams_of(save("r.txt", log + "\n\n".join(parts))))
    assert found == approx({"a.Inlet": 1, "a.Outlet": 2, "b.Inlet": 3, "Drain": 4})


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\nafter optimizing\n"])
def test_bare_tables_are_numbered(save, streams_of, gap):
    text = gap.join(frame(s1=flow, s2=flow).to_string() for flow in (999, 1999))
    found = flows(streams_of(save("r.txt", text.replace("\n", "\r"))))
    assert found == approx({"table1.s1": 1, "table1.s2": 1, "table2.s1": 2, "table2.s2": 2})


def test_a_wrapped_table_keeps_its_units(save, streams_of):
    wide = frame(**{f"s{n}": 1000 * n - 1 for n in range(1, 20)})
    found = flows(streams_of(save("r.txt", wide.to_string(line_width=80))))
    assert found == approx({f"s{n}": n for n in range(1, 20)})


def test_a_shortened_table_is_refused(save):
    text = frame(**{f"s{n}": 9 for n in range(20)}).to_string(max_cols=6)
    assert "pandas has left part" in run("streams", save("r.txt", text), exit_code=1).output


def test_a_second_table_in_a_csv_file_is_pointed_out(save):
    text = frame(a=9).to_csv() + "\n" + frame(b=9).to_csv()
    assert "only this one is read" in run("streams", save("r.csv", text)).stderr


def test_an_old_dwsim_file_reads_as_a_new_one(save, streams_of):
    sample = SAMPLES / "streams" / "dwsim.dwxml"
    text = sample.read_text(encoding="utf-8")
    start, end = text.index("<SimulationObjects>"), text.index("</SimulationObjects>")
    old = text[start:end].replace("<Name>", "<ComponentName>x</ComponentName><Nome>")
    old = old.replace("</Name>", "</Nome>").replace("Properties>", "SPMProperties>")
    assert "<Nome>" in old and "<SPMProperties>" in old
    assert streams_of(save("old.dwxml", text[:start] + old + text[end:])) == streams_of(sample)
