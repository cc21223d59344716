"""A loud click's response, drawn through its peaks and troughs.

The figures are the means and spreads of 46 adults at 80 dB nHL (UHEAL, Technical University of
Denmark). Sums of Gaussians lack their deep troughs and their wave VI.
"""

import numpy as np

from abr_edge_models.simulator.grid import TIMES_MS, Array, Rng, chance

# Height over the baseline, as a share of Wave V's rise: mean and standard deviation.
_HEIGHTS = np.array(
    [
        (0.0, 0.0),  # the baseline
        (0.04, 0.09),  # the summating potential
        (0.58, 0.22),  # I
        (-0.25, 0.14),
        (0.08, 0.13),  # II
        (-0.38, 0.13),
        (0.20, 0.14),  # III
        (-0.36, 0.11),
        (0.15, 0.20),  # IV, often only a shoulder
        (0.64, 0.11),  # V
        (-0.19, 0.17),
        (0.29, 0.17),  # VI
        (-0.25, 0.17),
        (0.0, 0.12),  # VII
        (-0.12, 0.10),
        (0.0, 0.0),
    ]
)
_EAR_CANAL = slice(1, 4)  # an electrode on the mastoid makes these smaller
_WAVE_IV = 8


def click_shape(rng: Rng, wave_i_ms: Array, wave_iii_ms: Array, wave_v_ms: Array) -> Array:
    """A row for each level."""
    heights = rng.normal(*_HEIGHTS.T)
    heights[_EAR_CANAL] *= 1 if chance(rng, 0.5) else rng.uniform(0.3, 1)
    kept = np.ones(len(heights), bool)
    kept[_WAVE_IV] = chance(rng, 0.35)

    def between(early_ms: Array, late_ms: Array, share: float) -> Array:
        return early_ms + (late_ms - early_ms) * (share + rng.uniform(-0.06, 0.06))

    after_v_ms = np.cumsum(np.array([0.82, 0.8, 0.9, 0.8, 1.0, 2.5]) * rng.lognormal(0, 0.2, 6))
    times_ms = np.array(
        [
            wave_i_ms - 1.3,
            wave_i_ms - rng.uniform(0.5, 0.75),
            wave_i_ms,
            *(between(wave_i_ms, wave_iii_ms, share) for share in (0.29, 0.5, 0.74)),
            wave_iii_ms,
            *(between(wave_iii_ms, wave_v_ms, share) for share in (0.33, 0.66)),
            wave_v_ms,
            *(wave_v_ms + delay_ms for delay_ms in after_v_ms),
        ]
    )
    return np.array([_through(level_ms, heights[kept]) for level_ms in times_ms[kept].T])


def _through(times_ms: Array, heights: Array) -> Array:
    """Half a cosine from each point to the next, so that every point is a peak or a trough."""
    steps = np.arange(len(heights))
    position = np.interp(TIMES_MS, times_ms, steps)
    whole = np.floor(position)
    eased = whole + 0.5 - 0.5 * np.cos(np.pi * (position - whole))
    return np.asarray(np.interp(eased, steps, heights))
