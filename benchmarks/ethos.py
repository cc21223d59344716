"""Whether the int8 TFLite files map wholly to an Ethos-U55, and Vela's estimate of their time.

python -m benchmarks.ethos
"""

import csv
import re
import sys
import tempfile
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

from abr_edge.inference.model_folder import network_file
from abr_edge.inference.pack import NETWORKS
from abr_edge.inference.resources import released_model
from benchmarks.firmware import released_packs
from benchmarks.firmware.builds import run
from benchmarks.pages import fill, table

# Arm's own example of a system: 128 MACs a cycle at 500 MHz, with the weights in external flash.
_SYSTEM = (
    "--accelerator-config=ethos-u55-128",
    "--config=Arm/vela.ini",
    "--system-config=Ethos_U55_High_End_Embedded",
    "--memory-mode=Shared_Sram",
)


@dataclass(frozen=True)
class Mapping:
    npu_operators: int
    cpu_operators: int
    sram_kib: float
    flash_kib: float
    estimated_us: float


def compile_for_npu(file: Path) -> Mapping:
    with tempfile.TemporaryDirectory() as folder:
        printed = run(sys.executable, "-m", "ethosu.vela", file, *_SYSTEM, "--output-dir", folder)
        (summary,) = csv.DictReader(next(Path(folder).glob("*.csv")).read_text().splitlines())
    operators = dict(re.findall(r"(CPU|NPU) operators = (\d+)", printed))
    return Mapping(
        npu_operators=int(operators["NPU"]),
        cpu_operators=int(operators["CPU"]),
        sram_kib=float(summary["sram_memory_used"]),
        flash_kib=float(summary["off_chip_flash_memory_used"]),
        estimated_us=1e6 * float(summary["inference_time"]),
    )


def released_mappings() -> dict[str, Mapping]:
    return {
        f"{model} {network}": compile_for_npu(
            released_model(model) / network_file(network, "int8", "tflite")
        )
        for model in released_packs()
        for network in NETWORKS
    }


def main() -> int:
    mappings = released_mappings()
    title = f"Vela {version('ethos-u-vela')}"
    heading = [title, "Operators on the NPU", "SRAM, KiB", "Flash, KiB", "Estimated time, µs"]
    rows = (
        [
            name,
            f"{each.npu_operators} of {each.npu_operators + each.cpu_operators}",
            f"{each.sram_kib:.1f}",
            f"{each.flash_kib:.1f}",
            f"{each.estimated_us:.0f}",
        ]
        for name, each in mappings.items()
    )
    fill("ethos", table(heading, *rows))
    return any(each.cpu_operators for each in mappings.values())


if __name__ == "__main__":
    sys.exit(main())
