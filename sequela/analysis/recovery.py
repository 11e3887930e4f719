"""Runs the aftershocks that strike a structure while it is repaired, step by step."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ..model.lives import Events
from .columns import Columns, joined, sorted_by
from .engine import Indices
from .event_runner import EventRunner

# Takes a step and each life's damage state, and worsens the states in place.
Strike = Callable[[int, Indices], None]


def simulate_recoveries(
    runner: EventRunner,
    events: Events,
    step_of_event: Indices,
    damaged_states: Sequence[np.ndarray],
    walk: Callable[[Strike], Iterable[Indices]],
    seed: int,
) -> Columns:
    """``walk`` goes through the steps: it calls its argument, and then makes the repairs.

    ``damaged_states`` has some memories for each damage state but the worst. A life that starts in
    a state, or is repaired to it, takes one of them at random.
    """
    record, scale = runner.motions(events)
    by_step = np.argsort(step_of_event, kind="stable")
    sorted_steps = step_of_event[by_step]
    memory = runner.engine.intact_states(events.count)
    state_of_memory = np.full(events.count, -1)
    parts = []

    def strike(step: int, state: Indices) -> None:
        pick = np.random.default_rng([seed, step, 0, 2]).random(events.count)
        for number, memories in enumerate(damaged_states):
            repaired = (state == number) & (state_of_memory != number)
            memory[repaired] = memories[(pick[repaired] * memories.size).astype(int)]

        first, stop = np.searchsorted(sorted_steps, [step, step + 1])
        due = by_step[first:stop]
        while True:  # Each round runs the next event of every life.
            due = due[state[events.life[due]] < len(damaged_states)]  # The worst state stays.
            life, position = np.unique(events.life[due], return_index=True)
            now = due[position]
            found = runner.run(record[now], scale[now], memory, life, state)
            drawn = {"life": life, "step": step_of_event[now], "intensity": events.intensity[now]}
            parts.append(found | drawn)
            due = np.delete(due, position)
            if due.size == 0:
                break
        state_of_memory[:] = state

    for _ in walk(strike):
        pass
    return sorted_by(joined(parts), "life")
