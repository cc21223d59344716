"""CMake builds of firmware_bridge/, and running what they make."""

import os
import subprocess
from pathlib import Path

from benchmarks.firmware import BRIDGE, ROOT

TIMEOUT_S = 300


def run(*command: object, timeout_s: float = TIMEOUT_S, **options) -> str:
    """Its output. A failure or a warning from a compiler is an error."""
    done = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        text=True,
        timeout=timeout_s,
        check=False,
        **options,
    )
    output = done.stdout + done.stderr
    if done.returncode or "warning:" in output.replace("warning: nic", ""):
        raise RuntimeError(f"{' '.join(done.args)}\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
    return done.stdout


def build(
    folder: Path, *options: str, source: Path = BRIDGE, port: str = "", target: str = "all"
) -> Path:
    toolchain = [f"--toolchain={BRIDGE}/ports/toolchains/{port}.cmake"] if port else []
    run("cmake", "-S", source, "-B", folder, *toolchain, *options)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", 2)
    run("cmake", "--build", folder, "--parallel", jobs, "--target", target)
    return folder


def build_emulated_vnni(folder: Path, compiler: str, *flags: str) -> Path:
    """tests/kernels.c for the AVX-512 kernel alone, through SIMDe, so that any x86 CPU runs it."""
    emulation, program = ROOT / "tests/firmware_bridge/emulated_x86", folder / "kernels"
    includes = (f"-I{emulation}", f"-I{BRIDGE}/src", f"-I{BRIDGE}/include")
    sources = (
        emulation / "vnni_only.c",
        BRIDGE / "src/kernels/elementwise.c",
        BRIDGE / "tests/kernels.c",
    )
    folder.mkdir(exist_ok=True)
    run(compiler, *flags, "-Wno-psabi", *includes, *sources, "-o", program)
    return program


def ctest(folder: Path, **options) -> str:
    return run("ctest", "--test-dir", folder, "--verbose", "--no-tests=error", **options)
