"""``sequela export``: a study's results for other tools, from its store."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from ...errors import InputError, listing, suggest, warn
from ...io.atomic import WriteError
from ...io.csv_files import write_columns
from ...io.exports.common import Fragilities
from ...io.exports.nrml import (
    write_nrml_fragility,
    write_nrml_state_fragility,
    write_nrml_vulnerability,
)
from ...io.exports.pelicun import write_pelicun_fragility
from ...io.store import Store, StoredTable
from ...model import measures
from ...risk import Vulnerability
from ..assessment.fragility import assess
from ..assessment.state_fragility import state_fragilities
from ..inputs.plan import Plan
from .export_floors import pelicun_demands

_ROWS_AT_ONCE = 50_000


def export(
    plan: Plan, store: Store, folder: Path, wanted: list[str]
) -> tuple[list[Path], list[str]]:
    """The files written, and why any others were not. Only a format asked for by name must work."""
    for name in wanted:
        if name not in _WRITERS:
            raise InputError(f"there is no format '{name}'. {suggest(name, _WRITERS)}")
    written: list[Path] = []
    skipped = []
    usual = [name for name in _WRITERS if plan.settings.has_buildings or name != "pelicun-demands"]
    for name in wanted or usual:
        try:
            written += _WRITERS[name](plan, store, folder)
        except WriteError:
            raise
        except InputError as error:
            refusal = f"{plan.path}: {name}: {error}"
            if wanted:
                raise InputError(refusal) from None
            skipped.append(f"Not written: {refusal}")
    return written, skipped


def _intact_fragilities(plan: Plan, store: Store) -> tuple[Fragilities, dict[str, str]]:
    if plan.fragility_analysis is None or not plan.settings.limit_states:
        raise InputError("the study has no fragilities. Add limit states and an IDA or a cloud.")
    assessed = assess(plan, store, resample=False)
    if failed := [each for row in assessed for each in row if each.failure]:
        raise InputError(
            f"there is no fragility for {listing([each.label for each in failed])}: "
            f"{failed[0].failure}"
        )
    states = plan.settings.state_names
    fragilities = {
        variant.name: {state: each.fits[0] for state, each in zip(states, row, strict=True)}
        for variant, row in zip(plan.variants, assessed, strict=True)
    }
    return fragilities, _measures(plan)


def _measures(plan: Plan) -> dict[str, str]:
    return {
        variant.name: measures.at_period(variant.family.measure, float(f"{variant.period:.4g}"))
        for variant in plan.variants
    }


def _nrml_fragility(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    states = plan.settings.state_names
    if damaged := state_fragilities(plan, store):
        curves = {each.name: each.fragilities for each in damaged}
        path = folder / "state_dependent_fragility.xml"
        write_nrml_state_fragility(path, curves, states, _measures(plan), plan.title)
        yield path
        if plan.fragility_analysis is None:
            return
    path = folder / "fragility.xml"
    fragilities, imt = _intact_fragilities(plan, store)
    write_nrml_fragility(path, fragilities, imt, plan.title)
    if any(all(each.is_lognormal for each in own.values()) for own in fragilities.values()):
        warn(
            "With steps_per_interval above 1, OpenQuake's classical damage reads the continuous "
            "functions of fragility.xml too coarsely. Give it fragility_table.xml instead."
        )
    yield path


def _nrml_fragility_table(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    path = folder / "fragility_table.xml"
    write_nrml_fragility(path, *_intact_fragilities(plan, store), plan.title, tables=True)
    yield path


def _nrml_vulnerability(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    fragilities, imt = _intact_fragilities(plan, store)
    if not plan.repair_cost_ratios:
        raise InputError(
            "a vulnerability model needs losses. Give each limit state a repair_cost_ratio."
        )
    curves = {
        name: Vulnerability([*each.values()], plan.repair_cost_ratios)
        for name, each in fragilities.items()
    }
    path = folder / "vulnerability.xml"
    write_nrml_vulnerability(path, curves, imt, plan.title)
    yield path


def _pelicun(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    path = folder / "pelicun_fragility.csv"
    write_pelicun_fragility(path, *_intact_fragilities(plan, store))
    yield path


def _demands(plan: Plan, store: Store, folder: Path) -> Iterator[Path]:
    for name, table in store.demands.items():
        units = {key: table.about[key][0] for key in table}
        header = [
            key if units[key] in ("", "1", "text") else f"{key} ({units[key]})" for key in table
        ]
        path = folder / f"demands_{name}.csv"
        write_columns(path, ["structure", "record_name", *header], _demand_blocks(store, table))
        yield path


def _demand_blocks(store: Store, table: StoredTable) -> Iterator[list[np.ndarray]]:
    for first in range(0, table.rows, _ROWS_AT_ONCE):
        part = {key: column[first : first + _ROWS_AT_ONCE] for key, column in table.items()}
        structures = store.oscillators["name"][part["oscillator"]]
        yield [structures, store.records["name"][part["record"]], *part.values()]


_WRITERS: dict[str, Callable[[Plan, Store, Path], Iterator[Path]]] = {
    "nrml-fragility": _nrml_fragility,
    "nrml-fragility-table": _nrml_fragility_table,
    "nrml-vulnerability": _nrml_vulnerability,
    "pelicun": _pelicun,
    "pelicun-demands": pelicun_demands,
    "demands": _demands,
}
