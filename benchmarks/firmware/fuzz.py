"""Runs a fuzzer under the sanitizers: python -m benchmarks.firmware.fuzz NAME [SECONDS]."""

import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.firmware import BRIDGE, ROOT
from benchmarks.firmware.builds import build

NAMES = sorted(path.stem for path in (BRIDGE / "fuzz").glob("*.c"))


def build_fuzzers(folder: Path) -> Path:
    flags = "-DCMAKE_C_FLAGS_RELEASE=-O1"
    return build(folder, "-DCMAKE_C_COMPILER=clang", "-DABR_EDGE_FUZZ=ON", flags)


def command(folder: Path, name: str, limit: str) -> list[str]:
    """A finding is written to `folder`."""
    corpus = folder / f"corpus_{name}"
    corpus.mkdir(exist_ok=True)
    if name == "pack":
        shutil.copy(BRIDGE / "models/human.abrpack", corpus)
    options = [limit, "-seed=1", "-timeout=30", f"-artifact_prefix={folder}/"]
    return [str(folder / f"fuzz_{name}"), *options, str(corpus)]


if __name__ == "__main__":
    limit = f"-max_total_time={sys.argv[2] if sys.argv[2:] else 600}"
    sys.exit(subprocess.call(command(build_fuzzers(ROOT / "build/fuzz"), sys.argv[1], limit)))
