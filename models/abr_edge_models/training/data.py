"""The real recordings that training may draw on."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from abr_edge import NO_RESPONSE, InputError, Series, Waveform
from abr_edge.core import Core
from abr_edge.labels import read_labelled
from abr_edge.pack import Settings, build_pack
from abr_edge_models.simulator import RealNoise
from abr_edge_models.simulator.grid import FREQUENCIES_HZ, RATE_HZ, TIMES_MS, Array

_EEG_MODEL_RATE_HZ = 5000
_SHORTEST_NOISE_MS = 15


@dataclass(frozen=True)
class TrainingData:
    series: Sequence[Series] = ()
    eeg_spectra: list[Array] = field(default_factory=list)

    def without(self, subjects: set[str]) -> "TrainingData":
        kept = [series for series in self.series if series.subject not in subjects]
        return TrainingData(kept, self.eeg_spectra)

    def noise(self) -> RealNoise:
        """Deaf ears' waveforms become noise under simulated responses too."""
        subjects: dict[str, list[Array]] = defaultdict(list)
        for series in self.series:
            if series.threshold_db == NO_RESPONSE:
                long = (w for w in series.waveforms if w.times_ms[-1] >= _SHORTEST_NOISE_MS)
                subjects[series.subject] += [_on_grid(w) for w in long if np.ptp(w.samples) > 0]
        return RealNoise(self.eeg_spectra, [np.array(rows) for rows in subjects.values() if rows])


def load_data(settings: Settings, tables: Sequence[Path], eeg_models: Path | None) -> TrainingData:
    series = [one for table in tables for one in read_labelled(table, settings.key_wave)]
    core = Core(build_pack(settings))
    for one in series:  # refuses a bad waveform now, not minutes into training
        core.analyze(one, lambda network, _: np.zeros(settings.output_count(network), "f"))
    series = [one for one in series if any(np.ptp(w.samples) > 0 for w in one.waveforms)]
    return TrainingData(series, _eeg_spectra(eeg_models) if eeg_models else [])


def standard_files(folder: Path, species: str) -> tuple[list[Path], Path | None]:
    """The tables and EEG models of the folder that ABR_EDGE_DATA names."""
    models = folder / species / "eeg_noise_models.csv"
    tables = [folder / species / name for name in ("labelled.csv", "noise.csv")]
    return tables, models if models.exists() else None


def _on_grid(waveform: Waveform) -> Array:
    """Its part from 1 to 20 ms, clear of artefacts, mirrored to fill the simulator's grid."""
    times_ms = np.arange(1, min(waveform.times_ms[-1], 20), 1000 / RATE_HZ)
    part = np.interp(times_ms, waveform.times_ms, waveform.samples - waveform.samples.mean())
    spare = len(TIMES_MS) - len(part)
    row = np.pad(part - part.mean(), (spare // 2, spare - spare // 2), "reflect")
    return np.asarray(row / (row.std() or 1))


def _eeg_spectra(path: Path) -> list[Array]:
    """Rows of `sd_uv, a0, a1, ...`: the denominators of all-pole models of EEG at 5 kHz."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            denominators = np.array([row[1:] for row in list(csv.reader(file))[1:] if row], float)
        delay = np.exp(-2j * np.pi * FREQUENCIES_HZ / _EEG_MODEL_RATE_HZ)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}; expected the columns sd_uv, a0, a1, ...") from None
    covered = FREQUENCIES_HZ < _EEG_MODEL_RATE_HZ / 2
    return [covered / np.abs(np.polyval(row[::-1], delay)) for row in denominators]
