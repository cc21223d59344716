import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abr_edge import Analyzer, Series
from tests import drawn, oracle


def inputs(analyzer, series):
    return analyzer.network_inputs(series)["waveform"].astype(int)


@pytest.mark.parametrize("species", ["human", "mouse"])
@given(rate_hz=st.integers(5_000, 200_000), start_ms=st.floats(-5, 3.9), end_ms=st.floats(8.1, 30))
def test_inputs_match_the_numpy_oracle(species, rate_hz, start_ms, end_ms):
    analyzer = Analyzer(species)
    series = drawn.draw(levels_db=(80, 50, 30), rate_hz=rate_hz, start_ms=start_ms, end_ms=end_ms)
    expected = oracle.waveform_inputs(analyzer.settings, series.waveforms)
    assert np.abs(inputs(analyzer, series) - expected).max() < 1.1


@pytest.mark.parametrize("tone_hz", [7_300, 15_200, 31_500, 47_000])
def test_a_tone_that_would_alias_into_the_band_is_removed(analyzer, tone_hz):
    clean = drawn.draw(levels_db=(80,), rate_hz=100_000, end_ms=25)
    tone = 0.2 * np.sin(2e-3 * np.pi * tone_hz * clean.waveforms[0].times_ms)
    noisy = drawn.changed(clean, lambda samples: samples + tone)
    # The tone is about 60 counts high. The edges see only half of the filter.
    assert np.abs(inputs(analyzer, noisy) - inputs(analyzer, clean))[0, 4:-4].max() <= 2


def test_repeats_are_averaged_by_their_sweeps(analyzer):
    a, b = (drawn.draw(levels_db=(60,), noise_uv=0.1, seed=seed).waveforms[0] for seed in (1, 2))
    repeats = Series([dataclasses.replace(a, sweeps=3000), dataclasses.replace(b, sweeps=1000)])
    average = Series([dataclasses.replace(a, samples=0.75 * a.samples + 0.25 * b.samples)])
    assert np.abs(inputs(analyzer, repeats) - inputs(analyzer, average)).max() <= 1


def test_a_repeat_with_no_sweep_count_is_not_drowned_in_silence(analyzer):
    a, b = (drawn.draw(levels_db=(60,), noise_uv=0.1, seed=seed).waveforms[0] for seed in (1, 2))
    mixed = Series([dataclasses.replace(a, sweeps=3000), b])
    assert (inputs(analyzer, mixed) == inputs(analyzer, Series([a, b]))).all()
    assert any("sweep count" in warning for warning in analyzer.analyze(mixed).warnings)


@pytest.mark.parametrize("order", [1, -1])
def test_an_aborted_repeat_does_not_shrink_the_amplitude(analyzer, order):
    good = drawn.draw(levels_db=(80,)).waveforms[0]
    aborted = dataclasses.replace(good, samples=0 * good.samples)
    assert analyzer.analyze(Series([good, aborted][::order])) == analyzer.analyze(Series([good]))


def test_the_networks_see_no_absolute_level_or_amplitude(analyzer):
    series = drawn.draw()
    moved = [
        dataclasses.replace(w, level_db=w.level_db + 35, samples=16 * w.samples)
        for w in series.waveforms
    ]
    before, after = analyzer.network_inputs(series), analyzer.network_inputs(Series(moved))
    assert all((before[network] == after[network]).all() for network in before)


def test_a_large_artefact_is_cut_off_and_does_not_shrink_the_response(analyzer):
    def with_artefact(times_ms, level_db):
        return drawn.human(times_ms, level_db) + 5 * drawn.peak(times_ms, 0.8, 0.1)

    series = drawn.draw(with_artefact, (80,))
    expected = oracle.waveform_inputs(analyzer.settings, series.waveforms)
    assert np.abs(inputs(analyzer, series) - expected).max() < 1.1
    assert np.ptp(inputs(analyzer, series)[0, 32:64, 0]) > 40
