"""The Cortex-M4 image on QEMU, driven through its UART."""

import io
import struct
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.firmware import BRIDGE, builds
from benchmarks.firmware.builds import TIMEOUT_S, run
from benchmarks.firmware.link import END, Exchange, framed

# With -icount shift=0 an instruction takes 1 ns, and the board's clock runs at 25 MHz.
INSTRUCTIONS_PER_TICK = 40
_QEMU = "qemu-system-arm -M mps2-an386 -nic none -display none -monitor none"
# A multiplexer buffers the input, which doubles its speed. No byte is 256, so none is an escape.
_UART = "-chardev stdio,id=uart,mux=on -echr 256 -serial chardev:uart"
_OPTIONS = "-icount shift=0 -no-reboot -kernel"
PLAIN, LIVE = "abr_board.elf", "abr_board_live.elf"


@dataclass(frozen=True)
class Answer:
    kind: int
    reply: bytes
    instructions: int
    stack_bytes: int


def build(folder: Path, model: str) -> Path:
    choice = f"-DABR_EDGE_PACK={BRIDGE}/models/{model}.abrpack"
    return builds.build(folder, choice, port="cortex-m4")


def converse(image: Path, exchanges: Sequence[Exchange]) -> list[Answer]:
    requests = b"".join(framed(exchange.request) for exchange in exchanges) + END
    command = [*_QEMU.split(), *_UART.split(), *_OPTIONS.split(), image]
    done = subprocess.run(
        command, input=requests, capture_output=True, check=True, timeout=TIMEOUT_S
    )
    uart, answers = io.BytesIO(done.stdout), []
    for exchange in exchanges:
        reply = uart.read(int.from_bytes(uart.read(4), "little"))
        if not reply:
            raise RuntimeError(f"the board restarted at request {len(answers)}")
        ticks, stack_bytes = struct.unpack("<2I", uart.read(8))
        answers.append(Answer(exchange.kind, reply, ticks * INSTRUCTIONS_PER_TICK, stack_bytes))
    return answers


def differences(answers: Sequence[Answer], exchanges: Sequence[Exchange]) -> int:
    return sum(a.reply != e.reply for a, e in zip(answers, exchanges, strict=True))


def footprint(image: Path) -> tuple[int, int]:
    """Bytes of flash and of RAM. The RAM includes the stack and the UART's buffers."""
    text, data, bss = map(int, run("arm-none-eabi-size", image).splitlines()[1].split()[:3])
    return text + data, data + bss


def run_semihosted(program: Path, ns_per_instruction: int = 1) -> str:
    """What it prints. Time that the board sleeps through is skipped."""
    clock = f"shift={ns_per_instruction.bit_length() - 1},sleep=off"
    return run(*_QEMU.split(), "-semihosting", "-icount", clock, "-kernel", program)
