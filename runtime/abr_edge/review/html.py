"""The page: one HTML file that holds its data, style and script, and may load nothing else."""

import base64
import hashlib
import json
import string
from pathlib import Path

from abr_edge.review.page_data import Data

_PAGE = Path(__file__).with_name("page")
# Each uses only those before it.
_SCRIPTS = (
    "data",
    "work",
    "edits",
    "drawing",
    "words",
    "stack",
    "charts",
    "thresholds",
    "files",
    "sheet",
    "patient",
    "screen",
    "actions",
    "pointer",
    "intake",
    "start",
)


def as_html(data: Data) -> str:
    """Only in the app, whose `data` has `batches`, may the page talk to its own address."""
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    return string.Template(_asset("page.html")).substitute(
        style=_asset("page.css") + _asset("patient.css"),
        script=script,
        script_sha256=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        connections="'self'" if "batches" in data else "'none'",
        data=as_json(data),
    )


def as_json(data: Data) -> str:
    """With no `<`, users' text cannot end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (_PAGE / name).read_text("utf-8")
