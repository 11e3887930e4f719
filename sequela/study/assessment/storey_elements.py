"""The storeys of a building as the elements of a series system."""

from ...model.building import ShearBuilding
from ...model.demand_names import name_of
from ..inputs.buildings import storey_capacities
from ..inputs.variants import Variant
from ..settings.study_file import Mechanism


def storey_elements(variant: Variant, mechanism: Mechanism) -> dict[str, tuple[str, float]]:
    """For each element's name, the column of its demand and its capacity in the same units.

    Empty unless the mechanism is one of a building's storeys.
    """
    building = variant.as_array[0] if variant.variants.oscillators else None
    if not isinstance(building, ShearBuilding) or mechanism.demand in ("peak", "residual"):
        return {}
    capacities = storey_capacities(building, variant.structure.capacities, mechanism)
    stem = "drift" if mechanism.demand == "drift" else "shear"
    elements = {}
    for storey, capacity in enumerate(capacities, start=1):
        name = f"{variant.structure.direction or ''} storey {storey}".strip()
        elements[name] = name_of(stem, storey), capacity
    return elements
