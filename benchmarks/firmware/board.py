"""A Cortex-M image on QEMU, driven through its UART."""

import io
import struct
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.firmware import BRIDGE, builds
from benchmarks.firmware.builds import TIMEOUT_S, run
from benchmarks.firmware.link import END, Exchange, framed

_QEMU = "qemu-system-arm -nic none -display none -monitor none"
# A multiplexer buffers the input, which doubles its speed. No byte is 256, so none is an escape.
_UART = "-chardev stdio,id=uart,mux=on -echr 256 -serial chardev:uart"
# Input that fits its buffer, and comes before the UART is on, would wait there for ever.
_PADDING = bytes(64)
_OPTIONS = "-icount shift=0 -no-reboot -kernel"
PLAIN, LIVE = "abr_board.elf", "abr_board_live.elf"


@dataclass(frozen=True)
class Core:
    """`kernels` are those that its build must have, fastest first."""

    name: str
    flags: str
    machine: str
    clock_mhz: int
    kernels: tuple[str, ...]

    def instructions(self, ticks: float) -> int:
        """With -icount shift=0 an instruction takes 1 ns."""
        return round(ticks * 1000 / self.clock_mhz)


_DSP = ("arm_dsp", "portable")
M3 = Core("M3", "-mcpu=cortex-m3 -mthumb -mfloat-abi=soft", "mps2-an385", 25, ("portable",))
M4 = Core(
    "M4", "-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16", "mps2-an386", 25, _DSP
)
M7 = Core("M7", "-mcpu=cortex-m7 -mthumb -mfloat-abi=hard -mfpu=fpv5-d16", "mps2-an500", 25, _DSP)
M55 = Core("M55", "-mcpu=cortex-m55 -mthumb -mfloat-abi=hard", "mps3-an547", 32, ("helium", *_DSP))


@dataclass(frozen=True)
class Answer:
    kind: int
    reply: bytes
    instructions: int
    stack_bytes: int


def build(folder: Path, model: str, core: Core = M4) -> Path:
    choice = f"-DABR_EDGE_PACK={BRIDGE}/models/{model}.abrpack"
    return builds.build(folder, choice, port=f"cortex-{core.name.lower()}")


def converse(image: Path, exchanges: Sequence[Exchange], core: Core = M4) -> list[Answer]:
    requests = b"".join(framed(exchange.request) for exchange in exchanges) + END + _PADDING
    command = [*_QEMU.split(), "-M", core.machine, *_UART.split(), *_OPTIONS.split(), image]
    done = subprocess.run(
        command, input=requests, capture_output=True, check=True, timeout=TIMEOUT_S
    )
    uart, answers = io.BytesIO(done.stdout), []
    for exchange in exchanges:
        reply = uart.read(int.from_bytes(uart.read(4), "little"))
        if not reply:
            raise RuntimeError(f"the board restarted at request {len(answers)}")
        ticks, stack_bytes = struct.unpack("<2I", uart.read(8))
        answers.append(Answer(exchange.kind, reply, core.instructions(ticks), stack_bytes))
    return answers


def differences(answers: Sequence[Answer], exchanges: Sequence[Exchange]) -> int:
    return sum(a.reply != e.reply for a, e in zip(answers, exchanges, strict=True))


def footprint(image: Path) -> tuple[int, int]:
    """Bytes of flash and of RAM. The RAM includes the stack and the UART's buffers."""
    text, data, bss = map(int, run("arm-none-eabi-size", image).splitlines()[1].split()[:3])
    return text + data, data + bss


def run_semihosted(program: Path, ns_per_instruction: int = 1, core: Core = M4) -> str:
    """What it prints. Time that the board sleeps through is skipped."""
    clock = f"shift={ns_per_instruction.bit_length() - 1},sleep=off"
    options = ("-M", core.machine, "-semihosting", "-icount", clock)
    return run(*_QEMU.split(), *options, "-kernel", program)
