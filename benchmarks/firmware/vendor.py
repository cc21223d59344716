"""The board's firmware as a recorder's maker builds it: from the SDK's files, with other flags."""

from pathlib import Path

from abr_edge.deploy.sdk import amalgamate
from benchmarks.firmware import BRIDGE
from benchmarks.firmware.board import Core
from benchmarks.firmware.builds import run

GCC, CLANG = "arm-none-eabi-gcc", "clang"
USUAL_FLAGS = "-O2 -fno-builtin"
WARNINGS = ("-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror")
_SECTIONS = ("-ffunction-sections", "-fdata-sections")
# GCC links, and gives its own objects short enums.
_CLANG_TARGET = ("--target=arm-none-eabi", "-fshort-enums")
_PORT = BRIDGE / "ports/cortex_m"


def write_sdk(folder: Path, pack: bytes) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in amalgamate(pack).items():
        (folder / name).write_bytes(content)
    return folder / "abr_edge.c"


def compile_library(
    folder: Path, pack: bytes, core: Core, compiler: str = GCC, flags: str = USUAL_FLAGS
) -> Path:
    source, library = write_sdk(folder, pack), folder / "abr_edge.o"
    options = [*_CLANG_TARGET * (compiler == CLANG), *core.flags.split(), *flags.split()]
    run(compiler, *options, *WARNINGS, *_SECTIONS, "-c", source, "-o", library)
    return library


def link_image(library: Path, core: Core, *, live: bool = False) -> Path:
    """With newlib-nano, whose memcpy and memset go a byte at a time."""
    image = library.with_name("live.elf" if live else "plain.elf")
    sources = (_PORT / "startup.c", _PORT / "main.c", BRIDGE / "tools/link.c")
    options = [*core.flags.split(), "-O2", *_SECTIONS, *["-DLINK_WITHOUT_LIVE"] * (not live)]
    includes = (f"-I{library.parent}", f"-I{BRIDGE}/tools")
    layout = ("--specs=nano.specs", "-nostartfiles", f"-T{_PORT}/board.ld")
    linker = "-Wl,--gc-sections,-z,noexecstack"
    run(GCC, *options, *includes, *layout, linker, *sources, library, "-o", image)
    return image


def link_kernel_test(library: Path, core: Core) -> Path:
    """tests/kernels.c, as a semihosted program."""
    program = library.with_name("test_kernels.elf")
    sources = (BRIDGE / "tests/kernels.c", _PORT / "semihosted.c")
    includes = (f"-I{library.parent}", f"-I{BRIDGE}/src")
    layout = ("--specs=rdimon.specs", "-Wl,--section-start=.vectors=0,-z,noexecstack")
    run(GCC, *core.flags.split(), "-O2", *includes, *layout, *sources, library, "-o", program)
    return program
