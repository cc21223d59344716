"""The AVX-512 kernel is tested on every x86 machine, not only on those that can run it."""

import platform
from pathlib import Path

import pytest

from benchmarks.firmware import BRIDGE
from benchmarks.firmware.builds import run

EMULATION = Path(__file__).with_name("emulated_x86")


def test_the_vnni_kernel_follows_the_definition(tool, tmp_path):
    if platform.machine() != "x86_64" or not Path("/usr/include/simde").is_dir():
        pytest.skip("needs x86-64 and the SIMDe headers")
    flags = ["-O1", "-fsanitize=address", "-Wno-psabi", f"-I{EMULATION}", f"-I{BRIDGE}/src"]
    sources = [
        EMULATION / "vnni_only.c",
        BRIDGE / "src/kernels/elementwise.c",
        BRIDGE / "tests/kernels.c",
    ]
    run(tool("clang"), *flags, f"-I{BRIDGE}/include", *sources, "-o", tmp_path / "kernels")
    assert run(tmp_path / "kernels").split() == ["avx512_vnni"]
