"""The labelled series that the networks learn from: simulated, real, and misdeclared."""

import dataclasses
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from abr_edge import Series, Waveform
from abr_edge.inference.pack import Settings
from abr_edge.review.labels import has_labels, is_present
from abr_edge_models.simulator import PHYSIOLOGY, Recorder, random_series
from abr_edge_models.simulator.grid import Rng, chance
from abr_edge_models.simulator.physiology import Physiology
from abr_edge_models.simulator.surrogate import phase_randomised
from abr_edge_models.training import harvest
from abr_edge_models.training.augment import augment
from abr_edge_models.training.data import TrainingData

Mistake = Literal["", "inverted", "other_species", "mistimed", "reversed"]
_MISTAKE_SHARES: dict[Mistake, float] = {
    "": 0.79,
    "inverted": 0.08,
    "other_species": 0.04,
    "mistimed": 0.05,
    "reversed": 0.04,
}
_REAL_SHARE = {"human": 0.28, "mouse": 0.35}
_DONOR_SHARE = 0.3
_SCRAMBLED_SHARE = 0.05
_REPEATED_SHARE = 0.3
_REPEATS = (2, 2, 2, 2, 2, 3, 4, 6)


@dataclass(frozen=True)
class Example:
    """Loudest level first. In a `complete` one, an unmarked wave is absent."""

    series: Series
    mistake: Mistake = ""
    complete: bool = False

    @property
    def levels(self) -> list[Waveform]:
        """One waveform for each level, for its labels."""
        return list({w.level_db: w for w in self.series.waveforms}.values())


def draw(
    rng: Rng, settings: Settings, data: TrainingData, count: int, repeat: bool = True
) -> Iterator[Example]:
    """Simulated series, with augmented real ones and transplanted responses where there are any.

    Only the threshold network learns anything from repeats, so they can be left out.
    """
    species, noise = PHYSIOLOGY[settings.species], harvest.real_noise(data, settings)
    labelled = _labelled(data.series, settings)
    donors = list(harvest.donors(data.series)) if settings.species == "mouse" else []
    weights = _balance(labelled, settings.key_wave)
    # A handful of real series must not be learnt by heart.
    real_share = min(_REAL_SHARE[settings.species], 0.03 * len({s.subject for s in labelled}))
    donor_share = min(_DONOR_SHARE, 0.02 * len(donors)) / (1 - real_share)
    mistakes, shares = list(_MISTAKE_SHARES), list(_MISTAKE_SHARES.values())
    for _ in range(count):
        mistake = mistakes[rng.choice(len(mistakes), p=shares)]
        repeats = int(rng.choice(_REPEATS)) if repeat and chance(rng, _REPEATED_SHARE) else 1
        if mistake == "other_species":
            yield Example(random_series(rng, species=_another(rng, species)), mistake)
            continue
        host = _mistimed(rng, species) if mistake == "mistimed" else species
        complete = False
        if mistake != "mistimed" and chance(rng, real_share):
            series = augment(rng, labelled[rng.choice(len(labelled), p=weights)], settings, noise)
        elif chance(rng, donor_share):
            host = dataclasses.replace(host, respond=donors[rng.integers(len(donors))].respond)
            series = random_series(rng, noise, host, repeats)
        else:
            series, complete = random_series(rng, noise, host, repeats), True
        if mistake == "inverted":
            series = Series([dataclasses.replace(w, samples=-w.samples) for w in series.waveforms])
        elif mistake == "reversed":
            series, mistake = _reversed(series)
        elif not mistake and chance(rng, _SCRAMBLED_SHARE):
            series = _scrambled(rng, series.waveforms)
        yield Example(series, mistake, complete)


def with_single_levels(rng: Rng, examples: Iterable[Example], share: float) -> Iterator[Example]:
    """Adds a `share` of the levels alone, and noise with the spectrum of some loud responses, so
    that a network can tell a response by neither its neighbours nor its rig."""
    for example in examples:
        yield example
        for index, level in enumerate(example.levels if not example.mistake else ()):
            repeats = [w for w in example.series.waveforms if w.level_db == level.level_db]
            if index and chance(rng, share):
                yield dataclasses.replace(example, series=Series(repeats))
            if level.present and chance(rng, share if index else 3 * share) and index < 3:
                yield Example(_scrambled(rng, repeats[:1]))


def _labelled(series: Sequence[Series], settings: Settings) -> list[Series]:
    labelled = [one for one in series if has_labels(one, settings.key_wave)]
    if settings.species == "mouse":  # their unlabelled series serve as donors
        return labelled
    unlabelled = (one for one in series if not has_labels(one, settings.key_wave))
    return labelled + [one for one in map(harvest.clear_levels, unlabelled) if one]


def _another(rng: Rng, species: Physiology) -> Physiology:
    others = [other for other in PHYSIOLOGY.values() if other is not species]
    other = others[rng.integers(len(others))]
    if chance(rng, 0.4):  # so that the window alone does not give the species away
        return dataclasses.replace(other, random_recorder=species.random_recorder)
    return other


def _mistimed(rng: Rng, species: Physiology) -> Physiology:
    error_ms = rng.choice([-1, 1]) * (2.5 + 4 * rng.random() ** 1.5)

    def random_recorder(rng: Rng) -> Recorder:
        return dataclasses.replace(species.random_recorder(rng), time_error_ms=error_ms)

    return dataclasses.replace(species, random_recorder=random_recorder)


def _reversed(series: Series) -> tuple[Series, Mistake]:
    """As when attenuations are given as levels. One level alone has no order."""
    waveforms = [dataclasses.replace(w, level_db=-w.level_db) for w in series.waveforms[::-1]]
    has_order = waveforms[0].level_db != waveforms[-1].level_db
    return Series(waveforms), "reversed" if has_order else ""


def _scrambled(rng: Rng, waveforms: Sequence[Waveform]) -> Series:
    return Series(
        [
            dataclasses.replace(
                w, samples=phase_randomised(rng, w.samples), present=False, latencies_ms={}
            )
            for w in waveforms
        ]
    )


def _balance(series: Sequence[Series], key_wave: str) -> NDArray[np.float64]:
    """A subject counts once for each kind of label, however often it was recorded."""

    def worth(one: Series) -> float:
        calls = {is_present(one, w, key_wave) for w in one.waveforms}
        if {True, False} <= calls:
            return 1.0  # it shows a threshold
        return 0.2 if calls == {False} else 0.4

    keys = [(one.subject, worth(one)) for one in series]
    counts = Counter(keys)
    weights = np.array([key[1] / counts[key] for key in keys])
    return weights / weights.sum() if keys else weights
