from pathlib import Path

from waterplug.testing import FormatSuite


class TestArrows(FormatSuite):
    format = "arrows"
    sample = Path(__file__).with_name("laundry.arrows")


class TestLedger(FormatSuite):
    format = "ledger"
    sample = Path(__file__).with_name("laundry.csv")
