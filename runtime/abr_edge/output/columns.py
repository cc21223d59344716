"""Plain text in aligned columns."""

from collections.abc import Mapping, Sequence


def printable(text: str) -> str:
    """Users' text must not move the cursor or recolour the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def align(rows: Sequence[Sequence[str]], left: int = 1, indent: str = "") -> str:
    """The first `left` columns are flush left, the rest flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if at < left else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    )
    return "".join(f"{indent}{line.rstrip()}\n" for line in lines)


def align_records(records: Sequence[Mapping[str, str]], left: int = 1) -> str:
    """Their keys are the heading."""
    return align([list(records[0]), *(list(record.values()) for record in records)], left)
