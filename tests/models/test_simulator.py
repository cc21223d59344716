import json

import numpy as np
import pytest

from abr_edge import NO_RESPONSE, read
from abr_edge_models.simulator import PHYSIOLOGY, Ear, Recorder, random_series, record

LEVELS_DB = np.array([80.0, 60, 40, 20])


def median_latencies(ear, wave="V"):
    rng, recorder = np.random.default_rng(0), Recorder(end_ms=21, high_pass_hz=30, analogue=False)
    ears = [record(rng, ear, recorder, LEVELS_DB, 1e-4) for _ in range(150)]
    marks = [[w.latencies_ms.get(wave, np.nan) for w in series.waveforms[:3]] for series in ears]
    return np.nanmedian(marks, 0)


@pytest.mark.parametrize(
    ("weeks", "norms_ms"), [(1500, [5.55, 5.93, 6.67]), (40, [6.79, 7.28, 8.09])]
)
def test_click_latencies_match_gorgas_norms(weeks, norms_ms):
    assert median_latencies(Ear("normal", weeks, "click", 5)) == pytest.approx(norms_ms, abs=0.25)


def test_low_tones_and_losses_delay_wave_v_as_they_should():
    normal = median_latencies(Ear("normal", 1500, "click", 5))
    assert (median_latencies(Ear("normal", 1500, "500", 5)) > normal + 1.5).all()
    assert (median_latencies(Ear("neural", 1500, "click", 5)) > normal + 0.6).all()
    conductive, cochlear = (
        median_latencies(Ear(h, 1500, "click", 35))[0] for h in ("conductive", "cochlear")
    )
    assert conductive > normal[0] + 0.4 > cochlear


@pytest.mark.parametrize("species", PHYSIOLOGY.values(), ids=PHYSIOLOGY)
def test_random_series_are_consistently_labelled(species):
    rng = np.random.default_rng(1)
    ears = [random_series(rng, species=species) for _ in range(300)]
    assert 0.15 < np.mean([series.threshold_db == NO_RESPONSE for series in ears]) < 0.5
    for series in ears:
        for w in series.waveforms:
            assert np.isfinite(w.samples).all()
            assert w.level_db >= series.threshold_db or not (w.present or w.latencies_ms)
            assert list(w.latencies_ms.values()) == sorted(w.latencies_ms.values())


def test_loud_clicks_have_the_peaks_and_troughs_of_real_ones(data):
    """The mean of many, each aligned on its Wave V, against the mean of the real ones."""
    rng, recorder = np.random.default_rng(0), Recorder(16_384, -2, 8, analogue=False)
    ear, offsets_ms = Ear("normal", 1500, "click", 5), np.arange(-5, 2, 0.1)
    simulated = [record(rng, ear, recorder, LEVELS_DB[:1], 0.01) for _ in range(100)]

    def mean_shape(study):
        marked = [s.waveforms[0] for s in study if "V" in s.waveforms[0].latencies_ms]
        rows = [np.interp(w.latencies_ms["V"] + offsets_ms, w.times_ms, w.samples) for w in marked]
        return np.mean([row / row.std() for row in rows], 0)

    real = mean_shape(read(data / "human/loud_clicks.csv"))
    assert np.corrcoef(mean_shape(simulated), real)[0, 1] > 0.8


def test_the_demo_says_that_it_is_simulated_and_saves_a_table_that_reads_back(cli, tmp_path):
    status, out, _ = cli("demo", "-o", tmp_path / "ear.csv")
    assert (status, out.splitlines()[0]) == (0, "This ear is simulated, with a threshold of 30 dB.")
    assert "Threshold: 30 dB" in out
    shown, read = (
        json.loads(cli(*a, "--json")[1])["series"][0]
        for a in (["demo"], ["analyze", tmp_path / "ear.csv"])
    )
    assert shown["levels"] == read["levels"]
