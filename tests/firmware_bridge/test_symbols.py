"""What the built library offers, needs and keeps."""

import graphlib
from pathlib import Path

import pytest

from benchmarks.firmware.builds import run

# Compilers call the first three by themselves. The last tells one process from the next, on Linux.
C_LIBRARY = {"memcpy", "memmove", "memset", "getauxval"}
# Added by compilers that harden by default, or for position-independent code.
TOOLCHAIN = {"__stack_chk_fail", "_GLOBAL_OFFSET_TABLE_"}


@pytest.fixture
def symbols(tool):
    def listed(path, *options):
        rows = map(str.split, run(tool("nm"), "--portability", *options, path).splitlines())
        return [(row[0], row[1]) for row in rows if len(row) > 1]

    return listed


def test_the_exported_names_are_the_released_ones(host_build, symbols):
    exported = symbols(host_build / "libabr_edge.so", "--dynamic", "--defined-only")
    released = Path(__file__).with_name("symbols.txt").read_text().split()
    assert sorted(name for name, _ in exported) == released


def test_the_archive_cannot_clash_with_a_hosts_names(host_build, symbols):
    defined = symbols(host_build / "libabr_edge.a", "--extern-only", "--defined-only")
    assert defined and all(name.startswith("abr_") for name, _ in defined)


def test_it_needs_no_allocator_stdio_or_libm(host_build, symbols):
    needed = {name for name, _ in symbols(host_build / "libabr_edge.a", "--undefined-only")}
    assert {name for name in needed if not name.startswith("abr_")} <= C_LIBRARY | TOOLCHAIN


def test_it_has_nothing_but_code_and_constants(host_build, symbols):
    kinds = {kind.upper() for _, kind in symbols(host_build / "libabr_edge.a", "--defined-only")}
    assert kinds == {"T", "R"}


def test_no_files_call_each_other_in_a_circle(host_build, symbols):
    objects = list((host_build / "CMakeFiles/abr_edge.dir").rglob("*.o"))
    homes = {
        name: path.name
        for path in objects
        for name, _ in symbols(path, "--extern-only", "--defined-only")
    }
    callees = {
        path.name: {homes[name] for name, _ in symbols(path, "--undefined-only") if name in homes}
        for path in objects
    }
    order = list(graphlib.TopologicalSorter(callees).static_order())
    assert order.index("averager_state.c.o") < order.index("averager.c.o")
