"""The earthquakes and sites that each ground-motion model was made for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..model.checks import Floats

Span = tuple[float, float]

_KINDS = {
    "NS": "a normal fault",
    "RS": "a reverse fault",
    "intraslab": "an intraslab event",
}
# Limits of the parameters that several models share, with their units.
_SHARED = {
    "dip": ((15, 90), " degrees"),
    "depth_tor": ((0, 20), " km"),
    "depth_1_0": ((0, 3), " km"),
    "depth_2_5": ((0, 10), " km"),
}


@dataclass(frozen=True, kw_only=True)
class Ranges:
    magnitude: Span
    distance_km: Span
    to_rupture: bool = True  # False where the distance is measured along the surface
    depth_km: Span = (0, 30)  # the crust, for a model that states no limit
    v_s30: Span | None = None  # m/s
    magnitude_by_kind: Mapping[str, Span] = field(default_factory=dict)

    def exceeded(
        self, parameters: Mapping[str, Any], magnitude: Floats, distance_km: Floats, depth_km: float
    ) -> Iterator[str]:
        """Each range that is left, in words that do not depend on how far it is left."""
        kind = parameters.get("mechanism") or parameters.get("event_type", "")
        limits: list[tuple[str, Any, Span | None, str]] = []
        if kind in self.magnitude_by_kind:
            span = self.magnitude_by_kind[kind]
            limits.append(("magnitude", magnitude, span, f" for {_KINDS[kind]}"))
        else:
            limits.append(("magnitude", magnitude, self.magnitude, ""))
        if self.to_rupture:
            slant = np.hypot(distance_km, depth_km)
            limits.append(("distance", slant, self.distance_km, " km from the hypocentre"))
        else:
            limits.append(("distance", distance_km, self.distance_km, " km from the epicentre"))
        limits.append(("depth", depth_km, self.depth_km, " km"))
        for key, (site_span, unit) in (_SHARED | {"v_s30": (self.v_s30, " m/s")}).items():
            if key in parameters:
                limits.append((key, parameters[key], site_span, unit))
        for name, values, limit, unit in limits:
            if limit and (np.min(values) < limit[0] - 1e-9 or np.max(values) > limit[1] + 1e-9):
                yield f"{name}, {limit[0]:g} to {limit[1]:g}{unit}"


_SUBDUCTION = Ranges(
    magnitude=(6, 8.4),
    magnitude_by_kind={"intraslab": (5, 7.9)},
    distance_km=(0, 300),
    depth_km=(0, 120),
    v_s30=(150, 1500),
)
RANGES = {
    "AbrahamsonGregorAddo2016": _SUBDUCTION,
    "AbrahamsonSilvaKamai2014": Ranges(magnitude=(3, 8.5), distance_km=(0, 300), v_s30=(180, 1000)),
    "AkkarSandikkayaBommer2014": Ranges(
        magnitude=(4, 8), distance_km=(0, 200), to_rupture=False, v_s30=(150, 1200)
    ),
    "AtkinsonBoore2006": Ranges(magnitude=(3.5, 8), distance_km=(1, 1000), v_s30=(180, 3000)),
    "BooreStewartSeyhanAtkinson2014": Ranges(
        magnitude=(3, 8.5),
        magnitude_by_kind={"NS": (3, 7)},
        distance_km=(0, 300),
        to_rupture=False,
        v_s30=(150, 1500),
    ),
    "Campbell2003": Ranges(magnitude=(5, 8.2), distance_km=(0, 1000)),
    "CampbellBozorgnia2014": Ranges(
        magnitude=(3.3, 8.5),
        magnitude_by_kind={"RS": (3.3, 8), "NS": (3.3, 7.5)},
        distance_km=(0, 300),
        depth_km=(0, 20),
        v_s30=(150, 1500),
    ),
    "ChiouYoungs2014": Ranges(
        magnitude=(3.5, 8.5),
        magnitude_by_kind={"RS": (3.5, 8), "NS": (3.5, 8)},
        distance_km=(0, 300),
        v_s30=(180, 1500),
    ),
    "CoppersmithBommer2014": _SUBDUCTION,
    "DerrasBardCotton2014": Ranges(
        magnitude=(4, 7), distance_km=(5, 200), to_rupture=False, depth_km=(0, 25), v_s30=(200, 800)
    ),
    "Idriss2014": Ranges(magnitude=(5, 8.5), distance_km=(0, 150), v_s30=(450, 1200)),
    "PezeshkZandiehTavakoli2011": Ranges(magnitude=(5, 8), distance_km=(0, 1000)),
    "SabettaPugliese1996": Ranges(magnitude=(4.6, 6.8), distance_km=(0, 100), to_rupture=False),
    "TavakoliPezeshk05": Ranges(magnitude=(5, 8.2), distance_km=(0, 1000)),
}
