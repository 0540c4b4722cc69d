"""Molar masses in g/mol of water and common solutes, under the names that simulators use."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import cache

from waterplug.formats.names import NameIndex
from waterplug.formats.streams.table import water_among
from waterplug.formats.trees.inline import inline_value
from waterplug.model.findings import Finding, Location
from waterplug.model.wording import listed

# Standard atomic weights.
_ELEMENTS = {
    "H": 1.00794, "He": 4.002602, "B": 10.811, "C": 12.0107, "N": 14.0067, "O": 15.9994,
    "F": 18.998403, "Na": 22.98977, "Mg": 24.305, "Si": 28.0855, "P": 30.973762, "S": 32.065,
    "Cl": 35.453, "Ar": 39.948, "K": 39.0983, "Ca": 40.078, "Fe": 55.845, "Br": 79.904,
    "Li": 6.941,
}  # fmt: skip
# A formula, then any other names for it.
_SUBSTANCES = """
    H2O; H2 hydrogen; N2 nitrogen; O2 oxygen; Ar argon; He helium; Cl2 chlorine; O3 ozone;
    CO carbonmonoxide; CO2 carbondioxide; H2S hydrogensulfide hydrogensulphide; NH3 ammonia h3n;
    SO2 sulfurdioxide o2s; NO nitricoxide; NO2 nitrogendioxide; HCN hydrogencyanide;
    H2O2 hydrogenperoxide; HCl hydrogenchloride; H2SO4 sulfuricacid; HNO3 nitricacid;
    H3PO4 phosphoricacid; H3BO3 boricacid; NaOH sodiumhydroxide; KOH potassiumhydroxide;
    NaCl sodiumchloride; KCl potassiumchloride; CaCl2 calciumchloride; MgCl2 magnesiumchloride;
    NH4Cl ammoniumchloride; LiBr lithiumbromide; Na2SO4 sodiumsulfate; CaSO4 calciumsulfate;
    MgSO4 magnesiumsulfate; Na2CO3 sodiumcarbonate; NaHCO3 sodiumbicarbonate;
    CaCO3 calciumcarbonate; NaNO3 sodiumnitrate; SiO2 silica;
    H h+; H3O h3o+; OH oh-; Li li+; Na na+; K k+; NH4 nh4+; Ca ca++ ca2+ ca+2; Mg mg++ mg2+ mg+2;
    Fe fe++ fe2+ fe+++ fe3+; F f-; Cl cl-; Br br-; HS hs-; NO3 no3-; HCO3 hco3-;
    CO3 co3-- co32- co3-2; SO4 so4-- so42- so4-2; PO4 po4--- po43- po4-3;
    CH4 methane; C2H6 ethane; C2H4 ethylene; C3H8 propane; C4H10 n-butane i-butane;
    C5H12 n-pentane i-pentane; C6H14 n-hexane; C7H16 n-heptane; C8H18 n-octane; C10H22 n-decane;
    C6H6 benzene; C7H8 toluene; C6H6O phenol; CH4O methanol meoh; C2H6O ethanol etoh;
    C3H6O acetone; C2H4O2 aceticacid; C2H6O2 ethyleneglycol eglycol; C3H8O3 glycerol;
    CH4N2O urea; C6H12O6 glucose; C12H22O11 sucrose
"""
# Only an organic formula is safe to read in capitals, where CO might be cobalt and C3 propane.
_ORGANIC = re.compile(r"(C\d{0,3}H\d{1,3}(?:[CHONS]\d{0,3})*)(?:-\d+)?", re.ASCII)


def molar_mass(component: str, given: Mapping[str, float] = {}) -> float | None:
    """The mass that is ``given`` under this name in any letter case, or else the built-in one."""
    if spelling := NameIndex(given).find(component):
        return given[spelling]
    if found := _ORGANIC.fullmatch(component.upper()):
        return _formula_mass(found[1]) or None
    return _by_name().get(_key("H2O" if water_among([component]) else component))


def unweighed_finding(components: Iterable[str], location: Location | None) -> Finding:
    names = list(components)
    return Finding(
        "molar-mass",
        f"the table is in moles, and the molar mass of {listed(names)} is unknown",
        location,
        "give it in g/mol in the limits file, which 'waterplug init' starts, "
        f"as in molar_masses: {{{inline_value(names[0])}: ...}}",
    )


def _formula_mass(formula: str) -> float:
    atoms = re.findall(r"([A-Z][a-z]?)(\d*)", formula)
    return sum(_ELEMENTS[element] * int(count or 1) for element, count in atoms)


def _key(name: str) -> str:
    return re.sub(r"[\s_]|(?<=[a-z])-(?=[a-z])", "", name.casefold())


@cache
def _by_name() -> dict[str, float]:
    entries = (entry.split() for entry in _SUBSTANCES.split(";"))
    return {
        _key(name): _formula_mass(names[0])
        for names in entries
        for name in names
        if len(name) > 1  # a lone letter is likelier a made-up contaminant than an element
    }
