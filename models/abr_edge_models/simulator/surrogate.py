"""Noise with the spectrum of a given recording."""

import numpy as np

from abr_edge_models.simulator.grid import Array, Rng


def phase_randomised(rng: Rng, rows: Array) -> Array:
    """Each row keeps all that marks its rig, its size and its spectrum, and loses its waves."""
    spectra = np.fft.rfft(rows)
    turns = rng.random(spectra.shape)
    turns[..., 0] = 0
    return np.fft.irfft(spectra * np.exp(2j * np.pi * turns), rows.shape[-1])
