"""The commands that join `abr-edge` through entry points. They import torch only when run."""

import importlib.util

from abr_edge import InputError

_PACKAGES = ("torch", "safetensors", "tqdm", "onnx", "onnxruntime", "ai_edge_litert")


def require_train_extra() -> None:
    if missing := [name for name in _PACKAGES if not importlib.util.find_spec(name)]:
        raise InputError(
            f"training and export need {', '.join(missing)}; "
            'run `pip install ".[train]"` in the folder of abr-edge\'s source'
        )
