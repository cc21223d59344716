"""Files that the build puts inside the package: the C library, its source and the models."""

import os
import sys
from pathlib import Path

from abr_edge import arguments
from abr_edge.errors import InputError


def installed(*patterns: str) -> Path:
    """The first match. An editable install spreads the package over two folders."""
    for folder in sys.modules["abr_edge"].__path__:
        for pattern in patterns:
            for path in Path(folder).glob(pattern):
                return path
    raise InputError(f"abr-edge is installed without {patterns[0]}; install it again with pip")


def released_names() -> list[str]:
    """A species' usual model has the species' name, and any other is `<species>-<kind>`."""
    return sorted(folder.name for folder in installed("released").iterdir() if folder.is_dir())


def released_model(name: str) -> Path:
    if name not in (names := released_names()):
        species = [other for other in names if "-" not in other]
        raise InputError(
            f"no model is released for species {name!r}; "
            f"use {' or '.join(species)}, or give a model folder"
        )
    return installed("released") / name


def find_model(model: str | os.PathLike[str]) -> Path:
    """A path, or the name of a released model. A path that exists wins."""
    name = arguments.path("model", model, "a released model's name, or a folder")
    if os.path.exists(name) or os.path.dirname(name):
        return Path(name)
    if name not in (names := released_names()):
        raise InputError(
            f"{name}: there is no such folder or released model; use {', '.join(names)}, "
            "or give a folder that `abr-edge export` wrote"
        )
    return released_model(name)
