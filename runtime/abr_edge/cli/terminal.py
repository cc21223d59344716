"""What reaches a terminal: messages and progress on standard error, and CSV."""

import io
import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from abr_edge.errors import InputError
from abr_edge.output.columns import printable

BAD_INPUT = 2
"""The exit status."""
Item = TypeVar("Item")


def complain(error: InputError) -> None:
    print(f"abr-edge: error: {printable(str(error))}", file=sys.stderr)


def note(text: str) -> None:
    print(f"abr-edge: {printable(text)}", file=sys.stderr)


def progress(items: Iterable[Item], total: int, unit: str) -> Iterator[Item]:
    """With a bar on a terminal. It is hidden while the caller has an item, and may print."""
    if total < 2 or not sys.stderr.isatty():
        yield from items
        return
    from tqdm import tqdm  # slow to import

    with tqdm(total=total, unit=unit, leave=False) as bar:
        for item in items:
            bar.clear()
            yield item
            bar.update()
            bar.refresh()


def write_csv(pieces: Iterable[str]) -> None:
    """To standard output, as UTF-8. A terminal gets no control codes but the ends of lines."""
    if sys.stdout.isatty():
        pieces = ("\n".join(map(printable, piece.split("\n"))) for piece in pieces)
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="")
    sys.stdout.writelines(pieces)
