"""The ways in which kernels are compiled."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# No fastmath: a result must not depend on how the compiler chose to order an expression.
# Kernels allocate nothing, so they need no reference counts (_nrt).
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. The compiler inlines it in them."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    compiled = numba.njit(**options, **_OPTIONS)(function)
    # Numba gives each constant, such as 0 or True, a type of its own, and would compile the
    # function again for each. Inlining folds the constants anyway.
    find_template = compiled.get_call_template
    compiled.get_call_template = lambda arguments, keywords: find_template(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return compiled


def inlined(function: Function) -> Function:
    """Copy a function into each kernel that calls it, where constant arguments fold away."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def entry_point(function: Function, name: str) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk under ``name``."""
    # Numba notices edits to the function's own file only. Its cache file is named after the
    # function, so a digest of every kernel's source in that name covers the callees too.
    function.__qualname__ = f"{name}_{source_digest(Path(__file__).parent)}"
    try:
        compiled = numba.njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder is writable: compile in each process.
        compiled = numba.njit(**_OPTIONS)(function)
    event.register("numba:compile", _Announcer(compiled))
    return compiled


def source_digest(folder: Path) -> str:
    """A digest of the folder's modules. Reading them as text makes all line endings alike."""
    sources = "".join(path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.py")))
    return hashlib.sha256(sources.encode()).hexdigest()[:12]


class _Announcer(event.Listener):
    """Says why the first call is slow. Loading from the cache starts no compilation."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            print("Sequela is compiling its kernels, for some seconds.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass
