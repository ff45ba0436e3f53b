"""Calls a function of PDFium for each of many things. A loop in Python would take most of the reading time."""

import ctypes
import threading
from collections.abc import Iterable
from functools import cache
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

Numbers = NDArray[Any]
# PDFium must not be used by two threads at once, even on different files.
IN_USE = threading.Lock()


def address(handle: Any) -> int:
    return ctypes.cast(handle, ctypes.c_void_p).value or 0


@cache
def bound(name: str) -> Any:
    """The function, taking and giving plain addresses in place of pointer objects."""
    function = getattr(pdfium, name)
    returned = ctypes.c_ssize_t if hasattr(function.restype, "contents") else function.restype
    arguments = [ctypes.c_void_p if hasattr(kind, "contents") else kind for kind in function.argtypes]
    # This kind of call keeps the interpreter's lock, which is quicker than handing it over each time.
    prototype = ctypes.PYFUNCTYPE(returned, *arguments)
    return prototype(address(function))


def results(name: str, *arguments: Iterable[int]) -> Numbers:
    """What the function returns for each set of arguments; 0 for a null pointer."""
    return np.fromiter(map(bound(name), *arguments), np.int64)


def page_objects(page: Any) -> Numbers:
    return results("FPDFPage_GetObject", repeat(address(page)), range(pdfium.FPDFPage_CountObjects(page)))


def form_objects(form: int) -> Numbers:
    return results("FPDFFormObj_GetObject", repeat(form), range(bound("FPDFFormObj_CountObjects")(form)))


def matrix_of(shape: int) -> Numbers:
    a, b, c, d, e, f = outputs("FPDFPageObj_GetMatrix", np.float32, 1, 6, [shape])[0].tolist()
    return np.array([[a, b, 0], [c, d, 0], [e, f, 1]])


def outputs(name: str, kind: type, count: int, width: int, *arguments: Iterable[int]) -> Numbers:
    """The `width` numbers that the function writes, in a row for each of `count` calls."""
    table: Numbers = np.zeros((count, width), kind)
    # It takes either a pointer for each number, or one to a structure of them all.
    pointers = len(bound(name).argtypes) - len(arguments)
    start, row_bytes = table.ctypes.data, width * table.itemsize
    targets = [range(start + n * table.itemsize, start + count * row_bytes, row_bytes) for n in range(pointers)]
    list(map(bound(name), *arguments, *targets))
    return table
