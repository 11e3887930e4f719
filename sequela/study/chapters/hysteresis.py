"""The oscillators' backbones, each with a sample hysteresis loop."""

from collections.abc import Sequence

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot, colour
from ...io.store import Store
from ...model.spread import sample_rows
from ...model.units import G
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from .chapter import Chapter


def hysteresis_chapter(plan: Plan, store: Store) -> Chapter | None:
    if not plan.variants.oscillators:
        return None
    introduction = "A spread of the oscillators. " if len(plan.variants) > MOST_SERIES else ""
    if store.loops:
        introduction += (
            f"Each loop is the response to {store.records['name'][store.loops['record'][0]]}, the "
            "record with the highest PGA, scaled to show the inelastic range."
        )
    names = plan.settings.state_names
    panels = [_panel(plan.variants[row], store, names) for row in sample_rows(len(plan.variants))]
    plot = Plot("hysteresis", "Backbones and sample loops.", panels, height=2.5)
    return Chapter("Hysteresis", introduction, plots=[plot])


def _panel(variant: Variant, store: Store, state_names: Sequence[str]) -> Panel:
    own = variant.as_array
    panel = Panel("Displacement (m)", "Force over weight", variant.name)
    weight = own.mass[0] * G
    reach = max([2 * own.yield_displacement[0], *variant.capacities])
    if loops := store.loops:
        rows = loops["oscillator"] == variant.row
        x = loops["displacement"][rows]
        y = loops["force"][rows] / weight
        panel.line("Sample loop", x, y, color=colour(0), linewidth=0.7)
        reach = np.abs(x).max(initial=reach)
    positive, negative = own.backbones(0, 1.1 * reach)
    x, y = np.concatenate([-negative[::-1], positive]).T
    panel.line("Backbone", x, y / weight, color="k", linestyle="--", linewidth=1.2)
    panel.limits("vertical", variant.capacities, state_names)
    panel.xlim = -1.4 * reach, 1.4 * reach
    return panel
