"""Real responses, turned down level by level, so that the simulator can bury them in noise.

They bring real shapes to any threshold and rig, and need no labels.
"""

from dataclasses import dataclass

import numpy as np

from abr_edge_models.simulator import mouse
from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, chance, log_uniform
from abr_edge_models.simulator.physiology import Ear, Response


@dataclass(frozen=True)
class Donor:
    """The clear levels of one real series, loudest first, on the grid and of equal size.

    `onset_ms` is roughly where wave I is. `wave_i_ms` has its marks, or NaN.
    """

    rows: Array
    wave_i_ms: Array
    onset_ms: float

    def respond(self, rng: Rng, ear: Ear, levels_db: Array) -> Response:
        sensation_db = np.maximum(levels_db - ear.threshold_db, 0)
        spread = np.linspace(0, len(self.rows) - 1, max(int(np.count_nonzero(sensation_db)), 1))
        picks = np.pad(spread.round().astype(int), (0, len(levels_db) - len(spread)), "edge")
        delays_ms = rng.uniform(0, 0.7) * np.exp(-sensation_db / rng.uniform(15, 40))
        onsets_ms = rng.uniform(0.95, 3.1) + delays_ms
        stretch = log_uniform(rng, 0.75, 1.15)
        rows = np.array(
            [
                np.interp(
                    (TIMES_MS - onset_ms) / stretch + self.onset_ms, TIMES_MS, self.rows[pick]
                )
                for pick, onset_ms in zip(picks, onsets_ms, strict=True)
            ]
        )
        if chance(rng, 0.4):
            rows += 0.5 * mouse.slow_wave(rng, onsets_ms)
        size_uv = log_uniform(rng, 0.7, 3) * mouse.growth(rng, sensation_db)
        marks_ms = (self.wave_i_ms[picks] - self.onset_ms) * stretch + onsets_ms
        return Response(rows * size_uv[:, None], {"I": marks_ms}, {"I": size_uv})
