"""The C tests, the conformance vectors and the real series, on each system with files."""

import re
import subprocess
from itertools import pairwise
from pathlib import Path

import pytest

from abr_edge.inference import library
from benchmarks.firmware import BRIDGE, costs, fuzz, linux_ports
from benchmarks.firmware.builds import build, ctest, run

PACK = BRIDGE / "models/human.abrpack"


def kernels_that_conform(*command, **options):
    """The runner fails if any does not."""
    return tuple(re.findall(r"(\w+): \d+ of \d+ replies identical", run(*command, **options)))


@pytest.fixture(scope="module", params=linux_ports.PORTS, ids=lambda port: port.name)
def cross(request, tool, tmp_path_factory):
    port = request.param
    tool(f"{port.triple}-gcc"), tool("cmake"), tool(port.emulator)
    return port, build(tmp_path_factory.mktemp(port.name), port=port.name)


@pytest.fixture(scope="module")
def windows(tool, wine, tmp_path_factory):
    tool("x86_64-w64-mingw32-gcc"), tool("cmake")
    return build(tmp_path_factory.mktemp("windows"), port="windows"), wine


@pytest.fixture(scope="module")
def sanitized(tool, tmp_path_factory):
    tool("clang"), tool("cmake")
    return fuzz.build_fuzzers(tmp_path_factory.mktemp("sanitized"))


def test_a_copied_folder_builds_both_libraries_and_passes(host_build):
    ctest(host_build)
    assert (host_build / "libabr_edge.a").exists() and (host_build / "libabr_edge.so").exists()


def test_x86_gives_the_real_series_the_same_bits(host_build, real_vectors):
    kernels = kernels_that_conform(host_build / "abr_conformance", PACK, real_vectors)
    assert kernels == library.kernels()


def test_the_runner_notices_one_wrong_bit_and_a_cut_file(host_build, tmp_path):
    vectors = bytearray(PACK.with_suffix(".vectors").read_bytes())
    vectors[-5] ^= 1
    for content, complaint in ((vectors, "first to differ"), (vectors[:-4], "not whole")):
        (tmp_path / "vectors").write_bytes(content)
        with pytest.raises(RuntimeError, match=complaint):
            run(host_build / "abr_conformance", PACK, tmp_path / "vectors")


def test_a_linux_port_passes_the_c_tests(cross):
    port, folder = cross
    output = ctest(folder)
    assert all(f" {kernel}\n" in output for kernel in port.kernels)


def test_a_linux_port_gives_the_real_series_the_same_bits(cross, real_vectors):
    port, folder = cross
    command = (folder / "abr_conformance", PACK, real_vectors)
    assert kernels_that_conform(*port.launcher, *command) == port.kernels


def test_a_plainer_cpu_is_offered_only_what_it_can_run(cross):
    port, folder = cross
    cpu, kernels = {
        "aarch64-linux": ("cortex-a53", ("neon", "portable")),
        "armv7-linux": ("cortex-a9,neon=off", ("portable",)),
        "riscv64-linux": ("sifive-u54", ("portable",)),
    }[port.name]
    command = (folder / "abr_conformance", PACK, PACK.with_suffix(".vectors"))
    assert kernels_that_conform(*port.launcher, "-cpu", cpu, *command) == kernels


def test_each_kernel_earns_its_place(cross):
    networks = [network for _, network in linux_ports.measure(*cross, PACK).values()]
    assert all(0 < 1.5 * better < worse for better, worse in pairwise(networks))
    assert networks[0] < 4 * costs.waveform_macs(PACK.read_bytes())


def test_the_counter_agrees_with_stepping_through_each_instruction(cross, tmp_path):
    port, log = cross[0], tmp_path / "steps"
    (tmp_path / "empty.c").write_text("int main(void) { return 0; }")
    run(f"{port.triple}-gcc", "-static", tmp_path / "empty.c", "-o", tmp_path / "empty")
    counted = run(port.emulator, "-plugin", linux_ports.build_counter(tmp_path), tmp_path / "empty")
    run(port.emulator, "-singlestep", "-d", "exec,nochain", "-D", log, tmp_path / "empty")
    assert int(counted) == pytest.approx(len(log.read_text().splitlines()), rel=0.01)


def test_windows_passes_the_c_tests(windows):
    folder, env = windows
    ctest(folder, env=env)
    imports = run("x86_64-w64-mingw32-objdump", "-p", folder / "abr_conformance.exe")
    assert "abr_edge.dll" in imports


def test_windows_gives_the_real_series_the_same_bits(windows, real_vectors):
    folder, env = windows
    command = ("wine", folder / "abr_conformance.exe", PACK, real_vectors)
    assert kernels_that_conform(*command, env=env) == library.kernels()


def test_the_dll_exports_only_the_interface(windows):
    table = run("x86_64-w64-mingw32-objdump", "-p", windows[0] / "abr_edge.dll")
    names = re.findall(r"^\t\[ *\d+\] (\w+)$", table, re.MULTILINE)
    assert names == Path(__file__).with_name("symbols.txt").read_text().split()


def test_clang_passes_the_c_tests_under_the_sanitizers(sanitized):
    ctest(sanitized)


@pytest.mark.parametrize("name", fuzz.NAMES)
def test_a_short_fuzz_finds_nothing(sanitized, name):
    run(*fuzz.command(sanitized, name, "-runs=300"))


def test_a_stream_on_two_threads_is_clean_under_the_thread_sanitizer(tool, tmp_path):
    sources = [BRIDGE / "tests/threads/stream.c", *BRIDGE.glob("src/live/*.c")]
    flags = ["-fsanitize=thread", "-O1", "-pthread", f"-I{BRIDGE}/include"]
    run(tool("clang"), *flags, *sources, "-o", tmp_path / "threads")
    # The sanitizer cannot start under some kernels' widest randomisation of addresses.
    fixed = [tool("setarch"), "--addr-no-randomize"]
    can_fix = subprocess.run([*fixed, "true"], capture_output=True).returncode == 0
    assert " fed, " in run(*fixed * can_fix, tmp_path / "threads")
