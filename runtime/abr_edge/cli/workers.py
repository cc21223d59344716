"""A pool of processes that ends with the command, however the command ends."""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor

from abr_edge.errors import InputError

_MOST_ON_WINDOWS = 61


@contextlib.contextmanager
def process_pool(count: int) -> Iterator[Executor | None]:
    """None under Wine, whose pipes lose the empty messages that wake a pool, so that it hangs."""
    if sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version"):
        yield None
        return
    # Spawned, because the onnx and tflite engines hold threads, which a fork would break.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(count, _MOST_ON_WINDOWS), context, initializer=_follow_parent)
    try:
        yield pool
    except BrokenExecutor:
        raise InputError("a worker was stopped, perhaps for memory; try --jobs 1") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    threading.Thread(target=watch, daemon=True).start()
