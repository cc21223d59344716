"""Checks on what a Python caller passes, so that a wrong type is named where it enters."""

import numbers
import os
import reprlib
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from abr_edge.errors import InputError

_Float = TypeVar("_Float", np.float32, np.float64)
_Kind = TypeVar("_Kind")


def wrong_type(name: str, value: object, wanted: str) -> InputError:
    is_plain = isinstance(value, str | bytes | numbers.Number | None)
    given = reprlib.repr(value) if is_plain else f"of type {type(value).__name__}"
    return InputError(f"{name} is {given}; give {wanted}")


def instance(name: str, value: object, kind: type[_Kind], wanted: str) -> _Kind:
    if not isinstance(value, kind):
        raise wrong_type(name, value, wanted)
    return value


def number(name: str, value: Any) -> float:
    """Text is refused, even "80": it is a sign of a column that was not converted."""
    if isinstance(value, float | int | np.floating | np.integer):
        return value  # type: ignore[return-value]
    try:
        if not isinstance(value, str | bytes) and np.ndim(value) == 0:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise wrong_type(name, value, "one number")


def text(name: str, value: object) -> str:
    """A number or a path stands for its spelling, as in subject=17."""
    if isinstance(value, str | os.PathLike):
        return str(value)
    if isinstance(value, numbers.Real):
        return str(value).removesuffix(".0")
    if value is None:
        return ""
    raise wrong_type(name, value, "text")


def path(name: str, value: object, wanted: str = "a path") -> str:
    spelling = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(spelling, str) or "\0" in spelling:
        raise wrong_type(name, value, wanted)
    return spelling


def real_array(name: str, values: ArrayLike, dtype: type[_Float], wanted: str) -> NDArray[_Float]:
    """A copy. Masked values become NaN, since what lies under a mask is not data."""
    try:
        array = np.array(values, subok=True)
        if array.dtype.kind not in "cmM":  # complex numbers and dates would convert in silence
            if array.dtype != dtype:
                with np.errstate(over="ignore"):
                    array = array.astype(dtype)
            return np.asarray(_unmasked(values, array), order="C")
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} are not real numbers in rows of one length; give {wanted}")


def _unmasked(values: ArrayLike, array: Any) -> Any:
    if array.ndim > 1 and isinstance(values, list | tuple):  # NumPy drops the masks of rows
        for row, given in zip(array, values, strict=True):
            if hasattr(given, "filled"):
                row[np.ma.getmaskarray(given)] = np.nan
    return array.filled(np.nan) if hasattr(array, "filled") else array
