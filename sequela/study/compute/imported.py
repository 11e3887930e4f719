"""A store from other programs' demands. It needs Numba only if their records are given."""

from typing import Any

import numpy as np

from ...errors import InputError, located, suggest
from ...io import store_columns
from ...io.demands import DemandColumns, ImportedDemands, read_demands
from ...io.store import StoredTable, Tables
from ...model import measures
from ...model.record import Record
from ..inputs.plan import Plan
from ..inputs.records import load_records
from ..kinds.imported import Imported
from ..settings.analyses import ImportedAnalysis
from .shapes import records_named, shapes_tables
from .tables import oscillator_table


def import_store(plan: Plan, threads: int | None) -> Tables:
    records: dict[tuple[str, str], dict[str, Any]] = {}  # by name and source
    demands = {}
    motions: dict[int, Record] = {}  # by row of the records
    for name, analysis in plan.settings.of_kind(ImportedAnalysis).items():
        kind = Imported(name, analysis, plan.settings)
        with located(f"{plan.path}: {kind.place}"):
            demands[f"demands/{name}"] = _table(plan, kind, records)
            if analysis.records is not None:
                own = [row for row in records.values() if row["source"] == analysis.file]
                given = load_records(analysis.records, plan.folder, "records")
                found = records_named([row["name"] for row in own], given)
                motions |= {row["row"]: each for row, each in zip(own, found, strict=True)}
    keys = [key for key in store_columns.RECORDS if any(key in row for row in records.values())]
    columns = {key: np.array([row.get(key, np.nan) for row in records.values()]) for key in keys}
    return {
        "oscillators": oscillator_table(plan.variants),
        "records": StoredTable(columns, store_columns.RECORDS),
        **shapes_tables(plan, list(motions.values()), threads, rows=np.array(list(motions))),
        **demands,
    }


def _table(
    plan: Plan, kind: Imported, records: dict[tuple[str, str], dict[str, Any]]
) -> StoredTable:
    analysis = kind.keys
    folder = plan.folder
    wanted = plan.settings.measures
    chosen = DemandColumns(**analysis.model_dump(include=set(DemandColumns.__annotations__)))
    beside = None if analysis.demand_file is None else folder / analysis.demand_file
    found = read_demands(folder / analysis.file, wanted, chosen, beside)
    with located(folder / analysis.file):
        oscillator = _oscillators(plan, found)
        _check_elements(plan, found)

    record = []
    for row, each in enumerate(
        found.labels.get("record") or [f"row {i + 1}" for i in range(oscillator.size)]
    ):
        event = {key: values[row] for key, values in found.numbers.items() if key != "capacity"}
        new: dict[str, Any] = {"row": len(records), "name": each, "source": analysis.file, **event}
        record.append(records.setdefault((each, analysis.file), new)["row"])
    limits = np.array([variant.collapse_demand for variant in plan.variants])
    columns: dict[str, Any] = {
        "oscillator": oscillator,
        "record": np.array(record),
        "scale": np.full(oscillator.size, np.nan),
        "peak": found.peak,
        "residual": np.full(oscillator.size, np.nan),
        "collapsed": found.collapsed | (found.peak > limits[oscillator]),
        **{
            key: np.array(found.labels[key])
            for key in ("element", "mechanism")
            if key in found.labels
        },
    }
    about = store_columns.DEMANDS | {
        "peak": (found.units, "The imported demand; a lower bound where collapsed"),
        "scale": ("1", "Not known for imported demands"),
        "residual": (found.units, "Not known for imported demands"),
    }
    if "capacity" in found.numbers:
        columns["element_capacity"] = found.numbers["capacity"]
    for measure, values in zip(wanted, found.intensities, strict=True):
        key = plan.intensity_column(measure)
        columns[key] = values
        about[key] = (measures.units_of(measure), f"{measure}, as imported")
    order = np.argsort(oscillator, kind="stable")
    return StoredTable(
        {key: column[order] for key, column in columns.items()},
        about,
        kind.attributes(plan),
    )


def _check_elements(plan: Plan, found: ImportedDemands) -> None:
    study = plan.settings
    if study.limit_states and (
        len(set(found.labels.get("element", ()))) > 1
        or len(set(found.labels.get("mechanism", ()))) > 1
    ):
        raise InputError(
            "the rows are of several elements or mechanisms, which one limit state cannot "
            "describe. Use [[mechanisms]] in place of limit states."
        )
    names = [mechanism.name for mechanism in study.mechanisms]
    given = dict.fromkeys(found.labels.get("mechanism", names))
    if names and set(given) != set(names):
        raise InputError(
            f"the table's mechanisms are {', '.join(given)}, and the study's are "
            f"{', '.join(names)}. Give a [[mechanisms]] table for each."
        )


def _oscillators(plan: Plan, found: ImportedDemands) -> np.ndarray:
    position = {variant.name: index for index, variant in enumerate(plan.variants)}
    structure = found.labels.get("structure")
    if structure is None:
        if len(position) > 1:
            raise InputError(
                f"no column says which of the {len(position)} structures a row is for. "
                "Add one named 'structure', or give structure as its name."
            )
        return np.zeros(found.peak.size, np.int64)
    for name in dict.fromkeys(structure):
        if name not in position:
            raise InputError(f"the study has no structure '{name}'. {suggest(name, position)}")
    if absent := [name for name in position if name not in set(structure)]:
        raise InputError(f"no row is for the structure '{absent[0]}'. Add its rows, or remove it.")
    return np.array([position[name] for name in structure])
