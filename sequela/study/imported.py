"""A store from other programs' demands. It needs no records and no Numba."""

from typing import Any

import numpy as np

from ..errors import InputError, located, suggest
from ..io import store_columns
from ..io.demands import DemandColumns, ImportedDemands, read_demands
from ..io.store import Store, StoredTable
from ..model import measures
from .plan import Plan
from .schema import ImportedAnalysis
from .stored import analysis_attributes, oscillator_table


def import_store(plan: Plan) -> Store:
    folder, measure = plan.path.parent, plan.settings.intensity_measure
    records: dict[tuple[str, str], int] = {}  # the row of each (name, source)
    demands = {}
    for name, analysis in plan.settings.analyses.items():
        assert isinstance(analysis, ImportedAnalysis)
        with located(f"{plan.path}: analyses.{name}"):
            chosen = DemandColumns(
                **analysis.model_dump(include=set(DemandColumns.__annotations__))
            )
            beside = None if analysis.demand_file is None else folder / analysis.demand_file
            found = read_demands(folder / analysis.file, measure, chosen, beside)
            with located(folder / analysis.file):
                oscillator = _oscillators(plan, found)
        names = found.record or [f"row {row + 1}" for row in range(oscillator.size)]
        limits = np.array([_limit(variant.structure) for variant in plan.variants])
        columns = {
            "oscillator": oscillator,
            "record": np.array(
                [records.setdefault((each, analysis.file), len(records)) for each in names]
            ),
            "scale": np.full(oscillator.size, np.nan),
            "intensity": found.intensity,
            "peak": found.peak,
            "residual": np.full(oscillator.size, np.nan),
            "collapsed": found.collapsed | (found.peak > limits[oscillator]),
        }
        about = store_columns.DEMANDS | {
            "intensity": (measures.units_of(measure), store_columns.DEMANDS["intensity"][1]),
            "peak": (found.units, "The imported demand; a lower bound where collapsed"),
            "scale": ("1", "Not known for imported demands"),
            "residual": (found.units, "Not known for imported demands"),
        }
        order = np.argsort(oscillator, kind="stable")
        ordered = {key: column[order] for key, column in columns.items()}
        demands[name] = StoredTable(ordered, about, analysis_attributes(plan, name))
    named = dict(zip(("name", "source"), map(np.array, zip(*records, strict=True)), strict=True))
    return Store(
        oscillator_table(plan.variants),
        StoredTable(named, store_columns.RECORDS),
        demands,
        plan.text,
    )


def _limit(structure: Any) -> float:
    return structure.collapse_demand or np.inf


def _oscillators(plan: Plan, found: ImportedDemands) -> np.ndarray:
    position = {variant.name: index for index, variant in enumerate(plan.variants)}
    if found.structure is None:
        if len(position) > 1:
            raise InputError(
                f"no column says which of the {len(position)} structures a row is for. "
                "Add one named 'structure', or give structure as its name."
            )
        return np.zeros(found.peak.size, np.int64)
    for name in dict.fromkeys(found.structure):
        if name not in position:
            raise InputError(f"the study has no structure '{name}'. {suggest(name, position)}")
    if absent := [name for name in position if name not in set(found.structure)]:
        raise InputError(f"no row is for the structure '{absent[0]}'. Add its rows, or remove it.")
    return np.array([position[name] for name in found.structure])
