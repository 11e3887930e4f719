"""What ``sequela inspect`` says of capacity curves and of fragility models."""

import numpy as np

from ..errors import counted
from ..io.capacity_curves import curves_in
from ..io.fragility import fragilities_in
from ..io.source import Source
from .inspection_parts import MOST_LISTED, Description, Hints, draw_curves, unlisted


def describe_capacity(source: Source, hints: Hints) -> Description:
    curves = curves_in(source)
    shown = curves[:MOST_LISTED]
    lines = [
        f"{curve.name}: {counted(curve.displacement.size, 'point')}, period {curve.period:.3g} s, "
        f"peak {curve.acceleration_g.max():.3g} g, yield at {curve.yield_displacement:.3g} m, "
        f"ultimate at {curve.ultimate_displacement:.3g} m"
        for curve in shown
    ]
    points = [(np.r_[0, c.displacement], np.r_[0, c.acceleration_g], c.name) for c in shown]
    return Description(
        counted(len(curves), "capacity curve"),
        [*lines, *unlisted(len(curves), "curves")],
        lambda axes: draw_curves(axes, points, ("Sd (m)", "Sa (g)")),
    )


def describe_fragility(source: Source, hints: Hints) -> Description:
    model = fragilities_in(source)
    lines = []
    for name in list(model)[:MOST_LISTED]:
        medians = ", ".join(
            f"{state} not reached" if np.isnan(curve.median) else f"{state} {curve.median:.3g}"
            for state, curve in model[name].items()
        )
        lines.append(f"{name}, in {model.measures[name]}: medians {medians}")
    return Description(
        f"fragility model of {counted(len(model), 'structure')}",
        [*lines, *unlisted(len(model), "structures")],
    )
