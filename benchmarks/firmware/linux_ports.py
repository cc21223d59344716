"""The ports to Linux on ARM and RISC-V, and what each kernel costs there, counted on qemu-user."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.firmware import costs, link
from benchmarks.firmware.builds import run


@dataclass(frozen=True)
class Port:
    """`kernels` are those that the emulated CPU must be offered, fastest first."""

    name: str
    triple: str
    emulator: str
    kernels: tuple[str, ...]

    @property
    def launcher(self) -> tuple[str, ...]:
        return self.emulator, "-L", f"/usr/{self.triple}"


PORTS = (
    Port("aarch64-linux", "aarch64-linux-gnu", "qemu-aarch64", ("neon_dot", "neon", "portable")),
    Port("armv7-linux", "arm-linux-gnueabihf", "qemu-arm", ("neon", "portable")),
    Port("riscv64-linux", "riscv64-linux-gnu", "qemu-riscv64", ("portable",)),
)


def build_counter(folder: Path) -> Path:
    source, plugin = Path(__file__).with_name("count_instructions.c"), folder / "counter.so"
    run("gcc", "-O2", "-shared", "-fPIC", source, "-o", plugin)
    return plugin


def measure(port: Port, folder: Path, pack: Path) -> dict[str, tuple[int, int]]:
    """For each kernel, the mean instructions per waveform, and those of its network alone."""
    script = link.Script(pack.read_bytes())
    script.analyze(costs.long_series(), "int16")
    script.run_network("waveform")
    _, _, start, *rest = script.exchanges
    adds, network = rest[: costs.LEVELS], rest[-1]
    counter, vectors = build_counter(folder), folder / "counted.vectors"

    def count(kernel: str, exchanges: Sequence[link.Exchange]) -> int:
        vectors.write_bytes(link.as_vectors([start, *exchanges]))
        program = (folder / "abr_conformance", pack, vectors, kernel)
        return int(run(*port.launcher, "-plugin", counter, *program).split()[-1])

    measured = {}
    for kernel in port.kernels:
        idle = count(kernel, [])
        per_waveform = (count(kernel, adds) - idle) // costs.LEVELS
        measured[kernel] = per_waveform, count(kernel, [network]) - idle
    return measured
