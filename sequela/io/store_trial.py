"""Reads a store that has no seal in a process of its own, because damage can hang or crash HDF5."""

import faulthandler
import json
import signal
import subprocess
import sys
from pathlib import Path

from ..errors import InputError

# The limits for reading one window of one column, which normally takes under a tenth of a second.
_MOST_PROCESSOR_SECONDS = 3
_MOST_SECONDS = 60
_STARTED = "started"
_SCRIPT = f"""
import json, sys
sys.path[:] = json.loads(sys.argv[2])
from {__name__} import _trial
_trial(sys.argv[1])
"""


def read_on_trial(path: Path) -> None:
    """Raise an InputError unless all of the store can be read and passes its checks."""
    from .store import check_contents, damaged

    search_path = json.dumps([str(folder) for folder in sys.path])
    command = [sys.executable or "", "-P", "-c", _SCRIPT, str(path), search_path]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        lines = done.stdout.decode(errors="replace").splitlines()
    except OSError:
        lines = []
    if _STARTED not in lines:  # A program that embeds Python may be unable to start another.
        check_contents(path, lambda: None)
    elif lines[-1] == _STARTED:
        raise damaged("HDF5 hangs or crashes on it")
    elif refusal := json.loads(lines[-1]):
        raise InputError(refusal)


def _trial(path: str) -> None:
    from .store import check_contents

    print(_STARTED, flush=True)
    refusal = None
    try:
        check_contents(Path(path), _restart_timer)
    except InputError as error:
        refusal = str(error)
    print(json.dumps(refusal), flush=True)


def _restart_timer() -> None:
    """The process ends when a timer runs out, even inside the HDF5 library."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(_MOST_SECONDS, exit=True)
    else:  # Processor time, so that a slow disk or a busy machine is not taken for damage.
        signal.setitimer(signal.ITIMER_PROF, _MOST_PROCESSOR_SECONDS)
