"""An illustrative site whose model is a formula, so that answers can be worked out by hand."""

from pathlib import Path

import numpy as np
import pytest

import sequela as sq
from sequela import risk
from sequela.model.library import Library

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data is not here")

PERIODS = (0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
SIGMA = 0.6
SOURCE = risk.Source(0.2, 1.0, 5.0, 7.5, radius_km=60)


def log_median(magnitude, distance, period):
    """It is straight in all that the table interpolates in, so the table gives it exactly."""
    size = magnitude - 6
    far = np.log(np.hypot(distance, 5) / 10)
    return -2.3 + size - far + (0.2 * size - 0.7) * np.log(period)


def log_duration(magnitude, distance):
    return 2 + 0.5 * (magnitude - 6) + 0.2 * np.log(np.hypot(distance, 5) / 10)


def table_text(duration=True):
    lines = ["magnitude,distance_km,measure,median,dispersion"]
    for m in (5, 6, 7.5):
        for r in (0, 20, 100):
            lines += [
                f"{m},{r},SA({t}),{np.exp(log_median(m, r, t)):.10g},{SIGMA}" for t in PERIODS
            ]
            if duration:
                lines.append(f"{m},{r},D5-95,{np.exp(log_duration(m, r)):.10g},0.4")
    return "\n".join(lines) + "\n"


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("site") / "model.csv"
    path.write_text(table_text())
    return sq.read_ground_motion_table(path)


@pytest.fixture(scope="session")
def site(model):
    return risk.Site(SOURCE, model)


def library_of(periods, logs, **known):
    """From ln Sa at the periods, followed by ln D5-95."""
    unknown = dict.fromkeys(
        ("magnitude", "distance_km", "v_s30", "usable_period"), np.full(len(logs), np.nan)
    )
    return Library(
        names=[f"record {i}a" for i in range(len(logs))],
        periods=np.asarray(periods, float),
        spectra=np.exp(logs[:, :-1]),
        duration=np.exp(logs[:, -1]),
        **(unknown | known),
    )


def motions_at(periods, count, rng):
    """Unscaled motions of the site's own ruptures, drawn evenly, and the annual rate of each."""
    from pygmm.baker_jayaram_2008 import calc_correls

    magnitude, distance, chance = SOURCE.scenarios()
    rupture = rng.integers(chance.size, size=count)
    m = magnitude[rupture, None]
    r = distance[rupture, None]
    correlation = np.array([calc_correls(periods, period) for period in periods])
    scatter = rng.multivariate_normal(np.zeros(periods.size), correlation, count)
    spectra = log_median(m, r, periods) + SIGMA * scatter
    duration = log_duration(m, r) + 0.4 * rng.standard_normal((count, 1))
    return np.hstack([spectra, duration]), SOURCE.rate * chance[rupture] * chance.size / count
