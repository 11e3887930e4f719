"""Nonlinear oscillators under earthquake records and sequences, and the risk that follows.

The public interface is what this module and ``sequela.risk`` list in ``__all__``.
The examples in docstrings have ``sequela`` imported as ``sq``, ``sequela.risk`` as ``risk`` and
NumPy as ``np``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._version import __version__
from .errors import InputError, SequelaWarning

# Loaded on first use, so that the command line starts quickly and risk work never loads Numba.
_HOMES = {
    "CapacityCurve": "model.capacity_curve",
    "Catalogue": "model.catalogue",
    "Demands": "model.demands",
    "DesignProblem": "design",
    "Elastic": "model.hysteresis",
    "Elastoplastic": "model.hysteresis",
    "History": "model.demands",
    "Lives": "model.lives",
    "Oscillator": "model.oscillator",
    "Pinching4": "model.hysteresis",
    "PushoverCurve": "model.pushover",
    "Record": "model.record",
    "ShearBuilding": "model.building",
    "State": "analysis.runs",
    "constant_ductility_spectrum": "analysis.inelastic_spectra",
    "constant_strength_spectrum": "analysis.inelastic_spectra",
    "equivalent_sdof": "model.equivalent",
    "forecast_days": "forecast",
    "intensity": "analysis.intensity",
    "process_record": "model.processing",
    "read_capacity_curves": "io.capacity_curves",
    "read_catalogue": "io.catalogue",
    "read_disaggregation": "io.disaggregation",
    "read_flatfile": "io.flatfile",
    "read_fragilities": "io.fragility",
    "read_ground_motion_table": "io.ground_motion_table",
    "read_hazard_curve": "io.hazard",
    "read_pushover": "io.pushover",
    "read_record": "io.records",
    "read_records": "io.records.collection",
    "read_store": "io.store",
    "record_library": "analysis.library",
    "record_suite": "io.suites",
    "response_spectrum": "analysis.spectra",
    "rotd50": "analysis.spectra",
    "run_back_to_back": "analysis.repeated_shocks",
    "run_grid": "analysis.runs",
    "run_ida": "analysis.incremental",
    "run_lives": "analysis.lives",
    "run_random_sequences": "analysis.random_sequences",
    "run_sequence": "analysis.runs",
    "run_sequential_cloud": "analysis.repeated_shocks",
    "run_stripes": "analysis.incremental",
    "run_study": "study.workflow",
    "spectral_shape": "analysis.library",
    "study_figures": "study.workflow",
    "synthetic_record": "analysis.synthetic",
    "time_history": "analysis.history",
    "write_nrml_fragility": "io.exports.nrml",
    "write_nrml_vulnerability": "io.exports.nrml",
    "write_pelicun_fragility": "io.exports.pelicun",
    "write_selection": "io.download_list",
}

__all__ = [
    "CapacityCurve",
    "Catalogue",
    "Demands",
    "DesignProblem",
    "Elastic",
    "Elastoplastic",
    "History",
    "InputError",
    "Lives",
    "Oscillator",
    "Pinching4",
    "PushoverCurve",
    "Record",
    "SequelaWarning",
    "ShearBuilding",
    "State",
    "__version__",
    "constant_ductility_spectrum",
    "constant_strength_spectrum",
    "equivalent_sdof",
    "forecast_days",
    "intensity",
    "process_record",
    "read_capacity_curves",
    "read_catalogue",
    "read_disaggregation",
    "read_flatfile",
    "read_fragilities",
    "read_ground_motion_table",
    "read_hazard_curve",
    "read_pushover",
    "read_record",
    "read_records",
    "read_store",
    "record_library",
    "record_suite",
    "response_spectrum",
    "risk",
    "rotd50",
    "run_back_to_back",
    "run_grid",
    "run_ida",
    "run_lives",
    "run_random_sequences",
    "run_sequence",
    "run_sequential_cloud",
    "run_stripes",
    "run_study",
    "spectral_shape",
    "study_figures",
    "synthetic_record",
    "time_history",
    "write_nrml_fragility",
    "write_nrml_vulnerability",
    "write_pelicun_fragility",
    "write_selection",
]

if TYPE_CHECKING:
    from . import risk
    from .analysis.history import time_history
    from .analysis.incremental import run_ida, run_stripes
    from .analysis.inelastic_spectra import constant_ductility_spectrum, constant_strength_spectrum
    from .analysis.intensity import intensity
    from .analysis.library import record_library, spectral_shape
    from .analysis.lives import run_lives
    from .analysis.random_sequences import run_random_sequences
    from .analysis.repeated_shocks import run_back_to_back, run_sequential_cloud
    from .analysis.runs import State, run_grid, run_sequence
    from .analysis.spectra import response_spectrum, rotd50
    from .analysis.synthetic import synthetic_record
    from .design import DesignProblem
    from .forecast import forecast_days
    from .io.capacity_curves import read_capacity_curves
    from .io.catalogue import read_catalogue
    from .io.disaggregation import read_disaggregation
    from .io.download_list import write_selection
    from .io.exports.nrml import write_nrml_fragility, write_nrml_vulnerability
    from .io.exports.pelicun import write_pelicun_fragility
    from .io.flatfile import read_flatfile
    from .io.fragility import read_fragilities
    from .io.ground_motion_table import read_ground_motion_table
    from .io.hazard import read_hazard_curve
    from .io.pushover import read_pushover
    from .io.records import read_record
    from .io.records.collection import read_records
    from .io.store import read_store
    from .io.suites import record_suite
    from .model.building import ShearBuilding
    from .model.capacity_curve import CapacityCurve
    from .model.catalogue import Catalogue
    from .model.demands import Demands, History
    from .model.equivalent import equivalent_sdof
    from .model.hysteresis import Elastic, Elastoplastic, Pinching4
    from .model.lives import Lives
    from .model.oscillator import Oscillator
    from .model.processing import process_record
    from .model.pushover import PushoverCurve
    from .model.record import Record
    from .study.workflow import run_study, study_figures


def __getattr__(name: str) -> Any:
    if name == "risk":
        return import_module(".risk", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'sequela' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
