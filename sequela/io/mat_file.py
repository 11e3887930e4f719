"""The variables of a MATLAB file, as arrays, text, lists (cells) and dicts (structures).

Versions 5 to 7 are parsed here because SciPy's loader can crash the process on a damaged file.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ..errors import InputError
from .archive import check_expansion
from .source import Source

_HEADER_BYTES = 128
# The data types of elements, and the classes of arrays.
_MATRIX = 14
_COMPRESSED = 15
_UTF8 = 16
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_DTYPES |= {17: "u2", 18: "u4"}  # UTF-16 and UTF-32
_CELL = 1
_STRUCT = 2
_CHAR = 4
_NUMERIC = range(6, 16)
_COMPLEX = 0x800


def is_mat_file(source: Source) -> bool:
    return source.data.startswith(b"MATLAB ") and source.data[126:128] in (b"IM", b"MI")


def load_variables(source: Source) -> dict[str, Any]:
    """Dimensions of length one are dropped. A variable of any other class is None."""
    try:
        if source.data.startswith(b"MATLAB 7.3"):
            return _load_hdf5(source.data)
        return _Classic(source.data).variables()
    except InputError:
        raise
    except (
        struct.error,
        zlib.error,
        LookupError,
        OSError,
        OverflowError,
        RuntimeError,
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"the MATLAB file is damaged ({error}). Save it again.") from None


class _Classic:
    def __init__(self, data: bytes) -> None:
        self._data = memoryview(data)
        self._expanded = 0
        self._order = "<" if data[126:128] == b"IM" else ">"

    def variables(self) -> dict[str, Any]:
        found = {}
        for kind, content in self._elements(self._data[_HEADER_BYTES:]):
            elements: Iterable[tuple[int, memoryview]] = [(kind, content)]
            if kind == _COMPRESSED:
                elements = self._elements(self._inflate(content))
            for inner_kind, inner in elements:
                name, value = self._array(inner_kind, inner)
                found[name] = value
        found.pop("", None)  # MATLAB's own data about objects
        return found

    def _inflate(self, content: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        pending = bytes(content)
        parts = []
        while not stream.eof:
            parts.append(stream.decompress(pending, 2**22))
            pending = stream.unconsumed_tail
            if not (parts[-1] or stream.eof):
                raise ValueError("a variable is cut short")
            self._expanded += len(parts[-1])
            check_expansion(self._expanded, len(self._data))
        return memoryview(b"".join(parts))

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        position = 0
        while position < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, position)
            if kind >> 16:  # A small element keeps its data, up to four bytes, inside its tag.
                yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
                position += 8
                continue
            if position + 8 + size > len(data):
                raise ValueError("a variable is cut short")
            yield kind, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, element: tuple[int, memoryview]) -> np.ndarray:
        return np.frombuffer(element[1], self._order + _DTYPES[element[0]])

    def _array(self, kind: int, content: memoryview) -> tuple[str, Any]:
        if kind != _MATRIX:
            raise ValueError(f"an element of type {kind} stands for a variable")
        parts = list(self._elements(content))
        flags = int(self._numbers(parts[0])[0]) if parts else 0
        group = flags & 0xFF
        if flags & _COMPLEX or group not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return "", None
        shape = self._numbers(parts[1]).tolist()
        name = bytes(parts[2][1]).decode("latin-1")
        data = parts[3:]
        if group == _CHAR:
            if data[0][0] == _UTF8:
                return name, bytes(data[0][1]).decode()
            return name, "".join(map(chr, self._numbers(data[0])))
        if group in _NUMERIC:
            return name, np.squeeze(self._numbers(data[0]).reshape(shape, order="F"))[()]
        if group == _CELL:
            items = [self._array(*part)[1] for part in data]
        else:
            width = int(self._numbers(data[0])[0])
            names = bytes(data[1][1]).decode("latin-1")
            fields = [names[i : i + width].partition("\0")[0] for i in range(0, len(names), width)]
            if not fields:
                return name, None
            values = [self._array(*part)[1] for part in data[2:]]
            starts = range(0, len(values), len(fields))
            items = [dict(zip(fields, values[i : i + len(fields)], strict=True)) for i in starts]
        if len(items) != math.prod(shape):
            raise ValueError(f"{name or 'a cell'} has {len(items)} items for the shape {shape}")
        return name, items[0] if group == _STRUCT and len(items) == 1 else items


def _load_hdf5(data: bytes) -> dict[str, Any]:
    import h5py

    expanded = 0

    def value_of(node: Any) -> Any:
        nonlocal expanded
        expanded += getattr(node, "nbytes", 0) + 1024  # Links that go round in a circle count too.
        check_expansion(expanded, len(data))
        if isinstance(node, h5py.Group):
            inside = (
                name for name in node if isinstance(node.get(name, getlink=True), h5py.HardLink)
            )
            return {name: value_of(node[name]) for name in inside if name[0] != "#"}
        if node.external or node.is_virtual:  # MATLAB keeps no data in other files.
            return None
        values = np.squeeze(node[()]).T
        if h5py.check_ref_dtype(node.dtype):
            return [value_of(file[reference]) for reference in values.flat]
        if node.attrs.get("MATLAB_class") == b"char":
            return "".join(map(chr, values.flat))
        return values[()]

    with h5py.File(io.BytesIO(data)) as file:
        return value_of(file)
