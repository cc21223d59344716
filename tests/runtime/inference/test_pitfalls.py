"""Faults that other ABR tools have had, against the released models."""

import dataclasses
import functools
import subprocess
import sys

import numpy as np
import pytest

from abr_edge import Analyzer, Series
from tests import drawn


@dataclasses.dataclass
class Subject:
    analyzer: Analyzer
    signal: object

    def analyze(self, change=lambda series: series, **recording):
        return self.analyzer.analyze(change(drawn.draw(**{"signal": self.signal} | recording)))

    def assert_same(self, result, other, within_ms):
        wave = self.analyzer.settings.key_wave
        assert result.threshold.level_db == other.threshold.level_db == 30
        expected = drawn.latencies(other, wave)
        assert len(expected) >= 5
        assert drawn.latencies(result, wave) == pytest.approx(expected, abs=within_ms)


@pytest.fixture(params=["human", "mouse"])
def subject(request):
    return Subject(Analyzer(request.param), getattr(drawn, request.param))


def test_human_marks_are_on_the_drawn_peaks(analyzer):
    result = analyzer.analyze(drawn.draw())
    expected = {level_db: drawn.wave_v_ms(level_db) for level_db in range(80, 29, -10)}
    assert drawn.latencies(result) == pytest.approx(expected, abs=0.12)
    assert result.levels[0].waves["III"].latency_ms == pytest.approx(expected[80] - 1.9, abs=0.12)
    assert (result.threshold.status, result.threshold.needs_review) == ("found", False)


def test_mouse_marks_are_on_the_drawn_peaks():
    result = Analyzer("mouse").analyze(drawn.draw(drawn.mouse, end_ms=10))
    for level in result.levels[:4]:
        found = [wave.latency_ms for wave in level.waves.values()]
        assert found == pytest.approx(drawn.mouse_waves_ms(level.level_db), abs=0.06)
    assert (result.threshold.level_db, result.threshold.needs_review) == (30, False)


def test_a_10_and_a_20_ms_window_agree(subject):
    subject.assert_same(subject.analyze(end_ms=10), subject.analyze(end_ms=20), 0.02)


@pytest.mark.parametrize(("unit", "gain"), [("V", 1e-6), ("mV", 1e-3), ("nV", 1e3)])
def test_declared_units_agree(subject, unit, gain):
    result = subject.analyze(lambda s: drawn.changed(s, lambda x: x * gain, unit=unit))
    plain = subject.analyze()
    subject.assert_same(result, plain, 0.005)
    sizes = [[wave.amplitude_uv for wave in r.levels[0].waves.values()] for r in (result, plain)]
    assert sizes[0] == pytest.approx(sizes[1], rel=1e-3)
    assert not result.warnings


@pytest.mark.parametrize("gain", [1e-6, 1e6])
def test_a_wrong_unit_keeps_the_latencies_and_warns(subject, gain):
    result = subject.analyze(lambda s: drawn.changed(s, lambda x: x * gain))
    subject.assert_same(result, subject.analyze(), 0.005)
    assert any("unit" in warning for warning in result.warnings)


def test_an_arbitrary_unit_gives_no_microvolts(subject):
    result = subject.analyze(lambda s: drawn.changed(s, unit="arbitrary"))
    assert {wave.amplitude_uv for level in result.levels for wave in level.waves.values()} == {None}


@pytest.mark.parametrize("signal", [lambda t, _: 0 * t, lambda t, _: 0 * t + 5, lambda t, _: t / 9])
def test_flat_traces_are_inconclusive_and_not_a_deaf_ear(subject, signal):
    result = subject.analyze(signal=signal, noise_uv=0)
    assert (result.threshold.status, result.threshold.needs_review) == ("inconclusive", True)
    assert not any(level.present or level.waves for level in result.levels)


@pytest.mark.parametrize("flat", [0, 2])
def test_one_flat_level_is_left_out(subject, flat):
    def flatten(series):
        waveforms = list(series.waveforms)
        waveforms[flat] = dataclasses.replace(waveforms[flat], samples=np.zeros(300))
        return Series(waveforms)

    result = subject.analyze(flatten)
    assert [level.level_db for level in result.levels] == list(drawn.LEVELS_DB)
    assert (result.threshold.level_db, result.levels[flat].waves) == (30, {})
    assert any("flat" in warning for warning in result.warnings)


def test_a_trace_with_only_two_peaks_has_no_waves(subject):
    result = subject.analyze(
        signal=lambda t, _: np.sin(2 * np.pi * t / 7.5), levels_db=(80,), noise_uv=0
    )
    assert result.levels[0].waves == {}


def test_time_before_the_stimulus_changes_nothing(subject):
    subject.assert_same(subject.analyze(start_ms=-2), subject.analyze(), 0.001)


def test_a_response_at_every_level_and_at_none(subject):
    every = subject.analyze(levels_db=(80, 70, 60, 50)).threshold
    assert (every.status, every.level_db) == ("at_or_below_lowest", 50)
    none = subject.analyze(signal=functools.partial(subject.signal, threshold_db=200)).threshold
    assert (none.status, none.level_db) == ("no_response", None)


def test_a_response_that_does_not_grow_needs_review(subject):
    assert subject.analyze(signal=lambda t, _: subject.signal(t, 70)).threshold.needs_review


IMPOSTORS = {
    "click artefact": lambda t: 20 * np.exp(-t / 0.25),
    "ringing artefact": lambda t: 5 * np.exp(-t / 0.4) * np.cos(2 * np.pi * 1.5 * t),
    "50 Hz": lambda t: np.sin(2 * np.pi * 0.05 * t),
    "60 Hz and harmonics": lambda t: sum(
        np.sin(2 * np.pi * 0.06 * n * t + n) / n for n in (1, 3, 5)
    ),
    "microphonic": lambda t: np.exp(-t / 1.5) * np.sin(2 * np.pi * t),
    "tone burst's microphonic": lambda t: drawn.peak(t, 2, 0.8) * np.sin(2 * np.pi * 2 * t),
}


@pytest.mark.parametrize("name", IMPOSTORS)
@pytest.mark.parametrize("decade_db", [20, 80])
@pytest.mark.parametrize("seed", range(3))
def test_interference_that_grows_with_level_gets_no_threshold(subject, name, decade_db, seed):
    def signal(t, level_db):
        return IMPOSTORS[name](t) * 10 ** ((level_db - 80) / decade_db)

    assert subject.analyze(signal=signal, noise_uv=0.025, seed=seed).threshold.level_db is None


def test_swapped_electrodes_need_review(subject):
    result = subject.analyze(lambda s: drawn.changed(s, np.negative))
    assert any("upside down" in warning for warning in result.warnings)
    assert result.threshold.status != "no_response"


def test_the_other_species_needs_review(subject):
    result = subject.analyze(signal=drawn.mouse if subject.signal is drawn.human else drawn.human)
    assert any("species" in warning for warning in result.warnings)


def test_analysis_loads_no_framework_and_starts_no_thread():
    program = """
import os, sys, numpy
count = lambda: len(os.listdir("/proc/self/task")) if sys.platform == "linux" else 0
before = count()
import abr_edge
series = abr_edge.Series([abr_edge.Waveform(80, numpy.sin(numpy.arange(300)), 20000)])
abr_edge.Analyzer().analyze(series)
print(count() - before, *{"torch", "onnxruntime", "ai_edge_litert", "scipy"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["0"]
