"""Units and description of every column that Sequela writes to a store. "1" is a pure number."""

from ..model.hysteresis import DAMAGE_INDICES
from ..model.spring_models import DAMAGE_TERMS, PINCHING_RATIOS, SIDES

DEMANDS = {
    "oscillator": ("1", "Row of /oscillators, from 0"),
    "record": ("1", "Row of /records, from 0"),
    "scale": ("1", "Factor on the record"),
    "strength_ratio": ("1", "R: the elastic force under the scaled record, over the yield force"),
    "intensity": ("g", "The scaled record's intensity, in the table's intensity_measure"),
    "peak": ("m", "Largest |u| in the event; a lower bound where collapsed"),
    "peak_positive": ("m", "Largest u in the event, or 0"),
    "peak_negative": ("m", "Largest -u in the event, or 0"),
    "residual": ("m", "u at rest after the event; where collapsed, u when the analysis stopped"),
    "hysteretic_energy": ("J", "Work done on the spring in the event, from rest to rest"),
    "peak_acceleration": ("m/s2", "Largest absolute acceleration of the mass or the roof"),
    "collapsed": ("1", "The collapse displacement was passed, in this event or an earlier one"),
    "substeps": ("1", "Integration steps for each step of the record"),
    "sequence": ("1", "The copy of the structure that the event struck"),
    "event": ("1", "Position of the event in its sequence, from 0"),
    "residual_before": ("m", "u at rest before the event"),
    "branch": ("1", "The event struck the sequence's state, but the sequence goes on without it"),
    "limit_state": ("1", "Position in the study of the limit state that the cloud is for, from 0"),
    "day": ("1", "The forecast's day, from 1. Day 0 holds the recorded events"),
    "period": ("s", "The period that T stands for in the intensity measure"),
    "damage_state": ("1", "Limit states passed by the first shock; 0 is the intact structure"),
    "life": ("1", "The simulated life, from 0. Every oscillator meets the same lives"),
    "time": ("years", "Time of the event in its life"),
    "step": ("1", "The step of the recovery chain that the event falls in, from 0"),
    "state_before": ("1", "Limit states passed, and not yet repaired, before the event"),
    "state_after": ("1", "The same after the event"),
    "element": ("text", "Imported: the element that the demand is of"),
    "mechanism": ("text", "Imported: the mechanism that the demand is for"),
    "element_capacity": ("as peak", "Imported: the element's median capacity"),
    "capacity": ("m", "Displacement of that limit state"),
    "demand_capacity": ("as its demand", "Buildings: the value of that limit state"),
    "equivalent_peak": ("m", "Buildings: the roof's peak by the equivalent oscillator, or NaN"),
    "equivalent_collapsed": ("1", "Buildings: the equivalent oscillator collapsed"),
}

RECORDS = {
    "name": ("text", "Name of the record"),
    "source": ("text", "The file or suite that it came from, or 'synthetic'"),
    "dt": ("s", "Time step"),
    "samples": ("1", "Number of samples"),
    "sha256": ("text", "SHA-256 of dt and then the samples in m/s2, as little-endian float64"),
    "time": ("text", "Time of the earthquake in ISO 8601, or empty"),
    "magnitude": ("1", "Magnitude of the earthquake, or NaN"),
    "distance_km": ("km", "Distance from the earthquake, or NaN"),
    "processing": ("text", "The trimming, baseline correction and filtering applied, or empty"),
}

SPECTRA = {
    "kind": ("text", "elastic, constant-strength or constant-ductility"),
    "target": ("1", "The strength ratio or the ductility that is held constant"),
    "record": DEMANDS["record"],
    "period": ("s", "Elastic period"),
    "yield_acceleration": ("g", "Strength over mass; for the elastic spectrum, Sa"),
    "ductility": ("1", "Peak over yield displacement; infinity for a collapse"),
    "residual": ("m", "u at rest, with its sign; NaN for a collapse"),
}

SHAPES = {
    "record": DEMANDS["record"],
    "period": ("s", "Elastic period, or 0 for PGA"),
    "acceleration": ("g", "Sa of the unscaled record at 5% damping"),
    "duration": ("s", "The record's D5-95"),
    "usable_period": ("s", "The record's longest usable period, or NaN"),
}

LOOPS = {
    **{key: DEMANDS[key] for key in ("oscillator", "record", "scale")},
    "displacement": ("m", "u, at some of the steps"),
    "force": ("N", "The spring's force there"),
}

OSCILLATORS = {
    "name": ("text", "The structure's name, with the values of its swept parameters"),
    "structure": ("text", "Name of the structure in the study"),
    "direction": ("text", "The direction of loading, or empty"),
    "model": ("text", "elastoplastic, pinching4, shear-building or imported"),
    "intensity_measure": ("text", "The measure of its demands' intensity, where structures differ"),
    "collapse_demand": ("as peak", "Imported: a larger demand counts as collapse"),
    "period": ("s", "Elastic period, from the initial stiffness of the positive side"),
    "mass": ("kg", "Mass"),
    "damping": ("1", "Share of critical damping at that stiffness"),
    "yield_displacement": ("m", "End of the linear range on the positive side"),
    "yield_acceleration": ("m/s2", "Force there, over the mass"),
    "collapse_displacement": ("m", "An analysis stops past it; infinity if there is none"),
    "storeys": ("1", "Buildings: the number of storeys"),
    "height": ("m", "Buildings: the height of the roof"),
    "building": ("text", "Buildings: the masses, heights, springs and damping in SI, as JSON"),
    "hardening": ("1", "Elastoplastic: post-yield over elastic stiffness"),
    "energy_capacity": ("1", "Pinching4: gE"),
    "damage_by": ("text", "Pinching4: energy or cycle"),
}
for _side in SIDES:
    for _point in "1234":
        _about = f"Pinching4: point {_point} of the {_side} backbone, as a magnitude"
        OSCILLATORS[f"displacement_{_point}_{_side}"] = ("m", _about)
        OSCILLATORS[f"force_{_point}_{_side}"] = ("N", _about)
    for _ratio in PINCHING_RATIOS:
        OSCILLATORS[f"{_ratio}_{_side}"] = ("1", f"Pinching4: pinching ratio of the {_side} side")
for _index in DAMAGE_INDICES:
    for _term in DAMAGE_TERMS:
        OSCILLATORS[f"{_index}_{_term}"] = ("1", f"Pinching4: {_term} of {_index}")
