"""The C library as one source file and one header, with a model as an array."""

import hashlib
import re
import struct
from pathlib import Path

from abr_edge.inference.resources import installed

_INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)
_HEADER = "abr_edge.h"
_WORDS_PER_LINE = 8


def model_source(pack: bytes) -> str:
    """Words, not bytes, so that every compiler aligns it."""
    words = [f"0x{word:08X}," for (word,) in struct.iter_unpack("<I", pack)]
    lines = (words[at : at + _WORDS_PER_LINE] for at in range(0, len(words), _WORDS_PER_LINE))
    body = "".join(f"    {' '.join(line)}\n" for line in lines)
    return (
        f"/* An abr-edge model pack, SHA-256 {hashlib.sha256(pack).hexdigest()} */\n"
        "#include <stdint.h>\n\n"
        f"const uint32_t abr_model_pack_size = {len(pack)};\n"
        f"const uint32_t abr_model_pack[] = {{\n{body}}};\n"
    )


def amalgamate(pack: bytes) -> dict[str, bytes]:
    """The two files, by name."""
    bridge = installed("firmware_bridge")
    header = (bridge / "include" / _HEADER).read_text("utf-8")
    seen: set[str] = {_HEADER}
    sources = sorted((bridge / "src").rglob("*.c"), key=Path.as_posix)
    parts = [
        "/* abr-edge in one file, written by `abr-edge sdk`.\n"
        " * SPDX-License-Identifier: Apache-2.0 */\n"
        f'#include "{_HEADER}"\n',
        *(_inlined(source, seen) for source in sources),
        model_source(pack),
    ]
    return {_HEADER: header.encode(), "abr_edge.c": "\n".join(parts).encode()}


def _inlined(path: Path, seen: set[str]) -> str:
    if path.name in seen:
        return ""
    seen.add(path.name)
    text = _INCLUDE.sub(
        lambda match: _inlined(path.parent / match[1], seen), path.read_text("utf-8")
    )
    return f"/* ======== {path.name} ======== */\n{text}"
