"""The commands that join `abr-edge` through entry points. They import torch only when run."""

from abr_edge.errors import require_extra

_PACKAGES = ("torch", "safetensors", "tqdm", "onnx", "onnxruntime", "ai_edge_litert")


def require_train_extra() -> None:
    require_extra("train", "training or export", *_PACKAGES)
