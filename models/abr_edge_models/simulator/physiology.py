"""What the simulator needs to know about a species."""

from collections.abc import Callable
from dataclasses import dataclass

from abr_edge_models.simulator.grid import Array, Rng
from abr_edge_models.simulator.recorder import Recorder

CLEAR_RATIO = 3.0
"""A response counts once its size is this many times the noise's RMS."""


@dataclass(frozen=True)
class Ear:
    """`age_weeks` counts from conception; `threshold_db` is where the response vanishes."""

    hearing: str
    age_weeks: float
    stimulus: str
    threshold_db: float


@dataclass(frozen=True)
class Response:
    """A row for each level, and the nominal times and own heights of the waves that get marked."""

    microvolts: Array
    latencies_ms: dict[str, Array]
    heights_uv: dict[str, Array]


@dataclass(frozen=True)
class Physiology:
    """`size` takes a waveform, its times and its key wave's latency (NaN if that is unknown).

    `pitch` is how much faster than a person's the waves are, and so the noise that hides them.
    `defined_by_key_wave` is whether a response without its key wave counts as none.
    """

    random_ear: Callable[[Rng], Ear]
    respond: Callable[[Rng, Ear, Array], Response]
    random_recorder: Callable[[Rng], Recorder]
    size: Callable[[Array, Array, float], float]
    key_wave: str
    defined_by_key_wave: bool
    pitch: float
    noise_uv: tuple[float, float]
