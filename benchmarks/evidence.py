"""Renews what follows from the released models and the C source: python -m benchmarks.evidence."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from abr_edge.output.files import write_file
from benchmarks.firmware import (
    BRIDGE,
    ROOT,
    board,
    builds,
    costs,
    link,
    linux_ports,
    released_packs,
    sbom,
    vectors,
    vendor,
)
from benchmarks.firmware.board import M3, M4, M55, Core
from benchmarks.pages import fill, model_names, table

_CORES = (M3, M4, M55)
_SPECIES = ("human", "mouse")  # human-licensed has the same layers as human
_FIRST_PACK = ROOT / "tests/version_1/human/model.abrpack"
_COSTS = {
    "Flash, bytes": lambda c: f"{c.flash:,}",
    f"RAM with {costs.LEVELS} levels, bytes": lambda c: f"{c.ram:,}",
    "Stack, bytes": lambda c: f"{c.stack:,}",
    "Instructions per waveform": lambda c: f"{c.waveform:,}",
    "Instructions to open the model": lambda c: f"{c.opening:,}",
    "Instructions in the self-test": lambda c: f"{c.selftest:,}",
    "Multiply-accumulates in the waveform network": lambda c: f"{c.macs:,}",
    "Instructions for each of those": lambda c: f"{c.per_mac:.2f}",
}
_STEP_COSTS = {
    "The longest `abr_series_step`": lambda c: f"{c.step:,}",
    **{
        f"The longest `abr_series_add`, at {rate:,} Hz": lambda c, rate=rate: f"{c.adding[rate]:,}"
        for rate in costs.ADDED_RATES_HZ
    },
    "The longest other call": lambda c: f"{c.other:,}",
    f"All steps, when the loudest of {costs.LEVELS} comes last": lambda c: f"{c.new_loudest:,}",
    "The number of those steps": lambda c: c.steps,
}
_LIVE_COSTS = {
    "More flash, bytes": lambda c: f"{c.more_flash:,}",
    "More RAM, bytes": lambda c: f"{c.more_ram:,}",
    "Stack, bytes": lambda c: f"{c.stack:,}",
    "Instructions per sweep: mean": lambda c: f"{c.mean_sweep['hotelling']:,}",
    "The worst-case sweep, with a statistical test": lambda c: f"{c.worst_sweep['hotelling']:,}",
    "With Wang's rule: mean": lambda c: f"{c.mean_sweep['wang']:,}",
    "With Wang's rule: the worst case": lambda c: f"{c.worst_sweep['wang']:,}",
}
_PUSH_COSTS = {
    "Instructions per push: mean": lambda c: f"{c.mean:,}",
    "The worst case": lambda c: f"{c.worst:,}",
    "The stream's RAM, bytes": lambda c: f"{c.ram:,}",
}


def write_derived_files(packs: Mapping[str, bytes]) -> None:
    files = {
        "sbom.cdx.json": sbom.bill_of_materials(packs),
        "examples/simulated_ear.txt": vectors.example_recording(),
    }
    for model, pack in packs.items():
        script = vectors.conformance_script(pack)
        files[f"models/{model}.abrpack"] = pack
        files[f"models/{model}.vectors"] = link.as_vectors(script.exchanges)
    for name, content in files.items():
        write_file(BRIDGE / name, content, overwrite=True)


def cost_table(title: str, rows: Mapping, measured: Mapping[str, object]) -> str:
    body = ([name, *map(cell, measured.values())] for name, cell in rows.items())
    return table([title, *measured], *body)


def vendors_image(folder: Path, pack: bytes, core: Core, *build: str) -> Path:
    return vendor.link_image(vendor.compile_library(folder, pack, core, *build), core)


def measure_cores(folder: Path, packs: Mapping[str, bytes]) -> None:
    def measured(pack: bytes, core: Core, *build: str) -> costs.Costs:
        return costs.measure(vendors_image(folder, pack, core, *build), pack, core)

    whole = {
        f"{core.name}, {model}": measured(packs[model], core)
        for model in _SPECIES
        for core in _CORES
    }
    fill("costs", cost_table("GCC, `-O2 -fno-builtin`", _COSTS, whole))
    steps = {
        model: costs.measure_steps(vendors_image(folder, packs[model], M4), packs[model], M4)
        for model in _SPECIES
    }
    fill("steps", cost_table("Instructions on the M4", _STEP_COSTS, steps))
    first = [f"{measured(_FIRST_PACK.read_bytes(), core).per_mac:.2f}" for core in _CORES]
    heading = ["Instructions per multiply-accumulate", *(core.name for core in _CORES)]
    fill("first_network", table(heading, ["abr-edge, on the network of release 0.1", *first]))
    rows = []
    for name, compiler in (("GCC", vendor.GCC), ("Clang", vendor.CLANG)):
        for flags in ("-Os -ffreestanding", "-O2 -ffreestanding"):
            each = [measured(packs["human"], core, compiler, flags) for core in _CORES]
            cells = (f"{cost.waveform:,}; {cost.flash / 1024:.0f} KiB" for cost in each)
            rows.append([f"{name}, `{flags}`", *cells])
    fill("flags", table(["Per waveform; flash", *(core.name for core in _CORES)], *rows))


def measure_live(folder: Path, pack: bytes) -> None:
    live = {"human": costs.measure_live(board.build(folder, "human"), pack)}
    fill("live", cost_table("Live acquisition", _LIVE_COSTS, live))
    pushes = {str(samples): cost for samples, cost in costs.measure_pushes(folder).items()}
    fill("pushes", cost_table("Samples in a block", _PUSH_COSTS, pushes))


def linux_rows(folder: Path) -> Iterator[list[str]]:
    for port in linux_ports.PORTS:
        built = builds.build(folder / port.name, port=port.name, target="abr_conformance")
        for model in _SPECIES:
            counts = linux_ports.measure(port, built, BRIDGE / f"models/{model}.abrpack")
            for kernel, pair in counts.items():
                both = zip(pair, counts["portable"], strict=True)
                cells = (f"{count:,} ({plain / count:.1f}x)" for count, plain in both)
                yield [port.name, model, f"`{kernel}`", *cells]


def main() -> None:
    packs = released_packs()
    write_derived_files(packs)
    with tempfile.TemporaryDirectory() as temporary:
        measure_cores(Path(temporary) / "sdk", packs)
        measure_live(Path(temporary) / "cortex-m4", packs["human"])
        heading = ["Port", "Model", "Kernel", "Instructions per waveform", "Waveform network alone"]
        fill("linux", table(heading, *linux_rows(Path(temporary))))
    fill("firmware_models", model_names(packs))


if __name__ == "__main__":
    main()
