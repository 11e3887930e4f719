"""What each kind of analysis tells the stages of a run."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from ...analysis.columns import Columns
from ...analysis.engine import Engine
from ...analysis.intensity import Measure
from ...errors import InputError
from ...io.store import Store, StoredTable
from ..chapters.chapter import Chapter
from ..inputs.plan import Plan
from ..inputs.records import OwnRecords
from ..settings.analyses import AnalysisKeys
from ..settings.records import Records
from ..settings.study_file import StudyFile

Keys = TypeVar("Keys", bound=AnalysisKeys)
Result = TypeVar("Result")

CLOUD_METHODS = ("cloud", "censored-cloud", "varying-cloud")


@dataclass(frozen=True, eq=False, kw_only=True)
class Rig:
    """What an analysis runs on. Those with the same records and steps share one."""

    engine: Engine
    measures: list[Measure]  # the study's own, and then those compared with it
    record_rows: np.ndarray  # of the engine's records, in the store
    own: OwnRecords  # the engine's first records
    _results: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def measure(self) -> Measure:
        return self.measures[0]

    @property
    def pairs(self) -> int:
        """Of an oscillator and a record."""
        return len(self.engine.oscillators) * len(self.engine.records)

    def once(self, name: Hashable, compute: Callable[[], Result]) -> Result:
        """For what two analyses both need."""
        if name not in self._results:
            self._results[name] = compute()
        return self._results[name]


@dataclass(frozen=True, kw_only=True)
class Work:
    """An analysis that is ready to run."""

    count: int  # time histories, or an estimate where the results decide it
    run: Callable[[], Iterable[Columns]]  # gives the rows in parts, in order of oscillator
    streams: bool = False  # whether each part is small, however large the whole
    rows: int | None = None  # in all the parts, if that is known before the run
    keeps_states: bool = False  # for all of that count, in the chunks on disk


@dataclass(frozen=True)
class Kind(ABC, Generic[Keys]):
    """One ``[analyses.NAME]`` table. The methods come in the order in which a run calls them."""

    name: str
    keys: Keys
    study: StudyFile

    needs_study_records: ClassVar[bool] = True
    imports_demands: ClassVar[bool] = False
    uses_limit_states_itself: ClassVar[bool] = False  # so that they need no other analysis
    # The names of its results, so that a user's file in their way is found before the run. They are
    # parted by spaces. <name> stands for the analysis's name, and <n> for a number.
    tables: ClassVar[str] = ""
    figures: ClassVar[str] = ""

    # Loading

    def check(self) -> None:
        """Refuse a study that lacks a table which this kind needs. No file has been read yet."""

    def fit_methods(self) -> tuple[str, ...]:
        """The ways to fit a fragility to its demands, with the default first."""
        return ()

    def check_size(self, oscillators: int) -> None:
        """Refuse more work than a run can take."""

    def check_plan(self, plan: Plan) -> None:
        """Refuse what only the files and the expanded structures show."""

    def record_sets(self) -> list[Records]:
        """The tables of records among its own keys."""
        return []

    def input_files(self) -> list[str]:
        """The other files that its demands depend on."""
        return []

    def record_origins(self) -> list[str]:
        """For the report: a suite's name, "synthetic" or "files"."""
        return [each.origin for each in self.record_sets()]

    def own_records(self, folder: Path) -> OwnRecords | None:
        """None if it runs the study's."""
        return None

    # Computing

    def leader(self) -> "Kind[Any]":
        """The analysis whose records and steps it uses."""
        return self

    @abstractmethod
    def work(self, plan: Plan, rig: Rig) -> Work:
        """Check the rest and count the time histories, but run none yet."""

    def is_shaped_by_limit_states(self) -> bool:
        """Whether other limit states would give other time histories."""
        return False

    def depends_on(self, plan: Plan, records: int) -> list[object]:
        """What decides its demands, apart from the oscillators, records and ``attributes``."""
        return []

    def attributes(self, plan: Plan) -> dict[str, str]:
        """Kept with its table. Stores are compared by them, so their text must never change."""
        return {
            "kind": self.keys.kind,
            "intensity_measure": self.study.intensity_measure,
            "settings": self._settings(plan),
        }

    # Reading the store back

    def change_since(self, plan: Plan, table: StoredTable) -> str | None:
        """Why the stored table no longer answers the study, if it does not."""
        stored = json.loads(table.attributes.get("settings", "{}"))
        for key, wanted in json.loads(self._settings(plan)).items():
            if stored.get(key, wanted) != wanted:
                return f"the {key.replace('_', ' ')} of '{self.name}' changed"
        for measure in self.study.measures[1:]:
            if plan.intensity_column(measure) not in table:
                return f"the measure {measure} was added"
        return None

    def reason_to_leave_out(self, plan: Plan, table: StoredTable) -> str | None:
        """A warning, if the results must do without its table but can."""
        return None

    def level_column(self) -> str | None:
        """The column whose values it repeats for every record, if it has fixed levels."""
        return None

    def chapter(self, plan: Plan, store: Store) -> Chapter | None:
        """Its own part of the report. Topics that join several analyses have theirs apart."""
        return None

    # For the kinds themselves

    @property
    def place(self) -> str:
        return f"analyses.{self.name}"

    def require_alone(self) -> None:
        """For a kind that a study can have once only."""
        count = len(self.study.of_kind(type(self.keys)))
        if count > 1:
            raise InputError(
                f"analyses: {count} are of kind '{self.keys.kind}'. Keep one in a study."
            )

    def require_limit_states(self) -> None:
        if not self.study.limit_states:
            raise InputError(f"{self.place}: it needs limit states. Add [[limit_states]].")

    def _settings(self, plan: Plan) -> str:
        """Keys at their defaults are left out, so that new keys change nothing."""
        records = self.study.records
        settings: dict[str, Any] = {
            "analysis": self.keys.model_dump(exclude_defaults=True),
            "records": None if records is None else records.model_dump(exclude_defaults=True),
            "intensity_measure": self.study.intensity_measure,
        }
        if self.is_shaped_by_limit_states():
            capacities = (f"{each:.9g}" for each in plan.variants.capacities.flat)
            text = " ".join([self.study.demands_text, *capacities])
            settings["limit_states"] = sha256(text.encode()).hexdigest()
        return json.dumps(settings, sort_keys=True, default=str)
