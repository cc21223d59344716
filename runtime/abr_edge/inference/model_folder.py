"""The files of a model folder, and the checks on reading them."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from abr_edge.errors import InputError

CHECKSUM_FILE = "SHA256SUMS"
_MAX_BYTES = 256 * 2**20
_REMEDY = "give a folder that `abr-edge export` wrote, or install abr-edge again"


def network_file(network: str, precision: str, engine: str) -> str:
    return f"{network}.{precision}.{engine}"


def checksum_list(files: Mapping[str, bytes]) -> bytes:
    """As `sha256sum` writes it."""
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return "".join(lines).encode()


def read_model_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; {_REMEDY}") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path}: the file is over {_MAX_BYTES >> 20} MiB; {_REMEDY}")
    return content


def verify(folder: Path, files: Mapping[str, bytes]) -> None:
    """ONNX and TFLite files have no checksum of their own, so damage would pass in silence."""
    if not (folder / CHECKSUM_FILE).exists():
        return
    listed = read_model_file(folder / CHECKSUM_FILE).splitlines()
    for name, content in files.items():
        if checksum_list({name: content}).rstrip() not in listed:
            raise InputError(
                f"{folder / name}: the file is damaged or from another export, since it does not "
                f"match {CHECKSUM_FILE}; {_REMEDY}"
            )
