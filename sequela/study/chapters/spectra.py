"""The records' spectra, with their 16, 50 and 84% lines."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour, style
from ...io.store import StoredTable
from ...risk.percentiles import demand_percentiles
from ..inputs.plan import Plan
from .chapter import Chapter, Column, ReportTable, none_if_nan

_SHARES = {"16": 0.16, "50": 0.5, "84": 0.84}
_NAMES = {
    "elastic": "Elastic",
    "constant-strength": "R = {:g}",
    "constant-ductility": "Ductility {:g}",
}


def spectra_chapter(plan: Plan, table: StoredTable) -> Chapter:
    keys = list(dict.fromkeys(zip(table["kind"], table["target"].tolist(), strict=True)))
    shape = len(keys), np.unique(table["record"]).size, -1
    periods = table["period"].reshape(shape)[0, 0]
    order = np.argsort(periods)
    lines = {}
    for label, key in (("yield_acceleration_g", "yield_acceleration"), ("ductility", "ductility")):
        values = table[key].reshape(shape)
        lines[label] = demand_percentiles(values, np.isinf(values), [*_SHARES.values()], axis=1)
    if "residual" in table:  # Earlier stores have none.
        sizes = np.abs(table["residual"].reshape(shape))
        lost = np.isnan(sizes)
        lines["residual_m"] = demand_percentiles(
            np.nan_to_num(sizes), lost, [*_SHARES.values()], axis=1
        )
    rows = [
        {"kind": kind, "target": target, "period_s": period}
        | {
            f"{label}_{percent}": none_if_nan(found[k, i, j])
            for label, found in lines.items()
            for k, percent in enumerate(_SHARES)
        }
        for i, (kind, target) in enumerate(keys)
        for j, period in enumerate(periods)
    ]

    label = "Sa, or the strength needed (g)" if keys[1:] else "Sa (g)"
    strength, ductility = (Panel("Period (s)", y, log="xy") for y in (label, "Ductility demand"))
    for i, (kind, target) in enumerate(keys):
        held = kind == "constant-strength"
        name = _NAMES[kind].format(target)
        panel = ductility if held else strength
        low, middle, high = lines["ductility" if held else "yield_acceleration_g"][:, i][:, order]
        panel.line(name, periods[order], middle, **style(i))
        panel.band(f"{name}, 16 to 84%", periods[order], low, high, colour(i))
    if len(own := np.unique(plan.variants.periods)) <= MOST_SERIES:
        strength.add("vertical", "The oscillators' periods", own, color="#777777", linewidth=0.7)
    panels = [panel for panel in (strength, ductility) if panel.series]
    return Chapter(
        "Spectra",
        f"Of {shape[1]} records, unscaled. The store has each one's own.",
        tables=[ReportTable("spectra", "Spectra", [*map(Column, rows[0])], rows)],
        plots=[Plot("spectra", "Median spectra, shaded from 16 to 84%.", panels)],
    )
