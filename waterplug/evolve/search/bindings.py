"""The compiled kernel's structures and functions, as ``plant.h`` and ``chain.h`` have them."""

from __future__ import annotations

import ctypes
import sys
from ctypes import POINTER, Structure, c_double, c_int, c_ubyte, c_uint64, c_void_p
from enum import IntFlag
from functools import cache
from importlib.metadata import distributions
from pathlib import Path
from typing import Any

import numpy as np

from waterplug.model.errors import UsageError

LINK = np.dtype([("tail", np.intc), ("head", np.intc), ("flow", float)])
ERRORS = {
    -1: "the search's kernel was given a malformed plant or network",
    -2: "there is not enough memory to search a plant of this size",
}
_LIBRARY = "libkernel" + {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")


class Role(IntFlag):
    HAS_INLET, HAS_OUTLET, FRESHWATER, DISCHARGE, TREATMENT, IS_OPTIONAL = 1, 2, 4, 8, 16, 32


class RouteFlag(IntFlag):
    ALLOWED, COUNTED, LOCKED, EXISTING, RIVALS, ACYCLIC = 1, 2, 4, 8, 16, 32


def _members(*groups: tuple[Any, str]) -> list[tuple[str, Any]]:
    return [(name, kind) for kind, names in groups for name in names.split()]


class PlantStruct(Structure):
    _fields_ = _members(
        (c_int, "size contaminants forbids_recycles has_port_limits"),
        (POINTER(c_int), "role owner reject alike"),
        (POINTER(c_double), "share water_loss min_flow max_flow max_inlets max_outlets"),
        (POINTER(c_double), "nominal_flow retained load supplied max_in max_out typical yardstick"),
        (POINTER(c_ubyte), "route"),
        (POINTER(c_double), "length capacity max_load load_price treatment pipe"),
        (c_double, "least_flow greatest_flow exact round_off"),
        (c_int, "has_costs expense_is_cost"),
        (c_double, "cap weight"),
    )


class KinkStruct(Structure):
    _fields_ = _members((c_double, "budget within beyond"))


class ScheduleStruct(Structure):
    _fields_ = _members(
        (KinkStruct, "count expense"),
        (c_double, "temperature leeway adaptation"),
        (c_double * 4, "shares"),
    )


class TotalsStruct(Structure):
    _fields_ = _members((c_int, "count flaws"), (c_double, "freshwater cost clutter"))


class StatusStruct(Structure):
    _fields_ = _members(
        (c_double, "price work work_over"),
        (c_int, "is_feasible room"),
        (c_void_p, "expenses"),
        (TotalsStruct, "totals"),
    )


@cache
def kernel() -> ctypes.CDLL:
    """The library. Its calls release Python's lock, so two chains can run side by side."""
    library = ctypes.CDLL(str(_library_path()))
    chain, schedule = POINTER(StatusStruct), POINTER(ScheduleStruct)
    library.chain_free.restype, library.chain_free.argtypes = None, (chain,)
    for name, arguments in (
        ("chain_new", (POINTER(PlantStruct), c_int, c_uint64, c_int, c_int, POINTER(chain))),
        ("chain_set", (chain, c_void_p, c_int, c_void_p, c_int)),
        ("chain_get", (chain, c_int, c_void_p, c_int)),
        ("chain_run", (chain, schedule, c_double, c_void_p)),
        ("chain_polish", (chain, schedule, c_int, c_int)),
    ):
        function = getattr(library, name)
        function.restype, function.argtypes = _checked, arguments
    return library


def _checked(result: int) -> int:
    if result < 0:
        raise UsageError(ERRORS[result])
    return result


def _library_path() -> Path:
    if (beside := Path(__file__).with_name(_LIBRARY)).exists():
        return beside
    # Python started in a checkout imports that, though the installed copy has the library.
    for installed in distributions(name="waterplug"):
        path = Path(str(installed.locate_file(f"waterplug/evolve/search/{_LIBRARY}")))
        if path.exists():
            return path
    raise UsageError("the search's kernel has not been compiled; install waterplug with pip")
