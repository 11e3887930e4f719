"""Sabetta and Pugliese (1996), Bulletin of the Seismological Society of America 86(2).

``log10 Y = a + b·M − log10 √(R² + h²) + e1·S1 + e2·S2`` for the larger horizontal component, with R
the epicentral distance in km. M is the local magnitude below 5.5 and the surface-wave one above.
"""

import numpy as np

from ..model.checks import Floats
from ..model.units import G

SOILS = ("rock", "shallow-alluvium", "deep-alluvium")

# a, b, e1, e2, h in km, and σ of log10 Y
_PGA = (-1.845, 0.363, 0.195, 0.0, 5.0, 0.190)  # g
_PGV = (-0.828, 0.489, 0.116, 0.116, 3.9, 0.249)  # cm/s
_PSEUDO_VELOCITY = {  # cm/s at 5% damping, by period in s
    0.04: (-0.817, 0.330, 0.161, 0.0, 4.7, 0.195),
    0.0667: (-0.312, 0.304, 0.161, 0.0, 6.3, 0.200),
    0.1: (-0.019, 0.304, 0.161, 0.0, 6.2, 0.208),
    0.1499: (0.222, 0.310, 0.161, 0.0, 5.9, 0.220),
    0.2: (0.296, 0.323, 0.161, 0.0, 5.7, 0.234),
    0.3003: (0.100, 0.377, 0.185, 0.020, 5.4, 0.260),
    0.4: (-0.281, 0.445, 0.222, 0.078, 5.2, 0.280),
    0.5: (-0.595, 0.500, 0.230, 0.124, 5.0, 0.290),
    0.7519: (-1.000, 0.570, 0.120, 0.190, 4.7, 0.303),
    1.0: (-1.280, 0.612, 0.050, 0.208, 4.4, 0.308),
    1.4925: (-1.647, 0.660, 0.010, 0.175, 4.0, 0.315),
    2.0: (-1.900, 0.687, 0.0, 0.150, 3.6, 0.319),
    3.0303: (-2.250, 0.715, 0.0, 0.108, 3.0, 0.319),
    4.0: (-2.500, 0.725, 0.0, 0.100, 2.6, 0.319),
}
PERIODS = np.array(list(_PSEUDO_VELOCITY))


def predict(magnitude: Floats, distance_km: Floats, soil: str) -> tuple[Floats, Floats]:
    """Mean and deviation of the natural logarithms of PGA, PGV and each period's Sa, in g and m/s.

    Both have the shape (event, measure).
    """
    a, b, e1, e2, h, sigma = np.array([_PGA, _PGV, *_PSEUDO_VELOCITY.values()]).T
    site = {"rock": 0.0, "shallow-alluvium": e1, "deep-alluvium": e2}[soil]
    log10 = a + b * magnitude[:, None] - np.log10(np.hypot(distance_km[:, None], h)) + site
    to_ours = np.r_[1.0, 0.01, 0.01 * 2 * np.pi / PERIODS / G]
    return log10 * np.log(10) + np.log(to_ours), np.broadcast_to(sigma * np.log(10), log10.shape)
