"""The fields of the arrays that the buildings' kernel reads and fills, in N, m, kg and s.

Importing this module does not load Numba.
"""

import numpy as np

BUILDING = np.dtype(
    [
        ("mass_damping", "f8"),  # Rayleigh's factor on the masses
        ("damped_period", "f8"),  # of the first mode
        ("yield_displacement", "f8"),  # 1, because each spring's travel is counted in its own
    ]
)

STOREY = np.dtype(
    [
        ("mass", "f8"),  # of the floor above it
        ("damper", "f8"),  # with Rayleigh's share of the stiffness
        ("elastic", "f8"),  # the stiffness of its elastic springs
        ("p_delta", "f8"),  # the stiffness that gravity takes away
        ("stiffness", "f8"),  # of all its springs, at first
        ("steepest", "f8"),  # the most that they can ever have
        ("collapse", "f8"),  # deformation, or infinity
    ]
)

STOREY_RESULT = np.dtype(
    [
        ("peak", "f8"),  # deformation
        ("residual", "f8"),
        ("shear", "f8"),
        ("acceleration", "f8"),  # absolute, of the floor above it
        ("energy", "f8"),
    ]
)

# The last axis but one of a trace. The last is the storey.
TRACED_DEFORMATION, TRACED_SHEAR, TRACED_VELOCITY, TRACED_ACCELERATION = range(4)

# A block holds a column for each lane. Its first rows are the whole building's.
SCALE, MASS_DAMPING, HIGHEST, LOWEST = range(4)
BUILDING_ROWS = 4

# Then each storey has these rows, with those of the floor above it.
(
    DEFORMATION,
    CHANGE,  # of the deformation, in the coming step
    VELOCITY,  # in the middle of the coming step
    ACCELERATION,  # absolute at the end of a step, and working memory during it
    SHEAR,  # in all the springs
    HYSTERETIC,  # the sum of the forces that are not linear, as the springs add them
    LINEAR,  # the stiffness of the elastic springs, and of the elastoplastic ones' hardening
    P_DELTA,
    DAMPER,  # its coefficient over the step
    MASS,
    PIVOT,  # the inverse of the factored matrix's diagonal
    COLLAPSE,
    PEAK,
    PEAK_SHEAR,
    PEAK_ACCELERATION,
) = range(15)
STOREY_ROWS = 15

# Then each spring that is not elastic has some rows, which building_springs.py names.
SPRING_ROWS = 5
