"""Builds and drives the C library's ports, for their tests and their figures."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
BRIDGE = ROOT / "firmware_bridge"
RENEW = "is stale: run `make evidence`"


def released_packs() -> dict[str, bytes]:
    paths = sorted((ROOT / "models/released").glob("*/model.abrpack"))
    return {path.parent.name: path.read_bytes() for path in paths}
