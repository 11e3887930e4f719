"""The kernels' constants, and the fields of the arrays that they read and fill.

Forces are per unit mass. Importing this module does not load Numba.
"""

from typing import Any

import numpy as np

# One element of a structured array. Kernels reach its fields as attributes.
Row = Any

# Lanes in a block. Four 512-bit registers: enough independent work to hide the latency of a step.
WIDTH = 32

# In place of a number of steps of free vibration.
UNTIL_AT_REST = -1
# A lane is at rest when it travels less than this share of its yield displacement in a period,
REST_TOLERANCE = 1e-3
# or, if it has too little damping for that, after the longer of these two times.
LONGEST_REST_SECONDS = 200.0
LONGEST_REST_PERIODS = 100.0

# The hysteresis models.
ELASTOPLASTIC, PINCHING4 = range(2)

# Index of a side in two-sided fields, which hold magnitudes.
POSITIVE, NEGATIVE = range(2)
# Index of a Pinching4 damage index: δK, δD and δF.
UNLOADING, RELOADING, STRENGTH = range(3)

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
        ("acceleration", "f8"),  # the largest absolute one, if it is asked for
        ("steps", "i8"),
        ("restless", "i8"),  # still moving when the longest rest was over
        ("collapsed", "i8"),
    ]
)

# A block holds a column for each lane. These rows are common to all models, which add their own.
U, F, W, SCALE, HIGHEST, LOWEST = range(6)  # W is 4·velocity/h
FIRST_MODEL_ROW = 6
BLOCK_ROWS = 16
