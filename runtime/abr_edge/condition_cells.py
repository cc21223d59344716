"""A series' conditions in one cell of a table, as `transducer=bone | masking=40`."""

from collections.abc import Mapping
from urllib.parse import unquote

_SEPARATOR = " | "
_ESCAPES = str.maketrans({"%": "%25", "|": "%7C", "=": "%3D"})


def write_conditions(conditions: Mapping[str, str]) -> str:
    return _SEPARATOR.join(
        f"{name.translate(_ESCAPES)}={value.translate(_ESCAPES)}"
        for name, value in conditions.items()
    )


def read_conditions(cell: str) -> dict[str, str] | None:
    """None if the cell holds some other text."""
    pairs = [item.partition("=") for item in cell.split("|") if item.strip()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        return None
    return {unquote(name.strip()): unquote(value.strip()) for name, _, value in pairs}
