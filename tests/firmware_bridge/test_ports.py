"""The C tests, the conformance vectors and the real series, on each system with files."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from abr_edge import library
from benchmarks.firmware import BRIDGE, fuzz
from benchmarks.firmware.builds import build, ctest, run

PACK = BRIDGE / "models/human.abrpack"
# Its compiler, its emulator, and the kernels that the emulated CPU must be offered.
PORTS = {
    "aarch64-linux": ("aarch64-linux-gnu", "qemu-aarch64", ["neon_dot", "neon", "portable"]),
    "armv7-linux": ("arm-linux-gnueabihf", "qemu-arm", ["neon", "portable"]),
}


def kernels_that_conform(*command, **options):
    """The runner fails if any does not."""
    return re.findall(r"(\w+): \d+ of \d+ replies identical", run(*command, **options))


@pytest.fixture(scope="module", params=PORTS)
def arm(request, tool, tmp_path_factory):
    triple, emulator, kernels = PORTS[request.param]
    tool(f"{triple}-gcc"), tool("cmake"), tool(emulator)
    folder = build(tmp_path_factory.mktemp(request.param), port=request.param)
    return folder, [emulator, "-L", f"/usr/{triple}"], kernels


@pytest.fixture(scope="module")
def windows(tool, tmp_path_factory):
    tool("x86_64-w64-mingw32-gcc"), tool("cmake"), tool("wine")
    folder = build(tmp_path_factory.mktemp("windows"), port="windows")
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
    env = os.environ | quiet | {"WINEPREFIX": str(folder / "prefix")}
    # Started apart, since Wine's own services would hold a captured pipe open.
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wine", "wineboot"], env=env, check=True, timeout=300, **silent)
    yield folder, env
    subprocess.run(["wineserver", "--kill"], env=env, check=False, **silent)


@pytest.fixture(scope="module")
def sanitized(tool, tmp_path_factory):
    tool("clang"), tool("cmake")
    return fuzz.build_fuzzers(tmp_path_factory.mktemp("sanitized"))


def test_a_copied_folder_builds_both_libraries_and_passes(host_build):
    ctest(host_build)
    assert (host_build / "libabr_edge.a").exists() and (host_build / "libabr_edge.so").exists()


def test_x86_gives_the_real_series_the_same_bits(host_build, real_vectors):
    kernels = kernels_that_conform(host_build / "abr_conformance", PACK, real_vectors)
    assert kernels == list(library.kernels())


def test_the_runner_notices_one_wrong_bit_and_a_cut_file(host_build, tmp_path):
    vectors = bytearray(PACK.with_suffix(".vectors").read_bytes())
    vectors[-5] ^= 1
    for content, complaint in ((vectors, "first to differ"), (vectors[:-4], "not whole")):
        (tmp_path / "vectors").write_bytes(content)
        with pytest.raises(RuntimeError, match=complaint):
            run(host_build / "abr_conformance", PACK, tmp_path / "vectors")


def test_arm_passes_the_c_tests(arm):
    folder, _, kernels = arm
    output = ctest(folder)
    assert all(f" {kernel}\n" in output for kernel in kernels)


def test_arm_gives_the_real_series_the_same_bits(arm, real_vectors):
    folder, emulator, kernels = arm
    assert (
        kernels_that_conform(*emulator, folder / "abr_conformance", PACK, real_vectors) == kernels
    )


def test_an_older_arm_is_not_offered_the_best_kernel(arm):
    folder, emulator, kernels = arm
    cpu = "cortex-a53" if "neon_dot" in kernels else "cortex-a9,neon=off"
    command = (folder / "abr_conformance", PACK, PACK.with_suffix(".vectors"))
    assert kernels_that_conform(*emulator, "-cpu", cpu, *command) == kernels[1:]


def test_windows_passes_the_c_tests(windows):
    folder, env = windows
    ctest(folder, env=env)
    imports = run("x86_64-w64-mingw32-objdump", "-p", folder / "abr_conformance.exe")
    assert "abr_edge.dll" in imports


def test_windows_gives_the_real_series_the_same_bits(windows, real_vectors):
    folder, env = windows
    command = ("wine", folder / "abr_conformance.exe", PACK, real_vectors)
    assert kernels_that_conform(*command, env=env) == list(library.kernels())


def test_the_dll_exports_only_the_interface(windows):
    table = run("x86_64-w64-mingw32-objdump", "-p", windows[0] / "abr_edge.dll")
    names = re.findall(r"^\t\[ *\d+\] (\w+)$", table, re.MULTILINE)
    assert names == Path(__file__).with_name("symbols.txt").read_text().split()


def test_clang_passes_the_c_tests_under_the_sanitizers(sanitized):
    ctest(sanitized)


@pytest.mark.parametrize("name", fuzz.NAMES)
def test_a_short_fuzz_finds_nothing(sanitized, name):
    run(*fuzz.command(sanitized, name, "-runs=300"))
