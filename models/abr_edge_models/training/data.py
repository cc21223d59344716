"""The real recordings that training may draw on."""

import csv
import dataclasses
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import abr_edge
from abr_edge import NO_RESPONSE, InputError, Series
from abr_edge.inference.core import Core
from abr_edge.inference.pack import Settings, build_pack
from abr_edge.review.labels import check_species, has_labels
from abr_edge_models.simulator.grid import FREQUENCIES_HZ, Array

LICENSED_SOURCES = frozenset({"earndb", "epl", "wang"})
"""Values of a table's `source` column whose recordings have a stated licence."""
_UNLICENSED_LABELS = frozenset({"earndb"})  # others added these, on terms that are unchecked
_EEG_MODEL_SOURCE = "chesnaye"
_TABLES = ("labelled", "noise", "loud_clicks", "tone_bursts", "tone_burst_noise", "unlabelled")
_EEG_MODEL_RATE_HZ = 5000


@dataclass(frozen=True)
class TrainingData:
    """`series` may be labelled or not. `eeg_spectra` come from the source chesnaye."""

    series: Sequence[Series] = ()
    eeg_spectra: Sequence[Array] = ()

    def without(self, subjects: Collection[str]) -> "TrainingData":
        return dataclasses.replace(
            self, series=[s for s in self.series if s.subject not in subjects]
        )

    def licensed(self, own_sources: Collection[str] = ()) -> "TrainingData":
        """Only LICENSED_SOURCES, and those for which the user vouches."""
        allowed, label_free = {*LICENSED_SOURCES, *own_sources}, _UNLICENSED_LABELS - {*own_sources}
        kept = [
            _without_labels(series) if source(series) in label_free else series
            for series in self.series
            if all(w.extra.get("source", "") in allowed for w in series.waveforms)
        ]
        return TrainingData(kept, self.eeg_spectra if _EEG_MODEL_SOURCE in allowed else ())


def _without_labels(series: Series) -> Series:
    """Noise stays marked as noise: that is how it was made, and no one's judgement."""
    if series.threshold_db == NO_RESPONSE:
        return series
    waveforms = [dataclasses.replace(w, present=None, latencies_ms={}) for w in series.waveforms]
    return dataclasses.replace(series, waveforms=waveforms, threshold_db=None)


def source(series: Series) -> str:
    return series.waveforms[0].extra.get("source", "")


def load_data(settings: Settings, tables: Sequence[Path], eeg_models: Path | None) -> TrainingData:
    series = [one for table in tables for one in abr_edge.read(table)]
    check_species(series, settings.species)
    if tables and not any(has_labels(one, settings.key_wave) for one in series):
        raise InputError(f"{tables[0]}: no labels; fill in threshold_db, present or a wave's time")
    core = Core(build_pack(settings))
    for one in series:  # refuses a bad waveform now, not minutes into training
        core.analyze(one, lambda network, _: np.zeros(settings.output_count(network), "f"))
    series = [one for one in series if any(np.ptp(w.samples) > 0 for w in one.waveforms)]
    return TrainingData(series, _eeg_spectra(eeg_models) if eeg_models else ())


def standard_files(folder: Path, species: str) -> tuple[list[Path], Path | None]:
    """The tables and EEG models of the folder that ABR_EDGE_DATA names."""
    labelled, *others = (folder / species / f"{name}.csv" for name in _TABLES)
    models = folder / species / "eeg_noise_models.csv"
    return [labelled, *filter(Path.exists, others)], models if models.exists() else None


def _eeg_spectra(path: Path) -> list[Array]:
    """Rows of `sd_uv, a0, a1, ...`: the denominators of all-pole models of EEG at 5 kHz."""
    try:
        with path.open(newline="", encoding="utf-8-sig") as file:
            denominators = np.array([row[1:] for row in list(csv.reader(file))[1:] if row], float)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}; expected the columns sd_uv, a0, a1, ...") from None
    delay = np.exp(-2j * np.pi * FREQUENCIES_HZ / _EEG_MODEL_RATE_HZ)
    covered = FREQUENCIES_HZ < _EEG_MODEL_RATE_HZ / 2
    return [covered / np.abs(np.polyval(row[::-1], delay)) for row in denominators]
