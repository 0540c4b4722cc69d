"""The simulation file of DWSIM: XML, bare or zipped, with values in SI units."""

from __future__ import annotations

import math
import re
import zipfile
import zlib
from collections import defaultdict
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException

from waterplug import Finding, Format, InputError, InputFile, hookimpl
from waterplug import formats as kit

_ZIP = b"PK\x03\x04"
_LINE = "line in the file"  # no XML attribute can have this name
# Where an object's id or a compound's name stands, in new files and then in old ones.
_NAMES = ("Name", "Nome", "ComponentName")
_CONNECTORS = (("InputConnectors", "AttachedFromObjID"), ("OutputConnectors", "AttachedToObjID"))


class Dwsim(kit.StreamFormat):
    name = "dwsim"
    description = "DWSIM simulation"
    extensions = (".dwxmz", ".dwxml")

    def recognise(self, file: InputFile) -> float:
        if not file.data.startswith(_ZIP):
            return float("<DWSIM_Simulation_Data" in file.text[:5000])
        # Inside, the simulation is named by a GUID.
        has_guid = re.search(rb"-[0-9a-f]{4}-[0-9a-f]{12}\.(xml|db)", file.data[:100])
        return 0.95 if has_guid or file.path.suffix.lower() == ".dwxmz" else 0.0

    def translate(self, file: InputFile, masses: kit.MolarMasses) -> kit.StreamTable:
        root = _root(file)
        shapes = root.findall("GraphicObjects/GraphicObject")
        drawn = [shape for shape in shapes if shape.findtext("ObjectType") == "MaterialStream"]
        if not drawn:
            raise InputError(Finding("schema", "the simulation has no material streams", file.at()))
        # Two blocks may show the same tag.
        tags = kit.UniqueNames(())
        blocks = {
            shape.findtext("Name"): tags.like(_tag(shape))
            for shape in shapes
            if shape.findtext("ObjectType") not in ("MaterialStream", "EnergyStream")
        }
        items = root.findall("SimulationObjects/SimulationObject")
        objects = {
            name: item for key in _NAMES[::-1] for item in items if (name := item.findtext(key))
        }

        streams = []
        columns: dict[kit.Series, list[float]] = defaultdict(lambda: [math.nan] * len(drawn))
        for number, shape in enumerate(drawn):
            from_block, to_block = (
                blocks.get(attached, attached) if (attached := _attached(shape, *side)) else None
                for side in _CONNECTORS
            )
            place = file.at(int(shape.attrib[_LINE]))
            streams.append(kit.Stream(_tag(shape), from_block, to_block, location=place))
            if (item := objects.get(shape.findtext("Name", ""))) is not None:
                for series, text in _mixture(item).items():
                    value = kit.parse_number(text or "")
                    columns[series._replace(location=file.at())][number] = (
                        math.nan if value is None else value
                    )
        return kit.stream_table([(streams, columns.items())])


def _root(file: InputFile) -> Element:
    try:
        if not file.data.startswith(_ZIP):
            return _parsed(file.text)
        archive = kit.open_archive(file)
        members = [name for name in archive.namelist() if name.lower().endswith(".xml")]
        if members:
            return _parsed(archive.read(members[0]))
        problem = "the archive holds no simulation"
    except ParseError as error:
        problem = f"the XML is malformed: {error}"
    except DefusedXmlException:
        problem = "the XML declares a document type or entities, which DWSIM never writes"
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, ValueError):
        problem = "the file is a damaged or incomplete zip archive"
    except RuntimeError:
        problem = "the archive has a password, or an unknown compression"
    raise InputError(Finding("syntax", problem, file.at(), "save it again from DWSIM"))


def _parsed(xml: str | bytes) -> Element:
    from defusedxml.ElementTree import DefusedXMLParser

    def element(tag: str, attributes: dict[str, str]) -> Element:
        return Element(tag, attributes | {_LINE: str(parser.parser.CurrentLineNumber)})

    parser = DefusedXMLParser(target=TreeBuilder(element), forbid_dtd=True)
    parser.feed(xml)
    root: Element = parser.close()
    return root


def _tag(shape: Element) -> str:
    return (shape.findtext("Tag") or "").strip() or shape.findtext("Name") or "unnamed"


def _attached(shape: Element, side: str, key: str) -> str | None:
    connectors = shape.iterfind(f"{side}/Connector")
    return next((c.get(key) for c in connectors if c.get("IsAttached", "").lower() == "true"), None)


def _mixture(item: Element) -> dict[kit.Series, str | None]:
    """The values of phase 0, which is the whole stream."""
    phases = (phase for phase in item.iterfind("Phases/Phase") if phase.findtext("ID") == "0")
    if (phase := next(phases, None)) is None:
        return {}
    total = phase.findtext("SPMProperties/massflow") or phase.findtext("Properties/massflow")
    values = {kit.Series(kit.Measure.MASS, None, "kg/s"): total}
    for compound in phase.iterfind("Compounds/Compound"):
        if name := next(filter(None, map(compound.findtext, _NAMES)), None):
            values[kit.Series(kit.Measure.MASS, name, "kg/s")] = compound.findtext("MassFlow")
            share = compound.findtext("MassFraction") or compound.findtext("FracaoMassica")
            values[kit.Series(kit.Measure.MASS_FRACTION, name, "")] = share
    return values


@hookimpl
def waterplug_formats() -> list[Format]:
    return [Dwsim()]
