"""The kinds of analysis. A new one is a file here, its keys, and a line in ``KINDS``."""

from typing import Any

from ..settings.study_file import StudyFile
from .aftershocks import Aftershocks
from .back_to_back import BackToBack
from .base import Kind
from .ida import Ida
from .imported import Imported
from .lives import Lives
from .scaled import Scaled
from .selected_stripes import SelectedStripes
from .sequence import Sequence
from .sequential_cloud import SequentialCloud
from .simulated_days import SimulatedDays
from .simulated_recovery import SimulatedRecovery
from .spectrum_scaled import SpectrumScaled
from .strength_ratios import StrengthRatios
from .stripes import Stripes

KINDS: dict[str, type[Kind[Any]]] = {
    "scaled": Scaled,
    "sequence": Sequence,
    "sequential-cloud": SequentialCloud,
    "strength-ratios": StrengthRatios,
    "ida": Ida,
    "stripes": Stripes,
    "selected-stripes": SelectedStripes,
    "spectrum-scaled": SpectrumScaled,
    "imported": Imported,
    "aftershocks": Aftershocks,
    "back-to-back": BackToBack,
    "lives": Lives,
    "simulated-days": SimulatedDays,
    "simulated-recovery": SimulatedRecovery,
}


def kinds_of(study: StudyFile) -> list[Kind[Any]]:
    """One for each of the study's analyses, in its order."""
    return [KINDS[keys.kind](name, keys, study) for name, keys in study.analyses.items()]
