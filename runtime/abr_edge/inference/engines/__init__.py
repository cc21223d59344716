"""Other runtimes for the two networks. Preprocessing and decisions stay in the C core.

An engine is a module with `providers()`, default first, and `open_network(content, provider,
threads)`, which gives a function from an int8 input to its outputs' real values, end to end.
"""

import importlib
from types import ModuleType

from abr_edge.inference import library

PRECISIONS = {"native": ("int8",), "onnx": ("int8", "float"), "tflite": ("int8", "float")}


def variants() -> list[tuple[str, str]]:
    return [(engine, precision) for engine, offered in PRECISIONS.items() for precision in offered]


def load(engine: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{engine}")


def providers(engine: str) -> tuple[str, ...]:
    """What can do the arithmetic here, the default first. Raises InputError if nothing can."""
    return library.kernels() if engine == "native" else load(engine).providers()
