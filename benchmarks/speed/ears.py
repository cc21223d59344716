"""Simulated ears that respond at most levels, since marking waves takes time."""

import numpy as np

from abr_edge import Series
from abr_edge_models.simulator import PHYSIOLOGY, record
from abr_edge_models.simulator.physiology import Ear
from abr_edge_models.simulator.recorder import Recorder

LEVELS = 16
_CASES = {
    "human": (Ear("cochlear", 1500, "click", 22), Recorder(), 0.025),
    "mouse": (Ear("cochlear", 12, "16000", 25), Recorder(24_414, 0, 10, 300), 0.06),
}


def typical_series(species: str) -> Series:
    ear, recorder, noise_uv = _CASES[species]
    levels_db, rng = 85 - 5.0 * np.arange(LEVELS), np.random.default_rng(4)
    return record(rng, ear, recorder, levels_db, noise_uv, species=PHYSIOLOGY[species])
