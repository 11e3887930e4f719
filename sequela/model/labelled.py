"""Results that know their oscillators and records, and so can become frames and data sets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from .checks import Floats

if TYPE_CHECKING:
    import pandas
    import xarray

Columns = Mapping[str, np.ndarray]

# A frame always has these parameters. It has the others only if they differ between oscillators.
_MAIN_PARAMETERS = (
    *("structure", "direction", "model", "storeys", "height"),
    *("period", "mass", "damping", "yield_acceleration"),
    *("yield_displacement", "hardening", "capping_ductility", "softening", "residual_strength"),
    *("r_disp_positive", "r_force_positive", "u_force_positive", "collapse_displacement"),
)
_DIGITS = 11


@dataclass(frozen=True, eq=False, kw_only=True)
class Labels:
    """What the elements of a result's arrays stand for."""

    dimensions: tuple[str, ...]
    # By name, each with the dimensions that it runs along.
    coordinates: Mapping[str, tuple[tuple[str, ...], np.ndarray]] = field(default_factory=dict)
    # These are looked up by the dimension, or else the array, named "oscillator" or "record".
    oscillators: Any = None  # It has the method stored_columns.
    record_names: tuple[str, ...] = ()


class Labelled:
    """The base of results whose attributes are arrays with the same leading axes."""

    # The labels have a slot of their own, so that vars() gives the arrays alone.
    __slots__ = ("__dict__", "__weakref__", "_labels")

    def __getstate__(self) -> tuple[dict[str, Any], Labels | None]:
        return vars(self), getattr(self, "_labels", None)

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, dict):  # pickled by a release that had no labels
            state = state, None
        vars(self).update(state[0])
        object.__setattr__(self, "_labels", state[1])

    def __repr__(self) -> str:
        sizes = zip(self._known_labels().dimensions, self._shape(), strict=True)
        shape = ", ".join(f"{name}: {size:,}" for name, size in sizes)
        return f"<{type(self).__name__} ({shape}) with {', '.join(vars(self))}>"

    def to_frame(self) -> pandas.DataFrame:
        """Turn the results into a pandas frame, in the units of the arrays.

        Returns:
            A frame with a row for each element. It also has the name of each row's record, and the
            parameters of its oscillator in SI units.
        """
        import pandas

        dimensions = self._known_labels().dimensions
        shape = self._shape()
        coordinates, results = self._variables()
        columns = {}
        for name, (along, values) in (coordinates | results).items():
            if len(along) > len(dimensions):
                for index in range(values.shape[-1]):
                    columns[f"{name}_{index + 1}"] = values[..., index].ravel()
            else:
                spread = [
                    size if each in along else 1
                    for each, size in zip(dimensions, shape, strict=True)
                ]
                columns[name] = np.broadcast_to(values.reshape(spread), shape).ravel()
        return pandas.DataFrame(columns)

    def to_xarray(self) -> xarray.Dataset:
        """Turn the results into an xarray data set. This needs the extra ``xarray``.

        Returns:
            The arrays in their own units, with the names of the records and the parameters of the
            oscillators as coordinates.
        """
        try:
            import xarray
        except ImportError:
            raise InputError(
                "to_xarray needs xarray. Install it with: pip install 'sequela[xarray]'."
            ) from None
        coordinates, results = self._variables()
        for name, (along, values) in list(coordinates.items()):
            # xarray keeps the name of a dimension for values that run along it alone.
            if name in along and len(along) > 1:
                coordinates[f"{name}_factor"] = along, values
                del coordinates[name]
        return xarray.Dataset(results, coordinates)

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    def _shape(self) -> tuple[int, ...]:
        return min((each.shape for each in self._arrays().values()), key=len, default=())

    def _known_labels(self) -> Labels:
        if labels := getattr(self, "_labels", None):
            return labels
        count = len(self._shape())
        if count == 3:
            return Labels(dimensions=("oscillator", "record", "scale"))
        return Labels(dimensions=tuple(f"axis_{index}" for index in range(count)))

    def _variables(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The coordinates and the results, each as its dimensions and its values."""
        labels = self._known_labels()
        dimensions = labels.dimensions
        coordinates: dict[str, Any] = {}
        for name, size in zip(dimensions, self._shape(), strict=True):
            coordinates[name] = (name,), np.arange(size)
        coordinates |= labels.coordinates
        results = {}
        for name, values in self._arrays().items():
            # An array with a further axis has a value for each storey.
            results[name] = (*dimensions, "storey")[: values.ndim], values
        known = coordinates | results
        if labels.record_names:
            along, rows = known["record"]
            coordinates["record_name"] = (
                along,
                np.asarray(np.array(labels.record_names, object)[rows], object),
            )
        if labels.oscillators is not None:
            along, rows = known["oscillator"]
            for name, values in parameters(labels.oscillators.stored_columns()).items():
                if name not in known:
                    coordinates[name] = along, values[rows]
        return {name: each for name, each in coordinates.items() if name not in results}, results


def label(result: Any, labels: Labels) -> Any:
    """The result, which now knows what its elements stand for."""
    object.__setattr__(result, "_labels", labels)
    return result


def parameters(stored: Columns) -> dict[str, np.ndarray]:
    """The oscillators' parameters for a frame, from the columns that a store has for them."""
    columns = {name: values for name, values in stored.items() if name != "building"}
    if "force_1_positive" in columns:
        columns |= _backbone_shape(columns)
    chosen = {name: columns[name] for name in _MAIN_PARAMETERS if name in columns}
    for name, values in columns.items():
        is_mirror = name.endswith("_negative") and _same(
            values, columns[name.replace("_negative", "_positive")]
        )
        if name not in chosen and not is_mirror and not _same(values, values[:1]):
            chosen[name] = values
    return {
        name: _rounded(values) if values.dtype.kind == "f" else values
        for name, values in chosen.items()
    }


def _same(first: np.ndarray, second: np.ndarray) -> bool:
    both_missing = (first != first) & (second != second)  # Only NaN differs from itself.
    return bool(((first == second) | both_missing).all())


def _backbone_shape(columns: Columns) -> dict[str, Floats]:
    """The ratios of ``Oscillator.pinching``, from points 1, 3 and 4 of the positive backbone."""
    x1, x3, x4 = (columns[f"displacement_{point}_positive"] for point in (1, 3, 4))
    y1, y3, y4 = (columns[f"force_{point}_positive"] for point in (1, 3, 4))
    stiffness = y1 / x1
    hardening = (y3 - y1) / (x3 - x1) / stiffness
    return {
        "hardening": np.where(np.isnan(hardening), columns.get("hardening", np.nan), hardening),
        "capping_ductility": x3 / x1,
        "softening": (y3 - y4) / (x4 - x3) / stiffness,
        "residual_strength": y4 / y1,
    }


def _rounded(values: Floats) -> Floats:
    """A period of 0.3 s can come back as 0.30000000000000004, which would split its group."""
    usual = (np.abs(values) > 1e-10) & (np.abs(values) < 1e10)
    kept = np.where(usual, values, 1.0)
    factor = 10.0 ** (_DIGITS - np.ceil(np.log10(np.abs(kept))))
    return np.where(usual, np.round(kept * factor) / factor, values)
