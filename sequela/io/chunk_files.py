"""The files in which an unfinished run keeps its chunks of time histories."""

import re
from pathlib import Path

from .atomic import final_name

_CHUNK = re.compile(r"[0-9a-f]{32}-\d+\.npz")


def chunk_path(folder: Path, digest: str, number: int) -> Path:
    return folder / f"{digest[:32]}-{number}.npz"


def chunk_files(folder: Path) -> list[Path]:
    """Finished and unfinished ones, and no other file that is in the folder."""
    return [path for path in folder.glob("*") if _CHUNK.fullmatch(final_name(path) or path.name)]
