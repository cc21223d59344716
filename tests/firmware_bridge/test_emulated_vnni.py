"""The AVX-512 kernel is tested on every x86 machine, not only on those that can run it."""

import platform
from pathlib import Path

import pytest

from benchmarks.firmware.builds import build_emulated_vnni, run


def test_the_vnni_kernel_follows_the_definition(tool, tmp_path):
    if platform.machine() != "x86_64" or not Path("/usr/include/simde").is_dir():
        pytest.skip("needs x86-64 and the SIMDe headers")
    program = build_emulated_vnni(tmp_path, tool("clang"), "-O1", "-fsanitize=address")
    assert run(program).split() == ["avx512_vnni"]
