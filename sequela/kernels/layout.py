"""The fields of the arrays that the kernels read and fill. Forces are per unit mass."""

from typing import Any

import numpy as np

# One element of a structured array. Kernels reach its fields as attributes.
Row = Any

ELASTOPLASTIC, PINCHING4 = 0, 1

# Index of a side in two-sided fields, which hold magnitudes.
POSITIVE, NEGATIVE = 0, 1
# Index of a Pinching4 damage index: δK, δD and δF.
UNLOADING, RELOADING, STRENGTH = 0, 1, 2

OSCILLATOR = np.dtype(
    [
        ("model", "i8"),
        ("viscosity", "f8"),  # c = 2ζω
        ("damped_period", "f8"),
        ("collapse", "f8"),  # displacement, or infinity
        ("yield_displacement", "f8"),
        ("stiffness", "f8", (2,)),
        # Elastoplastic only
        ("hardening", "f8"),
        # Pinching4 only. The envelope is the virgin zone's end, points 1 to 4, and a far point.
        ("x", "f8", (2, 6)),
        ("y", "f8", (2, 6)),
        ("pinching", "f8", (2, 3)),  # rDisp, rForce, uForce
        ("damage", "f8", (3, 5)),  # g1, g2, g3, g4, gLim
        ("energy_capacity", "f8"),
        ("by_cycles", "i8"),
    ]
)

# All that an oscillator remembers between events. All zeros is the intact oscillator.
STATE = np.dtype(
    [
        ("u", "f8"),
        ("f", "f8"),
        ("work", "f8"),  # ∫ f du
        ("travel", "f8"),  # Σ|Δu| over the motion that can still change the residual
        ("collapsed", "i8"),
        # Pinching4 only
        ("direction", "f8"),  # ±1
        ("left_virgin_zone", "i8"),
        # The polyline R, A, B, T and then the envelope, mirrored so that motion is toward +x.
        ("path_x", "f8", (9,)),
        ("path_y", "f8", (9,)),
        ("last_point", "i8"),
        ("next_point", "i8"),
        ("cycles", "f8"),  # N at the last reversal
        ("demand", "f8", (2,)),
        ("demand_damage", "f8", (3,)),  # g1·(d/x_ult)^g3 of each index
        ("latest_damage", "f8", (3,)),  # as last evaluated
        ("unloading_damage", "f8"),  # δK in use
        ("strength_damage", "f8"),  # δF in use
    ]
)

# One analysis to run. Its record is a stretch of the ground motion that the kernel is given.
JOB = np.dtype(
    [
        ("oscillator", "i8"),
        ("state", "i8"),
        ("scale", "f8"),
        ("result", "i8"),
        ("first_sample", "i8"),
        ("samples", "i8"),
    ]
)

RESULT = np.dtype(
    [
        ("highest", "f8"),
        ("lowest", "f8"),
        ("residual", "f8"),
        ("energy", "f8"),
        ("steps", "i8"),
        ("restless", "i8"),  # still moving when the longest rest was over
        ("collapsed", "i8"),
    ]
)

# A block holds a column for each lane. These rows are common to both models, which add their own.
U, F, W, SCALE, HIGHEST, LOWEST = range(6)  # W is 4·velocity/h
FIRST_MODEL_ROW = 6
BLOCK_ROWS = 16
