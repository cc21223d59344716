"""Each way of taking the library, with the examples as its users."""

import os
import re
from pathlib import Path

import numpy as np
import pytest

import abr_edge
from abr_edge.inference import library
from benchmarks.firmware import BRIDGE, released_packs
from benchmarks.firmware.builds import build, run

EXAMPLES, PACK = BRIDGE / "examples", BRIDGE / "models/human.abrpack"
EAR = EXAMPLES / "simulated_ear.txt"
# The header and two examples, exactly as release 0.1 had them.
RELEASE_0_1 = Path(__file__).with_name("release_0_1")
STRICT = ("-Wall", "-Wextra", "-pedantic")


@pytest.fixture(scope="module")
def results():
    """After each waveform of the examples' ear."""
    rows = np.loadtxt(EAR)
    waveforms = [abr_edge.Waveform(row[0], row[1:], 10_000, -1, "nV") for row in rows]
    analyzer = abr_edge.Analyzer(model=PACK)
    results = [analyzer.analyze(abr_edge.Series(waveforms[: i + 1])) for i in range(len(rows))]
    assert results[-1].threshold.status == "found"
    return results


@pytest.fixture(scope="module")
def prefix(host_build, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", host_build, "--prefix", folder)
    return folder


def bracket_text(threshold):
    over = "" if threshold.absent_db is None else f" and over {threshold.absent_db:g} dB"
    return f"at most {threshold.level_db:g} dB{over}"


def assert_shows(results, *command, **options):
    lines = run(*command, input=EAR.read_text(), **options).splitlines()
    for line, result in zip(lines, results, strict=False):
        level = result.levels[-1]
        marks = {"at": level.waves.get("V"), "perhaps at": level.likely_waves.get("V")}
        shown = (f", Wave V {at} {wave.latency_ms:.2f} ms" for at, wave in marks.items() if wave)
        assert line == f"{level.level_db:g} dB: {level.decision}{''.join(shown)}"
    assert lines[len(results)] == f"Threshold: {bracket_text(results[-1].threshold)}"


def words_of_model(source):
    """The bytes of the array that a C file ends with."""
    words = re.findall(r"0x(\w{8})", source.read_text().rpartition("abr_model_pack[]")[2])
    return b"".join(int(word, 16).to_bytes(4, "little") for word in words)


def test_the_c_example(host_build, results):
    assert_shows(results, host_build / "example_series")


def test_the_live_example_finds_its_made_up_ears_threshold(host_build):
    hearing, deaf = (run(host_build / "example_live", db).splitlines() for db in (45, 200))
    assert "Threshold: at most 45 dB and over 40 dB" in hearing and "Wave V at" in hearing[0]
    assert deaf[-1] == "No response up to 80 dB" and "absent" in deaf[0]


def test_programs_of_release_0_1_run_on_this_library(cli, tool, results, tmp_path):
    """The address sanitizer stops them if the library goes past one of their shorter structs."""
    cli("sdk", tmp_path, "--model", PACK)
    compiler, library_object = (tool("clang"), "-fsanitize=address"), tmp_path / "abr_edge.o"
    run(*compiler, "-c", tmp_path / "abr_edge.c", "-o", library_object)
    for name in ("series", "live"):
        sources = (RELEASE_0_1 / f"{name}.c", library_object)
        run(*compiler, f"-I{RELEASE_0_1}", *sources, "-o", tmp_path / name)

    lines = run(tmp_path / "series", input=EAR.read_text()).splitlines()
    for line, result in zip(lines, results, strict=False):
        level = result.levels[-1]
        wave = level.waves.get("V")
        mark = f"Wave V at {wave.latency_ms:.2f} ms" if wave else "no Wave V"
        assert line == f"{level.level_db:g} dB: {mark}"
    assert lines[len(results)] == f"Threshold: {results[-1].threshold.level_db:g} dB"
    assert "Threshold: 45 dB" in run(tmp_path / "live", 45).splitlines()


def test_the_cpp_example_with_pkg_config(tool, prefix, results, tmp_path):
    (package,) = prefix.rglob("abr_edge.pc")
    flags = run(tool("pkg-config"), "--cflags", "--libs", package).split()
    program, deaf = tmp_path / "two_ears", tmp_path / "deaf.txt"
    source = EXAMPLES / "two_ears.cpp"
    run(tool("g++"), "-std=c++11", *STRICT, "-pthread", source, *flags, "-o", program)
    deaf.write_text("80" + " 0" * 160)
    env = os.environ | {"LD_LIBRARY_PATH": str(package.parents[1])}
    left, *levels, right, flat = run(program, PACK, EAR, deaf, env=env).splitlines()
    assert left.startswith(f"Left: {bracket_text(results[-1].threshold)}")
    assert levels == [f"  {level.level_db:g} dB: {level.decision}" for level in results[-1].levels]
    assert (right, flat) == ("Right: inconclusive, needs review", "  80 dB: inconclusive")


def test_the_csharp_example(tool, host_build, results, tmp_path):
    run(tool("mcs"), "-warnaserror", f"-out:{tmp_path}/Series.exe", EXAMPLES / "Series.cs")
    env = os.environ | {"LD_LIBRARY_PATH": str(host_build)}
    assert_shows(results, tool("mono"), tmp_path / "Series.exe", PACK, env=env)


def cmake_project(folder, line, model):
    (folder / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.21)
        project(recorder C)
        {line}
        add_executable(recorder {EXAMPLES}/series.c)
        target_link_libraries(recorder PRIVATE abr_edge::abr_edge)
        abr_edge_add_model(recorder {model})
    """)


@pytest.mark.parametrize(
    "line",
    ["find_package(abr_edge 0.1 REQUIRED)", f"add_subdirectory({BRIDGE} abr_edge)"],
    ids=["find_package", "add_subdirectory"],
)
def test_a_cmake_project(line, prefix, results, tmp_path):
    cmake_project(tmp_path, line, "${ABR_EDGE_MODELS}/human.abrpack")
    folder = build(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", source=tmp_path)
    assert_shows(results, folder / "recorder")
    assert not list(folder.rglob("test_*"))


@pytest.mark.parametrize("name", released_packs())
def test_cmake_takes_an_installed_model_by_name(name, prefix, tmp_path):
    cmake_project(tmp_path, "find_package(abr_edge REQUIRED)", name)
    folder = build(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", source=tmp_path)
    assert words_of_model(folder / "recorder_model.c") == released_packs()[name]


def test_cmake_refuses_a_second_model_for_one_target(prefix, tmp_path):
    """Pitfall 41. The same model twice does no harm."""
    cmake_project(tmp_path, "find_package(abr_edge REQUIRED)", "human")
    lists = tmp_path / "CMakeLists.txt"
    lists.write_text(lists.read_text() + "abr_edge_add_model(recorder human)\n")
    build(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", source=tmp_path)
    lists.write_text(lists.read_text() + "abr_edge_add_model(recorder mouse)\n")
    with pytest.raises(RuntimeError, match=r"(?s)already has.*human.*'mouse'"):
        build(tmp_path / "build", source=tmp_path)


def test_cmake_lists_the_models_for_a_wrong_name(prefix, tmp_path):
    cmake_project(tmp_path, "find_package(abr_edge REQUIRED)", "cat")
    with pytest.raises(RuntimeError, match=r"(?s)'cat'.*human-licensed"):
        build(tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}", source=tmp_path)


@pytest.mark.parametrize(
    ("compiler", "emulator"),
    [
        ("gcc -march=native", ""),
        ("clang -march=native", ""),
        ("gcc -Os -ffreestanding", ""),
        ("clang -Os -ffreestanding", ""),
        ("aarch64-linux-gnu-gcc -static", "qemu-aarch64"),
    ],
)
def test_the_sdk_conforms_where_the_compiler_would_fuse(compiler, emulator, cli, tool, tmp_path):
    """Default dialects fuse multiply-adds, unless the source stops them."""
    assert cli("sdk", tmp_path)[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["abr_edge.c", "abr_edge.h"]
    name, *flags = compiler.split()
    sources = (tmp_path / "abr_edge.c", BRIDGE / "tools/conformance.c", BRIDGE / "tools/link.c")
    run(tool(name), "-O2", *flags, *STRICT, f"-I{tmp_path}", *sources, "-o", tmp_path / "runner")
    run(*map(tool, emulator.split()), tmp_path / "runner", PACK, PACK.with_suffix(".vectors"))


def test_the_sdk_holds_the_model_and_keeps_edits(cli, tool, results, tmp_path):
    cli("sdk", tmp_path, "--model", PACK)
    sources = (tmp_path / "abr_edge.c", EXAMPLES / "series.c")
    run(tool("gcc"), "-std=c99", *STRICT, f"-I{tmp_path}", *sources, "-o", tmp_path / "example")
    assert_shows(results, tmp_path / "example")
    (tmp_path / "abr_edge.h").write_text("edited")
    status, _, error = cli("sdk", tmp_path)
    assert status == 2 and "--force" in error and (tmp_path / "abr_edge.h").read_text() == "edited"


def test_fast_math_is_refused(tool):
    with pytest.raises(RuntimeError, match="IEEE"):
        run(
            tool("gcc"),
            "-ffast-math",
            "-fsyntax-only",
            f"-I{BRIDGE}/include",
            BRIDGE / "src/text.c",
        )


@pytest.mark.parametrize("name", released_packs())
def test_the_sdk_holds_the_released_model_of_that_name(name, cli, tmp_path):
    assert cli("sdk", tmp_path, "--model", name)[0] == 0
    assert words_of_model(tmp_path / "abr_edge.c") == released_packs()[name]


@pytest.mark.parametrize("name", released_packs())
def test_selftest_tries_every_kernel_and_refuses_damage(name, cli, tmp_path):
    status, output, _ = cli("selftest", "--model", name)
    assert status == 0 and output.count("passed") == len(library.kernels())
    pack = bytearray(released_packs()[name])
    pack[5000] ^= 1
    (tmp_path / "model.abrpack").write_bytes(pack)
    status, _, error = cli("selftest", "--model", tmp_path)
    assert status == 2 and "checksum" in error
