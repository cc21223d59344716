"""Files that the build puts inside the package: the C library, its source and the models."""

from pathlib import Path

import abr_edge
from abr_edge.errors import InputError


def installed(*patterns: str) -> Path:
    """The first match. An editable install spreads the package over two folders."""
    for folder in abr_edge.__path__:
        for pattern in patterns:
            for path in Path(folder).glob(pattern):
                return path
    raise InputError(f"abr-edge is installed without {patterns[0]}; install it again with pip")


def released_model(species: str) -> Path:
    released = installed("released")
    available = sorted(folder.name for folder in released.iterdir() if folder.is_dir())
    if species not in available:
        raise InputError(
            f"no model is released for species {species!r}; "
            f"use {' or '.join(available)}, or give a model folder"
        )
    return released / species
