"""The intensity measures and the spectra that are stored with a study's records."""

from collections.abc import Sequence

import numpy as np

from ...analysis.inelastic_spectra import constant_ductility_spectrum, constant_strength_spectrum
from ...analysis.intensity import Measure, OwnMeasures
from ...analysis.spectra import check_period_length, integration_steps, spectra
from ...errors import InputError, located, suggest
from ...io import store_columns
from ...io.store import StoredTable
from ...model import measures
from ...model.oscillator import Oscillator
from ...model.record import Record
from ...model.spread import spread
from ...model.units import G
from ..inputs.plan import Plan
from ..settings.limits import MOST_SPECTRAL_STEPS, require_at_most
from ..settings.study_file import Spectra

ALWAYS = ("PGA", "PGV", "IA", "D5-95")
# In a larger study, a measure that depends on the oscillator is stored with the demands only.
MOST_OSCILLATORS = 50
# A study that asks for no spectra gets the elastic ones of a spread of its records.
MOST_SPECTRA = 100
_USUAL = Spectra.model_validate(
    {"periods": {"from": 0.05, "to": 5.0, "count": 32, "spacing": "log"}}
)


def check_record_measures(plan: Plan, records: Sequence[Record]) -> None:
    """Refuse now what the measures and the spectra would refuse later."""
    if any(getattr(each, "rest", None) is None for each in plan.settings.analyses.values()):
        with located("structures"):
            check_period_length(plan.variants.periods, records)
    periods = np.array((plan.settings.spectra or _USUAL).periods.values)
    with located("spectra"):
        check_period_length(periods, records)
        _shape_of_spectra(plan)
    if plan.settings.spectra:
        steps = integration_steps(periods, records) * plan.settings.spectra.count
        require_at_most("spectra", MOST_SPECTRAL_STEPS, integration_steps=steps)
    _measures(plan, records, None)


def record_measures(plan: Plan, records: Sequence[Record], threads: int | None) -> StoredTable:
    """A column for each measure, and for each oscillator where the measure depends on it."""
    count = len(plan.variants)
    with_own_columns = range(count) if count <= MOST_OSCILLATORS else ()
    columns = {}
    about = {}
    for measure in _measures(plan, records, threads):
        for index in with_own_columns if measures.is_own(measure.name) else [0]:
            name = measures.at_period(measure.name, float(f"{plan.variants.periods[index]:.6g}"))
            if name == "SDI":
                name = f"SDI of oscillator {index}"
            key = measures.column_name(name)
            columns[key] = measure.of_records(index)
            about[key] = measures.units_of(measure.name), f"{name}, unscaled"
    return StoredTable(columns, about)


def study_measure(name: str, plan: Plan, records: Sequence[Record], threads: int | None) -> Measure:
    """One of the measures that the demands are stored with."""
    variants = plan.variants
    if name != measures.EACH_OWN:
        return Measure(name, variants.oscillators, records, threads)
    parts = [Measure(each, variants.oscillators, records, threads) for each in variants.measures]
    places = {each: index for index, each in enumerate(variants.measures)}
    positions = [places[family.measure] for family in variants.families]
    sizes = [len(family.rows) for family in variants.families]
    return OwnMeasures(parts, np.repeat(positions, sizes))


def _measures(plan: Plan, records: Sequence[Record], threads: int | None) -> list[Measure]:
    study = plan.settings
    names = dict.fromkeys(
        [*ALWAYS, *plan.variants.measures, *study.compare_measures, *study.stored_measures]
    )
    return [Measure(name, plan.variants.oscillators, records, threads) for name in names]


def _shape_of_spectra(plan: Plan) -> Oscillator:
    """The oscillator that is stretched to each period and strength."""
    settings = plan.settings.spectra or _USUAL
    if settings.shape is None:
        return Oscillator.elastoplastic(1.0, G, settings.damping, settings.hardening)
    rows = {family.structure.label: family.rows for family in plan.variants.families}
    if settings.shape not in rows:
        advice = suggest(settings.shape, rows)
        raise InputError(f"shape: there is no structure '{settings.shape}'. {advice}")
    own = rows[settings.shape]
    shape = plan.variants.oscillators[own[0]]
    if len(own) > 1 or not isinstance(shape, Oscillator):
        raise InputError(
            f"shape: '{settings.shape}' is a sweep or a building. Name a structure that is one "
            "oscillator."
        )
    return shape


def spectra_table(plan: Plan, records: Sequence[Record], threads: int | None) -> StoredTable:
    """A row for each spectrum, record and period."""
    chosen = np.arange(len(records))
    attributes = {}
    settings = plan.settings.spectra
    if settings is None:
        settings = _USUAL
        chosen = chosen[spread(chosen.size, MOST_SPECTRA)]
        records = [records[index] for index in chosen.tolist()]
    else:
        attributes["settings"] = settings.model_dump_json(exclude_defaults=True)
    periods = np.array(settings.periods.values)
    shape = _shape_of_spectra(plan)
    elastic = spectra(records, periods, shape.damping, threads).T
    parts = [("elastic", 1.0, elastic, np.ones_like(elastic), np.zeros_like(elastic))]
    with located("spectra"):
        for kind, function, values in (
            ("constant-strength", constant_strength_spectrum, settings.strength_ratios),
            ("constant-ductility", constant_ductility_spectrum, settings.ductilities),
        ):
            for value in values:
                found = function(records, periods, value, shape=shape, threads=threads)
                parts.append(
                    (kind, value, found.yield_acceleration_g, found.ductility, found.residual)
                )
    spectrum, record, period = np.indices((len(parts), *elastic.shape)).reshape(3, -1)
    kinds, targets, strengths, ductilities, residuals = map(np.array, zip(*parts, strict=True))
    columns = {
        "kind": kinds[spectrum],
        "target": targets[spectrum],
        "record": chosen[record],
        "period": periods[period],
        "yield_acceleration": strengths.ravel(),
        "ductility": ductilities.ravel(),
        "residual": residuals.ravel(),
    }
    return StoredTable(columns, store_columns.SPECTRA, attributes)
