"""onnxruntime, on the execution provider that the user names and no other."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.errors import InputError
from abr_edge.inference.core import Network
from abr_edge.inference.pack import INPUT_SCALE

BatchNetwork = Callable[[NDArray[np.int8]], list[NDArray[np.float32]]]
_SUFFIX = "ExecutionProvider"
_REMOTE = "azure"  # listed by every build, but it runs nothing locally
PROVIDER_ADVICE = (
    "for cuda or tensorrt, replace onnxruntime with onnxruntime-gpu; for dml or openvino, with "
    "onnxruntime-directml or onnxruntime-openvino"
)


def load_runtime() -> Any:
    """The project's one import of onnxruntime, whose telemetry starts as it loads."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime  # noqa: TID251
    except ImportError as error:
        raise InputError(
            f"the onnx engine needs onnxruntime ({error}); run `pip install onnxruntime`"
        ) from None
    onnxruntime.disable_telemetry_events()  # in case the program had imported it already
    return onnxruntime


def _full_names() -> dict[str, str]:
    names = {
        name.removesuffix(_SUFFIX).lower(): name
        for name in load_runtime().get_available_providers()
    }
    return {short: names[short] for short in sorted(names, key="cpu".__ne__) if short != _REMOTE}


def providers() -> tuple[str, ...]:
    return tuple(_full_names())


def open_batch_network(content: bytes, provider: str, threads: int) -> BatchNetwork:
    runtime, full_name = load_runtime(), _full_names()[provider]
    options = runtime.SessionOptions()
    options.intra_op_num_threads, options.inter_op_num_threads = threads, 1
    if provider != "cpu":  # otherwise the CPU takes each node that the provider lacks
        options.add_session_config_entry("session.disable_cpu_ep_fallback", "1")
    try:
        session = runtime.InferenceSession(content, options, [full_name], enable_fallback=False)
    except Exception as error:  # it has one class for many causes
        if "fallback to CPU" not in str(error):
            raise
        raise InputError(
            f"{full_name} cannot run every node of this network, or could not start; try "
            "--precision float, check its drivers, or use --provider cpu"
        ) from None
    if session.get_providers()[0] != full_name:  # onnxruntime only logs this, and uses the CPU
        raise InputError(
            f"onnxruntime could not start {full_name}; install its drivers and libraries, "
            "or use --provider cpu"
        )
    return lambda batch: session.run(None, {"input": batch * np.float32(INPUT_SCALE)})


def open_network(content: bytes, provider: str, threads: int) -> Network:
    run_batch = open_batch_network(content, provider, threads)

    def run(tensor: NDArray[np.int8]) -> NDArray[np.float32]:
        return np.concatenate(run_batch(tensor[None]), axis=None)

    return run
