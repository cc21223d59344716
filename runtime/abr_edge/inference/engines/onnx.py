"""onnxruntime, on the execution provider that the user names and no other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.inference.core import Network
from abr_edge.inference.pack import INPUT_SCALE

_SUFFIX = "ExecutionProvider"
_REMOTE = "azure"  # listed by every build, but it runs nothing locally
PROVIDER_ADVICE = (
    "for cuda or tensorrt, replace onnxruntime with onnxruntime-gpu; for dml or openvino, with "
    "onnxruntime-directml or onnxruntime-openvino"
)


def _runtime() -> Any:
    try:
        import onnxruntime
    except ImportError as error:
        raise InputError(
            f"the onnx engine needs onnxruntime ({error}); run `pip install onnxruntime`"
        ) from None
    return onnxruntime


def _full_names() -> dict[str, str]:
    names = {
        name.removesuffix(_SUFFIX).lower(): name for name in _runtime().get_available_providers()
    }
    return {short: names[short] for short in sorted(names, key="cpu".__ne__) if short != _REMOTE}


def providers() -> tuple[str, ...]:
    return tuple(_full_names())


def open_network(content: bytes, provider: str, threads: int) -> Network:
    runtime, full_name = _runtime(), _full_names()[provider]
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    session = runtime.InferenceSession(content, options, [full_name], enable_fallback=False)
    if session.get_providers()[0] != full_name:  # onnxruntime only logs this, and uses the CPU
        raise InputError(
            f"onnxruntime could not start {full_name}; install its drivers and libraries, "
            "or use --provider cpu"
        )

    def run(tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        outputs = session.run(None, {"input": tensor[None] * np.float32(INPUT_SCALE)})
        return np.concatenate(outputs, axis=None)

    return run
