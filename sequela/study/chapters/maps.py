"""A result of a sweep, drawn over two of its parameters."""

import numpy as np

from ...figures import MOST_SERIES, Panel, Plot
from ...model.checks import Floats
from ..inputs.plan import Plan

AXIS_LABELS = {
    "period": "Period (s)",
    "yield_acceleration_g": "Yield acceleration (g)",
    "yield_acceleration": "Yield acceleration (m/s²)",
    "ductility": "Ductility capacity",
    "softening": "Softening",
    "residual_strength": "Residual strength",
    "pinching": "Pinching",
    "degradation": "Degradation",
    "backbone": "Backbone",
    "mass": "Mass (kg)",
    "storey_count": "Storeys",
    "base_shear_coefficient": "Base-shear coefficient",
    "collapse_displacement": "Collapse displacement (m)",
}


def sweep_maps(plan: Plan, name: str, values: Floats, label: str) -> list[Plot]:
    """One for each structure that sweeps two parameters or more. NaN is no value."""
    plots = []
    for number, family in enumerate(plan.variants.families[:MOST_SERIES], 1):
        structure = family.structure
        # Named options have no order, so they cannot make an axis.
        keys = sorted(family.swept, key=lambda key: key in family.labels)
        rows = slice(family.rows.start, family.rows.stop)
        if len(keys) > 1 and keys[1] not in family.labels and (values[rows] > 0).any():
            x, y = (family.swept[key] for key in keys[:2])
            caption = f"{structure.label}: {label[0].lower()}{label[1:]}. Grey has no value."
            if keys[2:]:
                caption += f" It shows the worst over {', '.join(keys[2:])} at each point."
            points, where = np.unique([x, y], axis=1, return_inverse=True)
            worst = np.zeros(points.shape[1])
            with np.errstate(invalid="ignore"):
                np.maximum.at(worst, where.ravel(), values[rows])
            panel = Panel(AXIS_LABELS.get(keys[0], keys[0]), AXIS_LABELS.get(keys[1], keys[1]))
            panel.add("map", label, points[0], points[1], worst, legend=False)
            plots.append(Plot(f"{name}_{number}", caption, [panel], height=3.8))
    return plots
