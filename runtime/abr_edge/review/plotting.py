"""Matplotlib, set up once for every figure. It needs the `report` extra."""

import contextlib
import io
import math
import warnings
from collections.abc import Iterable, Iterator

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from abr_edge.series import is_tone

SOFT = "#56656d"
_DOTS_PER_INCH = 200


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    settings = {
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "axes.titleweight": "bold",
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e3e8ea",
        "legend.frameon": False,
        "figure.constrained_layout.use": True,
        "text.parse_math": False,  # a name with dollar signs is no formula
        "text.usetex": False,
        "svg.fonttype": "none",
        "pdf.fonttype": 42,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def render(figure: Figure, image_format: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=image_format, dpi=_DOTS_PER_INCH)
    return buffer.getvalue()


def stimulus_axis(axes: Axes, stimuli: Iterable[str]) -> dict[str, float]:
    """Named stimuli, then tones by octave. Gives the position of each."""
    distinct = set(stimuli)
    names = sorted(stimulus for stimulus in distinct if not is_tone(stimulus))
    tones = sorted(filter(is_tone, distinct), key=float)
    places = {name: float(at) for at, name in enumerate(names)}
    places |= {tone: len(names) + math.log2(float(tone) / float(tones[0])) for tone in tones}
    axes.set_xticks(list(places.values()), [*names, *(f"{float(tone) / 1000:g}" for tone in tones)])
    axes.set(xlim=(-0.5, max(places.values()) + 0.5))
    axes.set_xlabel("Frequency (kHz)" if tones else "Stimulus")
    return places
