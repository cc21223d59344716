"""The SDK's files, built with other people's compilers and flags. Pitfalls 39 and 40."""

import functools

import pytest

from benchmarks.firmware import BRIDGE, board, costs, vectors, vendor
from benchmarks.firmware.board import M3, M4, M7, M55
from benchmarks.firmware.builds import run
from benchmarks.firmware.vendor import CLANG, GCC, USUAL_FLAGS

KIB = 1024
PER_MAC = {M3: 2.8, M4: 1.25, M7: 1.25, M55: 0.30}
OTHER_BUILDS = [
    (core, compiler, f"{level} -ffreestanding")
    for core in (M3, M4, M55)
    for compiler in (GCC, CLANG)
    for level in ("-Os", "-O2")
]
USUAL_BUILDS = [(core, GCC, USUAL_FLAGS) for core in PER_MAC]


def name_of(value):
    return getattr(value, "name", value)


@pytest.fixture(scope="module")
def library_of(tool, human_pack, tmp_path_factory):
    tool(GCC), tool(CLANG), tool("qemu-system-arm")

    @functools.cache
    def compiled(core, compiler, flags):
        return vendor.compile_library(
            tmp_path_factory.mktemp("sdk"), human_pack, core, compiler, flags
        )

    return compiled


@pytest.fixture(scope="module")
def costs_of(library_of, human_pack):
    @functools.cache
    def measured(core, compiler, flags):
        image = vendor.link_image(library_of(core, compiler, flags), core)
        return costs.measure(image, human_pack, core)

    return measured


@pytest.fixture(scope="module")
def exchanges(human_pack):
    return vectors.conformance_script(human_pack).exchanges


@pytest.mark.parametrize(("core", "compiler", "flags"), USUAL_BUILDS + OTHER_BUILDS, ids=name_of)
def test_the_bits_are_the_same(core, compiler, flags, library_of, exchanges):
    library = library_of(core, compiler, flags)
    kernels = board.run_semihosted(vendor.link_kernel_test(library, core), core=core)
    assert tuple(kernels.split()) == core.kernels
    answers = board.converse(vendor.link_image(library, core, live=True), exchanges, core)
    assert not board.differences(answers, exchanges)
    assert answers[-1].stack_bytes < 2 * KIB


@pytest.mark.parametrize("core", PER_MAC, ids=name_of)
def test_each_core_keeps_its_budget(core, costs_of):
    cost = costs_of(core, GCC, USUAL_FLAGS)
    assert 1 / 16 < cost.per_mac <= PER_MAC[core]  # no instruction does more than sixteen
    assert cost.network < cost.waveform <= {M3: 3_500_000, M55: 500_000}.get(core, 1_300_000)
    assert cost.opening <= 600_000 and cost.flash <= 80 * KIB and cost.stack < 2 * KIB


@pytest.mark.parametrize(("core", "compiler", "flags"), OTHER_BUILDS, ids=name_of)
def test_no_flags_cost_much_speed(core, compiler, flags, costs_of):
    usual, other = costs_of(core, GCC, USUAL_FLAGS), costs_of(core, compiler, flags)
    assert other.waveform < 1.2 * usual.waveform and other.network < 1.2 * usual.network


def test_builtins_make_no_difference(costs_of):
    with_them, without = costs_of(M4, GCC, "-O2"), costs_of(M4, GCC, USUAL_FLAGS)
    assert without.waveform < 1.01 * with_them.waveform


def test_no_call_is_long_for_a_host_that_takes_steps(library_of, human_pack):
    image = vendor.link_image(library_of(M4, GCC, USUAL_FLAGS), M4)
    cost = costs.measure_steps(image, human_pack, M4)
    assert 0 < max(cost.step, cost.other, cost.adding[48_000]) <= 150_000
    assert max(cost.adding.values()) <= 200_000 and cost.stack < 2 * KIB


@pytest.mark.parametrize(
    "target",
    [
        "x86_64-pc-windows-msvc",
        "aarch64-pc-windows-msvc",
        "riscv32-unknown-elf -march=rv32imac",
        "arm-none-eabi -mcpu=cortex-m0plus",
        "arm-none-eabi -mcpu=cortex-m33 -mfloat-abi=hard",
        "arm-none-eabi -mcpu=cortex-m55+nomve.fp -mfloat-abi=hard",
    ],
)
def test_clang_compiles_it_for(target, tool, human_pack, tmp_path):
    source = vendor.write_sdk(tmp_path, human_pack)
    options = (*f"--target={target}".split(), "-O2", "-ffreestanding", *vendor.WARNINGS)
    run(tool(CLANG), *options, "-c", source, "-o", tmp_path / "abr_edge.o")


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_the_header_works_inside_extern_c(compiler, tool, tmp_path):
    source = tmp_path / "wrapped.cpp"
    source.write_text(
        'extern "C" {\n#include <abr_edge.h>\n}\n'
        "int main() { return ABR_INIT(abr_level).struct_size != sizeof(abr_level); }\n"
    )
    run(tool(compiler), *vendor.WARNINGS, f"-I{BRIDGE}/include", source, "-o", tmp_path / "wrapped")
    run(tmp_path / "wrapped")
