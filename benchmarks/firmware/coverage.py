"""The C library's branch coverage on x86-64, by gcov: python -m benchmarks.firmware.coverage."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.firmware import BRIDGE, ROOT
from benchmarks.firmware.builds import build, build_emulated_vnni, ctest, run

LEAST_PERCENT = 97
# Some tests use threads, which would spoil plain counters.
_FLAGS = ("--coverage", "-O0", "-fprofile-update=atomic")
_PYTHON_TESTS = ("tests/runtime/inference", "tests/runtime/live", "tests/version_1")
# Those need more packages, or repeat the same paths thousands of times.
_QUICK_ONLY = ("-m", "not extras", "-k", "not false_alarms")


def run_c_tests(folder: Path) -> None:
    options = (f"-DCMAKE_C_FLAGS={' '.join(_FLAGS)}", "-DCMAKE_BUILD_TYPE=Debug")
    ctest(build(folder, "-DCMAKE_C_COMPILER=gcc", *options))
    for older_cpu in ("Nehalem", "max,-avx2"):
        run("qemu-x86_64", "-cpu", older_cpu, folder / "test_misuse")


def run_python_tests(library: Path) -> None:
    pytest = (sys.executable, "-m", "pytest", "-p", "no:cacheprovider", f"--library={library}")
    run(*pytest, *_PYTHON_TESTS, *_QUICK_ONLY, cwd=ROOT, timeout_s=900)


def main() -> int:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        run_c_tests(folder)
        run(build_emulated_vnni(folder / "vnni", "gcc", *_FLAGS))
        run_python_tests(folder / "libabr_edge.so")
        counts = [*folder.glob("CMakeFiles/abr_edge*.dir"), folder / "vnni"]
        report = ("--txt-metric=branch", "--print-summary", f"--fail-under-branch={LEAST_PERCENT}")
        gcovr = [sys.executable, "-m", "gcovr", "--root", BRIDGE / "src", *report, *sys.argv[1:]]
        return subprocess.run([*gcovr, *counts], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
