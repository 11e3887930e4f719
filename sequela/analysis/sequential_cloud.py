"""The analyses of a sequential cloud (Ebrahimian and Jalayer, 2015, section 3.1.7).

Each record is repeated on its own copy of the structure until that copy exceeds the limit state.
From then on the record strikes one of the surviving copies instead, as a branch that goes no
further, so that the cloud keeps its strong records (step 7). Kept states make every event cost
one analysis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..model.checks import Floats
from ..model.demand_names import at_rest, demand_in
from ..model.record import content_hash
from .columns import Columns, joined, sorted_by
from .engine import Engine, Indices

# An automatic scale factor lets about this share of the records exceed the limit state in the
# first event: enough to fix the fit around it, with most copies left for later events.
EXCEEDING_SHARE = 0.3
SCALING_ROUNDS = 4
# A cloud ends when it rests on fewer copies than this, or than a quarter of a small suite. The
# last survivors are those that their weak records never damaged.
FEWEST_SURVIVORS = 5


@dataclass(frozen=True)
class Clouds:
    """The clouds to run. Each is an oscillator with the capacity of one limit state."""

    oscillator: Indices
    capacity: Floats
    demand: Sequence[str]  # the name of the demand that each capacity is on

    def sizes(self, cloud: Indices, found: Columns) -> tuple[Floats, Floats]:
        """Of each analysis, the peak of its cloud's demand and the size that is left at rest."""
        peak = np.zeros(cloud.size)
        residual = np.zeros(cloud.size)
        for name in set(self.demand):
            own = (np.array(self.demand) == name)[cloud]
            peak[own] = demand_in(found, name)[own]
            if resting := at_rest(name):
                residual[own] = np.abs(demand_in(found, resting[0])[own])
        return peak, residual


def cloud_parts(
    engine: Engine,
    capacities: Floats,
    demands: Sequence[str],
    scales: Floats | None,
    events: int,
    rows_at_once: int,
) -> Iterator[Columns]:
    """A cloud for each oscillator and limit state, some at a time.

    ``scales`` has the shape (record, limit state). Without it the factors are automatic.
    ``demands`` names the demand of each limit state.
    """
    records = len(engine.records)
    at_once = max(1, rows_at_once // (records * events))
    for first in range(0, capacities.size, at_once):
        number = np.arange(first, min(first + at_once, capacities.size))
        oscillator, limit_state = np.divmod(number, capacities.shape[1])
        clouds = Clouds(
            oscillator, capacities[oscillator, limit_state], [demands[i] for i in limit_state]
        )
        if scales is None:
            own = np.repeat(automatic_scales(engine, clouds)[:, None], records, axis=1)
        else:
            own = scales.T[limit_state]
        columns = run_sequential_clouds(engine, clouds, own, events)
        columns["limit_state"] = limit_state[columns.pop("cloud")]
        columns["sequence"] += first * records
        yield columns


def automatic_scales(engine: Engine, clouds: Clouds) -> Floats:
    """One factor for each cloud's whole suite, which brings the cloud to its limit state."""
    count = len(engine.records)
    cloud, record = np.indices((clouds.capacity.size, count), dtype=np.int64).reshape(2, -1)
    scale = np.ones(clouds.capacity.size)
    too_low = np.zeros_like(scale)
    too_high = np.full_like(scale, np.inf)
    # A drift gathers in one storey, and then grows faster than the scale. Full steps would swing.
    exponent = 0.7 if engine.fewest_storeys else 1.0
    for _ in range(SCALING_ROUNDS):
        demands = engine.run(clouds.oscillator[cloud], record, scale[cloud]).demands
        peak, _ = clouds.sizes(cloud, vars(demands))
        # A building can collapse in another storey than the one that the limit state is on.
        peak = np.where(demands.collapsed, np.maximum(peak, clouds.capacity[cloud]), peak)
        ratio = np.quantile(peak.reshape(-1, count), 1 - EXCEEDING_SHARE, axis=1) / clouds.capacity
        too_low = np.where(ratio < 1, scale, too_low)
        too_high = np.where(ratio < 1, too_high, scale)
        # Demand is about proportional to the scale, but a collapse tells only that it is too high.
        collapse = engine.oscillators.collapse[clouds.oscillator]
        many_collapse = demands.collapsed.reshape(-1, count).mean(axis=1) > EXCEEDING_SHARE
        stopped = np.where(
            np.isfinite(collapse), ratio * clouds.capacity >= collapse, many_collapse
        )
        guess = scale / np.where(stopped, np.maximum(ratio, 2.0), ratio**exponent)
        bracketed = (too_low > 0) & np.isfinite(too_high)
        middle = np.sqrt(too_low * np.where(bracketed, too_high, 0.0))
        scale = np.where(bracketed & ((guess < too_low) | (guess > too_high)), middle, guess)
    return np.array([float(f"{factor:.3g}") for factor in scale])


def run_sequential_clouds(engine: Engine, clouds: Clouds, scales: Floats, events: int) -> Columns:
    """Columns with a row for each event, in order of cloud, event and record.

    ``scales`` has the shape (cloud, record). A cloud ends early when too few copies survive.
    """
    count = len(engine.records)
    alive = np.ones((clouds.capacity.size, count), bool)
    states = engine.intact_states(alive.size)  # of copy number cloud·count + record
    residuals = np.zeros(alive.size)
    fewest = min(FEWEST_SURVIVORS, count / 4)
    # By content, so that renaming or reordering the files changes nothing.
    by_content = np.argsort([content_hash(record) for record in engine.records], kind="stable")
    parts = []
    for event in range(events):
        goes_on = alive.sum(axis=1, keepdims=True) >= fewest
        cloud, record = np.nonzero(np.broadcast_to(goes_on, alive.shape))
        if cloud.size == 0:
            break
        own = alive[cloud, record]
        struck = np.array([_struck_copies(row, by_content, event) for row in alive])
        copy = cloud * count + struck[cloud, record]
        oscillator = clouds.oscillator[cloud]
        scale = scales[cloud, record]
        outcome = engine.run(oscillator, record, scale, (states, copy), keep_states=True)
        demands = outcome.demands
        parts.append(
            {
                "cloud": cloud,
                "oscillator": oscillator,
                "record": record,
                "scale": scale,
                "sequence": copy,
                "event": np.full(cloud.size, event),
                "branch": ~own,
                "capacity": clouds.capacity[cloud],
                "residual_before": residuals[copy],
                **vars(demands),
            }
        )
        states[copy[own]] = outcome.states[own]
        residuals[copy[own]] = demands.residual[own]
        reached = np.maximum(*clouds.sizes(cloud, vars(demands)))
        alive[cloud, record] = own & (reached < clouds.capacity[cloud]) & ~demands.collapsed
    return sorted_by(joined(parts), "cloud")


def _struck_copies(alive: np.ndarray, order: Indices, event: int) -> Indices:
    """The copy that each record strikes: its own, or else the survivors in turn.

    The turns shift with the event, so that a chance pairing does not weigh on every event.
    """
    struck = np.arange(alive.size)
    survivors = order[alive[order]]
    dropped = order[~alive[order]]
    if survivors.size:
        struck[dropped] = np.resize(np.roll(survivors, event), dropped.size)
    return struck
