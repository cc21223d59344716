"""Puts measured figures into docs/figures.md."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from abr_edge.output.files import write_file

FIGURES = Path(__file__).parents[1] / "docs/figures.md"


def table(*rows: Sequence[object]) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def fill(name: str, text: str, page: Path = FIGURES) -> None:
    """Prints the text, and puts it between <!-- name --> and <!-- end -->."""
    print(text, flush=True)
    pattern, before = rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", page.read_text("utf-8")
    filled, count = re.subn(pattern, lambda _: text, before, count=1, flags=re.DOTALL)
    assert count == 1, f"{page} has no place for {name}"
    write_file(page, filled.encode(), overwrite=True)


def model_names(packs: Mapping[str, bytes]) -> str:
    names = (f"{name} `{hashlib.sha256(pack).hexdigest()[:12]}`" for name, pack in packs.items())
    return f"Models: {', '.join(names)}.\n"
