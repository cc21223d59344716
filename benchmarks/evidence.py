"""Renews everything that follows from the released models and the C source: `make evidence`."""

import hashlib
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from abr_edge.files import write_file
from benchmarks.firmware import BRIDGE, ROOT, builds, costs, link, released_packs, sbom, vectors


def table(*rows: Sequence[object]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def fill(page: Path, name: str, text: str) -> None:
    """Replaces what stands between <!-- name --> and <!-- end -->."""
    pattern = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)"
    filled, count = re.subn(pattern, lambda _: text, page.read_text("utf-8"), flags=re.DOTALL)
    assert count == 1, f"{page} has no place for {name}"
    write_file(page, filled.encode(), overwrite=True)


def model_names(packs: Mapping[str, bytes]) -> str:
    names = (f"{name} `{hashlib.sha256(pack).hexdigest()[:12]}`" for name, pack in packs.items())
    return f"Models: {', '.join(names)}.\n"


def write_derived_files(packs: Mapping[str, bytes]) -> None:
    files = {
        "sbom.cdx.json": sbom.bill_of_materials(packs),
        "examples/simulated_ear.txt": vectors.example_recording(),
    }
    for species, pack in packs.items():
        script = vectors.conformance_script(pack)
        files[f"models/{species}.abrpack"] = pack
        files[f"models/{species}.vectors"] = link.as_vectors(script.exchanges)
    for name, content in files.items():
        write_file(BRIDGE / name, content, overwrite=True)


def cost_table(measured: Mapping[str, costs.Costs]) -> str:
    rows = {
        "Flash, bytes": lambda c: f"{c.flash:,}",
        f"RAM with {costs.LEVELS} levels, bytes": lambda c: f"{c.ram:,}",
        "Stack, bytes": lambda c: f"{c.stack:,}",
        "Instructions per waveform": lambda c: f"{c.waveform:,}",
        "Estimated time for that at 80 MHz, ms": lambda c: f"{c.waveform * 1.5 / 80e3:.0f}",
        f"Instructions when the loudest of {costs.LEVELS} comes last": lambda c: (
            f"{c.new_reference:,}"
        ),
        "Instructions in the self-test": lambda c: f"{c.selftest:,}",
        "Multiply-accumulates in the waveform network": lambda c: f"{c.macs:,}",
        "Instructions for each of those": lambda c: f"{c.network / c.macs:.2f}",
    }
    body = ([name, *map(cell, measured.values())] for name, cell in rows.items())
    return table(["Cortex-M4", *measured], *body)


def main() -> None:
    packs = released_packs()
    write_derived_files(packs)
    measured = {}
    with tempfile.TemporaryDirectory() as temporary:
        for species, pack in packs.items():
            choice = f"-DABR_EDGE_PACK={BRIDGE}/models/{species}.abrpack"
            folder = builds.build(Path(temporary), choice, port="cortex-m4")
            measured[species] = costs.measure(folder / "abr_board.elf", pack)
    fill(
        ROOT / "docs/figures-firmware.md", "costs", f"{cost_table(measured)}\n{model_names(packs)}"
    )


if __name__ == "__main__":
    main()
