"""Renews what follows from the released models and the C source: python -m benchmarks.evidence."""

import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from abr_edge.output.files import write_file
from benchmarks.firmware import (
    BRIDGE,
    board,
    builds,
    costs,
    link,
    linux_ports,
    released_packs,
    sbom,
    vectors,
)
from benchmarks.pages import fill, model_names, table

_COSTS = {
    "Flash, bytes": lambda c: f"{c.flash:,}",
    f"RAM with {costs.LEVELS} levels, bytes": lambda c: f"{c.ram:,}",
    "Stack, bytes": lambda c: f"{c.stack:,}",
    "Instructions per waveform": lambda c: f"{c.waveform:,}",
    "Estimated time for that at 80 MHz, ms": lambda c: f"{c.waveform * 1.5 / 80e3:.0f}",
    f"Instructions when the loudest of {costs.LEVELS} comes last": lambda c: f"{c.new_reference:,}",
    "Instructions in the self-test": lambda c: f"{c.selftest:,}",
    "Multiply-accumulates in the waveform network": lambda c: f"{c.macs:,}",
    "Instructions for each of those": lambda c: f"{c.network / c.macs:.2f}",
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


def measure_cortex_m(folder: Path, packs: Mapping[str, bytes]) -> None:
    plain, live = {}, {}
    for model, pack in packs.items():
        board.build(folder, model)
        plain[model] = costs.measure(folder, pack)
        if model == "human":
            live[model] = costs.measure_live(folder, pack)
    fill("costs", cost_table("Cortex-M4", _COSTS, plain))
    fill("live", cost_table("Live acquisition", _LIVE_COSTS, live))
    pushes = {str(samples): cost for samples, cost in costs.measure_pushes(folder).items()}
    fill("pushes", cost_table("Samples in a block", _PUSH_COSTS, pushes))


def linux_ports_rows(folder: Path, packs: Mapping[str, bytes]) -> Iterator[list[str]]:
    for port in linux_ports.PORTS:
        built = builds.build(folder / port.name, port=port.name, target="abr_conformance")
        for model in packs:
            counts = linux_ports.measure(port, built, BRIDGE / f"models/{model}.abrpack")
            for kernel, pair in counts.items():
                both = zip(pair, counts["portable"], strict=True)
                cells = (f"{count:,} ({plain / count:.1f}x)" for count, plain in both)
                yield [port.name, model, f"`{kernel}`", *cells]


def main() -> None:
    packs = released_packs()
    write_derived_files(packs)
    with tempfile.TemporaryDirectory() as temporary:
        measure_cortex_m(Path(temporary) / "cortex-m4", packs)
        heading = ["Port", "Model", "Kernel", "Instructions per waveform", "Waveform network alone"]
        fill("arm", table(heading, *linux_ports_rows(Path(temporary), packs)))
    fill("firmware_models", model_names(packs))


if __name__ == "__main__":
    main()
