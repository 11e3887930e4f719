"""The intensity measures and the spectra that are stored with a study's records."""

from collections.abc import Callable, Sequence

import numpy as np

from ..analysis.inelastic_spectra import constant_ductility_spectrum, constant_strength_spectrum
from ..analysis.intensity import Measure
from ..analysis.spectra import check_period_length, integration_steps, spectra
from ..errors import located
from ..io import store_columns
from ..io.store import StoredTable
from ..model import measures
from ..model.record import Record
from ..model.spread import spread
from .limits import MOST_SPECTRAL_STEPS, require_at_most
from .plan import Plan
from .schema import Spectra

ALWAYS = ("PGA", "PGV", "IA", "D5-95")
# In a larger study, a measure that depends on the oscillator is stored with the demands only.
MOST_OSCILLATORS = 50
# A study that asks for no spectra gets the elastic ones of a spread of its records.
MOST_SPECTRA = 100
_USUAL = Spectra.model_validate(
    {"periods": {"from": 0.05, "to": 5.0, "count": 32, "spacing": "log"}}
)


def record_measures(
    plan: Plan, records: Sequence[Record], threads: int | None
) -> Callable[[], StoredTable]:
    """Checks the measures now, and gives the function that computes their columns."""
    oscillators = plan.variants.oscillators
    if any(getattr(each, "rest", None) is None for each in plan.settings.analyses.values()):
        with located("structures"):
            check_period_length(plan.variants.periods, records)
    periods = np.array((plan.settings.spectra or _USUAL).periods.values)
    with located("spectra"):
        check_period_length(periods, records)
    if plan.settings.spectra:
        steps = integration_steps(periods, records) * plan.settings.spectra.count
        require_at_most("spectra", MOST_SPECTRAL_STEPS, integration_steps=steps)
    names = dict.fromkeys([*ALWAYS, *plan.settings.measures, *plan.settings.stored_measures])
    wanted = [Measure(name, oscillators, records, threads) for name in names]
    every = np.arange(len(records))

    def compute() -> StoredTable:
        columns, about = {}, {}
        for measure in wanted:
            own = len(oscillators) * (len(oscillators) <= MOST_OSCILLATORS)
            for index in range(own if measures.is_own(measure.name) else 1):
                name = measures.at_period(
                    measure.name, float(f"{plan.variants.periods[index]:.6g}")
                )
                name += f" of oscillator {index}" * (name == "SDI")
                key = measures.column_name(name)
                columns[key] = measure.of(np.full_like(every, index), every, np.ones(every.size))
                about[key] = measures.units_of(measure.name), f"{name}, unscaled"
        return StoredTable(columns, about)

    return compute


def spectra_table(
    settings: Spectra | None, records: Sequence[Record], threads: int | None
) -> StoredTable:
    """A row for each spectrum, record and period."""
    chosen, attributes = np.arange(len(records)), {}
    if settings is None:
        settings = _USUAL
        chosen = chosen[spread(chosen.size, MOST_SPECTRA)]
        records = [records[index] for index in chosen.tolist()]
    else:
        attributes["settings"] = settings.model_dump_json(exclude_defaults=True)
    periods, shared = np.array(settings.periods.values), (settings.damping, settings.hardening)
    elastic = spectra(records, periods, settings.damping, threads).T
    parts = [("elastic", 1.0, elastic, np.ones_like(elastic))]
    with located("spectra"):
        for kind, function, values in (
            ("constant-strength", constant_strength_spectrum, settings.strength_ratios),
            ("constant-ductility", constant_ductility_spectrum, settings.ductilities),
        ):
            for value in values:
                found = [
                    function(record, periods, value, *shared, threads=threads) for record in records
                ]
                strength = np.array([each.yield_acceleration_g for each in found])
                parts.append((kind, value, strength, np.array([each.ductility for each in found])))
    spectrum, record, period = np.indices((len(parts), *elastic.shape)).reshape(3, -1)
    kinds, targets, strengths, ductilities = map(np.array, zip(*parts, strict=True))
    columns = {
        "kind": kinds[spectrum],
        "target": targets[spectrum],
        "record": chosen[record],
        "period": periods[period],
        "yield_acceleration": strengths.ravel(),
        "ductility": ductilities.ravel(),
    }
    return StoredTable(columns, store_columns.SPECTRA, attributes)
