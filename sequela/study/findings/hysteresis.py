"""The oscillators' backbones, each with a sample hysteresis loop."""

import numpy as np

from ...io.store import Store
from ...model.spread import spread
from ...model.units import G
from ..figures import MOST_SERIES, Panel, Plot, colour
from ..plan import Plan
from ..variants import Variant
from .chapter import Chapter


def sample_rows(count: int) -> list[int]:
    return spread(count, count if count <= MOST_SERIES else 6)


def hysteresis_chapter(plan: Plan, store: Store) -> Chapter | None:
    if not plan.variants.oscillators:
        return None
    introduction = "A spread of the oscillators. " * (len(plan.variants) > MOST_SERIES)
    if store.loops:
        introduction += (
            f"Each loop is the response to {store.records['name'][store.loops['record'][0]]}, the "
            "record with the highest PGA, scaled to show the inelastic range."
        )
    panels = [_panel(plan.variants[row], store) for row in sample_rows(len(plan.variants))]
    plot = Plot("hysteresis", "Backbones and sample loops.", panels, height=2.5)
    return Chapter("Hysteresis", introduction, plots=[plot])


def _panel(variant: Variant, store: Store) -> Panel:
    own = variant.alone
    panel, weight = Panel("Displacement (m)", "Force over weight", variant.name), own.mass[0] * G
    reach = max([2 * own.yield_displacement[0], *variant.capacities])
    if loops := store.loops:
        rows = loops["oscillator"] == variant.row
        x, y = loops["displacement"][rows], loops["force"][rows] / weight
        panel.line("Sample loop", x, y, color=colour(0), linewidth=0.7)
        reach = np.abs(x).max(initial=reach)
    if own.pinched[0]:
        positive, negative = own.backbone[0]
    else:
        corner = np.array([own.yield_displacement[0], own.yield_force[0]])
        beyond = min(1.1 * reach, own.collapse[0]) - corner[0]
        end = corner + max(beyond, 0) * np.array([1, own.hardening[0] * own.stiffness[0]])
        positive = negative = np.array([corner, end])
    x, y = np.concatenate([-negative[::-1], positive]).T
    panel.line("Backbone", x, y / weight, color="k", linestyle="--", linewidth=1.2)
    panel.limits("vertical", variant.capacities)
    panel.xlim = -1.4 * reach, 1.4 * reach
    return panel
