"""The resin plant in BioSTEAM 2.51. ``python biosteam_model.py OUT.csv`` writes its streams."""

import sys

import biosteam as bst
from biosteam.report import stream_table

CHEMICALS = ("Water", "Phenol", "NaCl")
# What a block sends to its second outlet: kg/h of water, and a share of the phenol.
REJECTS = {"Scrubber": (2000, 0), "Stripper": (0, 0.9)}
# Name, source, sink; then a feed's kg/h of each chemical, or a splitter outlet's share.
STREAMS = [
    ("FW", None, "SP1", (58000, 0, 0)),
    ("FW1", "SP1", "Washer", 20 / 58),
    ("FW2", "SP1", "MX1", 26 / 58),
    ("FW3", "SP1", "MX2", 12 / 58),
    ("RESIN", None, "Washer", (0, 2, 0)),
    ("WASHED", "Washer", "SP2", None),
    ("W1", "SP2", "MX1", 0.25),
    ("W2", "SP2", "MX2", 0.6),
    ("W3", "SP2", "MX3", 0.15),
    ("SCRUBIN", "MX1", "Scrubber", None),
    ("GAS", None, "Scrubber", (0, 9, 1)),
    ("SCRUBOUT", "Scrubber", "MX3", None),
    ("VAPOUR", "Scrubber", None, None),
    ("DESALIN", "MX2", "Desalter", None),
    ("SALT", None, "Desalter", (0, 1, 30)),
    ("BRINE", "Desalter", "MX4", None),
    ("SOUR", "MX3", "Stripper", None),
    ("STRIPPED", "Stripper", "SP3", None),
    ("OVERHEAD", "Stripper", None, None),
    ("RECYCLE", "SP3", "MX1", 0.2),
    ("BLEED", "SP3", "MX4", 0.8),
    ("WW", "MX4", None, None),
]


class Block(bst.Unit):
    """Mixes its inlets. Then it rejects a part, or divides the mixture by ``shares``."""

    _ins_size_is_fixed = _outs_size_is_fixed = False

    def _init(self, shares):
        self.shares = shares

    def _run(self):
        mixed = sum(stream.mol for stream in self.ins)
        if self.ID in REJECTS:
            water, share = REJECTS[self.ID]
            main, reject = sorted(self.outs, key=lambda stream: stream.sink is None)
            reject.imass["Water"] = water
            reject.imol["Phenol"] = share * mixed[CHEMICALS.index("Phenol")]
            main.mol[:] = mixed - reject.mol
        else:
            for stream, share in zip(self.outs, self.shares, strict=True):
                stream.mol[:] = mixed * (share or 1)


def simulated(streams):
    """Build and solve a flowsheet, and give back its streams by name."""
    bst.main_flowsheet.clear()
    bst.settings.set_thermo(["Water", "Phenol", bst.Chemical("NaCl", phase="l", default=True)])
    built = {name: bst.Stream(name) for name, *_ in streams}
    for name, source, _, setting in streams:
        if source is None:
            built[name].imass[CHEMICALS] = setting
    for block in dict.fromkeys(source for _, source, *_ in streams if source):
        ins = [built[name] for name, _, sink, _ in streams if sink == block]
        outs = {built[name]: share for name, source, _, share in streams if source == block}
        Block(block, ins=ins, outs=list(outs), shares=list(outs.values()))
    system = bst.main_flowsheet.create_system("plant")
    system.set_tolerance(mol=1e-12, rmol=1e-12, maxiter=1000, method="fixed-point", subsystems=True)
    system.converge()
    return built


def write_table(path):
    stream_table(simulated(STREAMS).values()).to_csv(path)


if __name__ == "__main__":
    write_table(sys.argv[1])
