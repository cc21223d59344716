"""The sweep file: a NumPy .npz of single sweeps, in the order of their recording."""

import math
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError

_KEYS = ("microvolts", "level_db", "sample_rate_hz", "start_ms", "sweeps_per_row")
_MAX_BYTES = 2 * 2**30
_REMEDY = f"write it with numpy.savez, with the numeric arrays {', '.join(_KEYS)}"


@dataclass(frozen=True, eq=False)
class SweepFile:
    microvolts: NDArray[Any]
    level_db: NDArray[np.float64]
    sample_rate_hz: float
    start_ms: float
    sweeps_per_row: int


def read_sweep_file(path: Path) -> SweepFile:
    try:
        return _checked(_arrays(path))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _arrays(path: Path) -> dict[str, NDArray[Any]]:
    if not path.is_file():
        raise InputError("there is no such file; give a sweep file, ending in .npz")
    try:
        with zipfile.ZipFile(path) as archive:
            if missing := [key for key in _KEYS if f"{key}.npy" not in archive.namelist()]:
                raise InputError(f"it lacks {', '.join(missing)}; {_REMEDY}")
            return {key: _array(archive, key) for key in _KEYS}
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{error.strerror}; check who may read it") from None
    except Exception:  # zipfile, its decompressors and NumPy's parser each have their own
        raise InputError(f"it is damaged, or not an .npz file; {_REMEDY}") from None


def _array(archive: zipfile.ZipFile, key: str) -> NDArray[Any]:
    """The header is read first, so that no pickle runs and no claimed size is allocated."""
    npy: Any = np.lib.format
    with archive.open(f"{key}.npy") as member:
        first = npy.read_magic(member) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(
            member
        )
        if dtype.hasobject:
            raise InputError(f"{key} is pickled, and loading it could run code; {_REMEDY}")
        if dtype.kind not in "fiu":
            raise InputError(f"{key} holds {dtype}, not real numbers; {_REMEDY}")
        if math.prod(shape) * dtype.itemsize > _MAX_BYTES:
            raise InputError(f"{key} is over {_MAX_BYTES >> 30} GiB; put one series in each file")
        member.seek(0)
        return np.asarray(npy.read_array(member, allow_pickle=False))


def _checked(arrays: dict[str, NDArray[Any]]) -> SweepFile:
    rows, level_db = arrays["microvolts"], arrays["level_db"].astype(float)
    if rows.ndim != 2 or not rows.size:
        raise InputError(f"microvolts has shape {rows.shape}; give a row of samples for each sweep")
    if level_db.shape != rows.shape[:1]:
        raise InputError(
            f"level_db has shape {level_db.shape}; give a level for each of the {len(rows)} rows"
        )
    if len(wild := np.flatnonzero(~(np.abs(level_db) <= 1000))):
        raise InputError(f"level_db[{wild[0]}] is {level_db[wild[0]]}; give a level in dB")
    for key in _KEYS[2:]:
        if arrays[key].size != 1 or not np.isfinite(arrays[key]).all():
            raise InputError(f"{key} is not one finite number; give one for the whole file")
    rate_hz, start_ms, per_row = (float(arrays[key].item()) for key in _KEYS[2:])
    if not per_row.is_integer() or not 1 <= per_row <= 1000:
        raise InputError(f"sweeps_per_row is {per_row:g}; give a whole number from 1 to 1000")
    return SweepFile(rows, level_db, rate_hz, start_ms, int(per_row))
