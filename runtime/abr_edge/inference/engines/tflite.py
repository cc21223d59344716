"""LiteRT, or its predecessor tflite-runtime where that is what is installed."""

import importlib
import importlib.util
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.inference.core import Network
from abr_edge.inference.pack import INPUT_SCALE

# Only the reference kernels round as TFLite specifies; XNNPACK is faster and may differ slightly.
_RESOLVERS = {"reference": "BUILTIN_REF", "xnnpack": "AUTO"}
PROVIDER_ADVICE = "the tflite engine has no others"


def installed_package() -> str | None:
    return next(filter(importlib.util.find_spec, ("ai_edge_litert", "tflite_runtime")), None)


def _runtime() -> Any:
    remedy = "run `pip install ai-edge-litert`"
    if not (package := installed_package()):
        raise InputError(f"the tflite engine needs LiteRT; {remedy}")
    if package == "tflite_runtime" and not np.__version__.startswith("1."):
        raise InputError(
            f"tflite-runtime works only with NumPy 1, and NumPy {np.__version__} is installed; "
            f'{remedy}, or `pip install "numpy<2"`'
        )
    try:
        return importlib.import_module(f"{package}.interpreter")
    except ImportError as error:
        raise InputError(f"{package} does not load ({error}); {remedy}") from None


def providers() -> tuple[str, ...]:
    _runtime()
    return tuple(_RESOLVERS)


def open_network(content: bytes, provider: str, threads: int) -> Network:
    runtime = _runtime()
    interpreter = runtime.Interpreter(
        model_content=content,
        num_threads=threads,
        experimental_op_resolver_type=runtime.OpResolverType[_RESOLVERS[provider]],
    )
    interpreter.allocate_tensors()
    source, outputs = interpreter.get_input_details()[0], interpreter.get_output_details()
    lock = threading.Lock()  # an interpreter holds one set of tensors

    def real(output: dict[str, Any]) -> Any:
        (step, zero), values = output["quantization"], interpreter.get_tensor(output["index"])
        return (values.astype(np.float32) - np.float32(zero)) * np.float32(step) if step else values

    def run(tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        values = tensor if source["dtype"] == np.int8 else tensor * np.float32(INPUT_SCALE)
        with lock:
            interpreter.set_tensor(source["index"], values[None, None])
            interpreter.invoke()
            return np.concatenate([real(output) for output in outputs], axis=None)

    return run
