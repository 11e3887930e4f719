"""Fragility models in other tools' files. Each format has a module of its own."""

from __future__ import annotations

from ...errors import InputError, located, warn
from ..markup import root_is
from ..source import FilePath, Source, open_source
from .model import FragilityModel
from .nrml import read_nrml
from .pelicun import read_pelicun


def read_fragilities(path: FilePath) -> FragilityModel:
    """Read the fragilities that another tool uses.

    Args:
        path: An OpenQuake fragility model (NRML 0.4 or 0.5), or pelicun's table of fragilities.

    Returns:
        The curves as ``{structure: {limit state: fragility}}``, with the limit states from the
        mildest. The attribute ``measures`` has each structure's intensity measure. Accelerations
        are in g, velocities in m/s and displacements in m. Each fragility can be called with
        intensities, has a ``median`` and a ``dispersion``, and can be given to
        ``risk.annual_rate``.
    """
    with located(path):
        return fragilities_in(open_source(path))


def is_fragility(source: Source) -> bool:
    if root_is(source, "nrml"):
        return "fragilitymodel" in source.head.lower()
    return "ls1-theta_0" in source.head.lower()


def fragilities_in(source: Source) -> FragilityModel:
    path = source.path
    model = read_nrml(source) if root_is(source, "nrml") else read_pelicun(source, path)
    if not model:
        raise InputError("the file holds no fragility function. Give one that does.")
    names = [*model, *model.measures.values()]
    if source.is_legacy and (foreign := [name for name in names if not name.isascii()]):
        warn(
            f"{path}: the file is not UTF-8, and was read as Western European. If it does not say "
            f"{foreign[0]!r}, save it as UTF-8."
        )
    return model
