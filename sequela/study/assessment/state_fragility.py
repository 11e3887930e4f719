"""State-dependent fragilities, from back-to-back analyses."""

from dataclasses import dataclass

import numpy as np

from ... import risk
from ...errors import InputError, located
from ...io.store import Store
from ...risk.state_fragility import fit_second_shocks, second_shocks
from ..inputs.plan import Plan
from ..inputs.variants import Variant
from ..settings.analyses import BackToBackAnalysis
from .fitting import rows_by_oscillator


@dataclass(frozen=True, kw_only=True)
class StateFragilities:
    """One oscillator. Each list has the intact state, and then each damage state but the last."""

    name: str
    fragilities: list[list[risk.Lognormal]]  # to each severer limit state
    first_shocks: list[int]  # that left the structure in the state
    tried: int
    doubts: list[str]  # of fits whose levels are too coarse


def state_fragilities(plan: Plan, store: Store) -> list[StateFragilities]:
    """Of each oscillator. Empty if the study has no back-to-back analysis."""
    found = []
    for name, keys in plan.settings.of_kind(BackToBackAnalysis).items():
        table = store.demands[name]
        tried = min(keys.first_shocks, np.unique(table["record"]).size)
        for variant, rows in zip(plan.variants, rows_by_oscillator(plan, table), strict=True):
            second = rows[table["event"][rows] == 1]
            shocks = {key: column[second] for key, column in table.items()}
            found.append(_fitted(plan, name, variant, shocks, tried))
    return found


def _fitted(
    plan: Plan, name: str, variant: Variant, shocks: dict[str, np.ndarray], tried: int
) -> StateFragilities:
    names = plan.settings.state_names
    found = StateFragilities(
        name=variant.name, fragilities=[], first_shocks=[], tried=tried, doubts=[]
    )
    for state in range(len(names)):
        own = second_shocks(shocks, state)
        place = f"analyses.{name}: {variant.name} in damage state {state}"
        if own["record"].size == 0:
            raise InputError(
                f"{place}: no record leaves the structure between '{names[state - 1]}' and "
                f"'{names[state]}'. Move the two apart or remove one, or use more first_shocks."
            )
        fits = []
        limits = zip(names, variant.capacities, plan.settings.peak_demands, strict=True)
        for limit, capacity, demand in list(limits)[state:]:
            with located(f"{place}, to '{limit}'"):
                fit, doubt = fit_second_shocks(own | {"peak": own[demand]}, capacity)
            fits.append(fit)
            if doubt:
                found.doubts.append(f"In {place}, to '{limit}', {doubt}")
        found.fragilities.append(fits)
        found.first_shocks.append(np.unique(own["sequence"]).size if state else 0)
    return found
