"""``kind = "simulated-recovery"``: the recovery chain's repairs, with every aftershock run."""

from collections.abc import Iterator

import numpy as np

from ...analysis.columns import Columns
from ...analysis.recovery import simulate_recoveries
from ...errors import InputError
from ...model import measures
from ...risk import draw_events
from ..inputs.aftershock_hazard import AftershockHazard
from ..inputs.plan import Plan
from ..inputs.simulations import chain_events, recovery_walk
from ..inputs.variants import Variant
from ..settings.aftershocks_recovery import Chain
from ..settings.analyses import BackToBackAnalysis, SimulatedRecoveryAnalysis
from .back_to_back import first_shocks
from .base import Rig, Work
from .simulation import Simulation, placed


class SimulatedRecovery(Simulation[SimulatedRecoveryAnalysis]):
    def check(self) -> None:
        self.require_alone()
        self.require_limit_states()
        super().check()

    def missing_requirement(self) -> str | None:
        study = self.study
        has_model = study.aftershocks is not None and bool(study.aftershocks.ground_motion_model)
        if not (study.chain and study.of_kind(BackToBackAnalysis) and has_model):
            return (
                "[recovery.chain], a 'back-to-back' analysis and a ground_motion_model in "
                "[aftershocks]"
            )
        states = len(study.chain.functionality)
        if states != len(study.limit_states) + 1 or study.chain.start >= states:
            return "a chain whose states are the intact one and one past each limit state"
        return None

    def steps_a_life(self) -> dict[str, int]:
        return {"steps": self._chain.steps}

    def work(self, plan: Plan, rig: Rig) -> Work:
        rig.measure.require_scalable()
        keys = self.keys
        site = AftershockHazard.of(plan)
        _, by_step = chain_events(plan, self._chain)
        expected = float(by_step.sum())

        def run() -> Iterator[Columns]:
            walk = recovery_walk(plan, self._chain, keys)
            for variant in plan.variants:
                states = self._damaged_states(plan, rig, variant)
                measure = measures.at_period(self.study.intensity_measure, variant.period)
                # Time runs in expected events here, in which the aftershocks are a steady process.
                events = draw_events(
                    site.one_event_hazard(measure), expected, keys.lives, keys.seed
                )
                step = np.searchsorted(by_step.cumsum()[:-1], events.time)
                runner = self.runner(plan, rig, variant.row)
                columns = simulate_recoveries(runner, events, step, states, walk, keys.seed)
                yield placed(columns, variant.row)

        return Work(count=self.event_count(plan, expected), run=run, keeps_states=True)

    def drawn_from(self, plan: Plan) -> str:
        site = AftershockHazard.of(plan).settings
        return self.digest(plan, [site, self._back_to_back, self._chain], files=site.files)

    def _damaged_states(self, plan: Plan, rig: Rig, variant: Variant) -> list[np.ndarray]:
        shocks = first_shocks(plan, rig, self._back_to_back)
        states = [rig.engine.intact_states(1)]
        for number in range(1, len(self.study.limit_states)):
            states.append(shocks.damaged_states(variant.row, number))
            if states[-1].size == 0:
                raise InputError(
                    f"no record leaves {variant.name} in damage state {number}. Move its limit "
                    "states apart, or use more first_shocks."
                )
        return states

    @property
    def _chain(self) -> Chain:
        assert self.study.chain is not None
        return self.study.chain

    @property
    def _back_to_back(self) -> BackToBackAnalysis:
        [keys] = self.study.of_kind(BackToBackAnalysis).values()
        return keys
