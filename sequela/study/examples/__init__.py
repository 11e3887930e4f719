"""The bundled studies. Each folder here is one."""

import os
import runpy
from importlib.resources import files
from pathlib import Path

from ...errors import InputError, suggest
from ...io.atomic import write_text
from ...io.suites import suites_installed

STUDY = "study.toml"
# The formats that an example goes on to export.
EXPORTS = {"building-classes": ["nrml-fragility", "nrml-fragility-table", "nrml-vulnerability"]}

_REAL_RECORDS = 'suite = "p695-far-field"'
_SYNTHETIC_RECORDS = f"""\
# Synthetic motions, because the 'records' extra is not installed. With it, use instead:
# {_REAL_RECORDS}
synthetic = {{ count = 44, magnitude = [6.5, 7.6], distance_km = [5, 30], seed = 695 }}"""


def example_names() -> list[str]:
    return sorted(item.name for item in files(__name__).iterdir() if (item / STUDY).is_file())


def copy_example(name: str, folder: Path) -> Path:
    """Put an example's files in ``folder``, never over a file that the user has changed."""
    if name not in example_names():
        raise InputError(f"there is no example '{name}'. {suggest(name, example_names())}")
    bundled = {
        item.name: item.read_text("utf-8")
        for item in (files(__name__) / name).iterdir()
        if item.is_file()
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file, text in bundled.items():
            target = folder / file
            if os.path.lexists(target) and not _is_copy(target, text):
                raise InputError(
                    f"{target}: this file differs from the example's and would be overwritten. "
                    "Choose another folder, or run it as it is: "
                    f"sequela run {folder / STUDY} --out {folder}"
                )
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used ({error.strerror}). Choose another folder."
        ) from None
    for file, text in bundled.items():
        write_text(folder / file, text if suites_installed() else _synthetic(text))
    return folder / STUDY


def _is_copy(path: Path, text: str) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    return path.read_text("utf-8", "replace") in (text, _synthetic(text))


def run_script(name: str, folder: Path) -> None:
    """Run the copy of the script that an example has beside its study, if it has one."""
    if (files(__name__) / name / f"{name}.py").is_file():
        print(f"\nRunning {folder / name}.py", flush=True)
        runpy.run_path(str(folder / f"{name}.py"))


def _synthetic(text: str) -> str:
    return text.replace(_REAL_RECORDS, _SYNTHETIC_RECORDS)
