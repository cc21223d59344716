"""The Python interface, as a NumPy user meets it and errs with it."""

import csv
import dataclasses
import io
import multiprocessing
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import abr_edge
from abr_edge import Analyzer, InputError, Series, Waveform, live
from abr_edge.batch import analyze_files
from abr_edge.formats.table_writer import as_table
from abr_edge.inference.resources import released_model
from tests import drawn

EAR = drawn.draw()
SAMPLES = np.array([waveform.samples for waveform in EAR.waveforms])
LEVELS_DB = list(drawn.LEVELS_DB)
PROTOCOL = live.Protocol.preset("human", 300, 20_000)


def test_importing_the_package_loads_only_inference():
    code = "import sys, abr_edge; print(*(m for m in sys.modules if m.startswith('abr_edge')))"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert len(loaded) <= 15
    assert {name.split(".")[1] for name in loaded if name.count(".") > 1} == {"inference"}


def test_an_array_gives_what_its_waveforms_give(analyzer):
    series = Series.from_array(SAMPLES, LEVELS_DB, 20_000, subject="drawn", stimulus="click")
    assert analyzer.analyze(series) == analyzer.analyze(EAR)
    assert analyzer.analyze(series).threshold.level_db == 30


def test_an_array_takes_its_timing_unit_and_counts():
    series = Series.from_array(SAMPLES[:2], [80, 80], 1e4, -1, unit="nV", sweeps=[500, 1000.0])
    facts = [(w.level_db, w.sample_rate_hz, w.start_ms, w.unit, w.sweeps) for w in series.waveforms]
    assert facts == [(80, 1e4, -1, "nV", 500), (80, 1e4, -1, "nV", 1000)]
    (alone,) = Series.from_array(SAMPLES[0], 80, 20_000, sweeps=7).waveforms
    assert (alone.level_db, len(alone.samples), alone.sweeps) == (80, 300, 7)


@pytest.mark.parametrize(
    ("samples", "levels_db", "message"),
    [
        (SAMPLES, LEVELS_DB[:5], r"\(9, 300\).*\(5,\); give one row for each level$"),
        (SAMPLES.T, LEVELS_DB, r"\(300, 9\).*\(9,\).*transposed"),
        (SAMPLES[0], LEVELS_DB, r"\(300,\).*\(9,\)"),
        (SAMPLES[None], LEVELS_DB, r"\(1, 9, 300\).*\(9,\)"),
        (SAMPLES, np.reshape(LEVELS_DB, (3, 3)), r"\(9, 300\).*\(3, 3\)"),
    ],
)
def test_an_array_that_does_not_fit_its_levels_gives_both_shapes(samples, levels_db, message):
    with pytest.raises(InputError, match=message):
        Series.from_array(samples, levels_db, sample_rate_hz=20_000)


def test_a_reused_buffer_leaves_each_waveform_its_own_samples(analyzer):
    buffer, waveforms = np.empty(300), []
    for level_db, row in zip(LEVELS_DB, SAMPLES, strict=True):
        buffer[:] = row
        waveforms.append(Waveform(level_db, buffer, 20_000))
    series = Series(waveforms)
    waveforms.clear()
    assert analyzer.analyze(series).threshold.level_db == 30


@pytest.mark.parametrize("wrap", [lambda rows: rows, list], ids=["array", "list of rows"])
def test_masked_samples_count_as_nan(analyzer, wrap):
    masked = np.ma.masked_array(SAMPLES.copy())
    masked[2, 100] = np.ma.masked
    assert np.isnan(Waveform(60, masked[2], 20_000).samples).nonzero()[0].tolist() == [100]
    with pytest.raises(InputError, match=r"60 dB.*NaN"):
        analyzer.analyze(Series.from_array(wrap(masked), LEVELS_DB, 20_000))
    averager = live.Averager(PROTOCOL, 80)
    averager.add(wrap(masked[:3] + np.random.default_rng(0).normal(size=(3, 300))))
    assert (averager.progress.sweeps, averager.progress.rejected["invalid"]) == (2, 1)
    assert masked.data[2, 100] == SAMPLES[2, 100]


def test_a_whole_float_is_a_sweep_count(analyzer):
    series = Series([dataclasses.replace(w, sweeps=2000.0) for w in EAR.waveforms])
    assert analyzer.analyze(series).threshold.level_db == 30
    with pytest.raises(InputError, match=r"sweeps is 2000\.5"):
        Waveform(80, SAMPLES[0], 20_000, sweeps=2000.5)


WRONG_TYPES = {
    "one Series.*read": lambda: Analyzer().analyze("recording.csv"),
    "type list; give one Series": lambda: Analyzer().analyze([EAR]),
    "type ndarray.*from_array": lambda: Analyzer().analyze(SAMPLES),
    "type Waveform; give one Series": lambda: Analyzer().network_inputs(EAR.waveforms[0]),
    "tensor is of type list": lambda: Analyzer().run_network("waveform", [1]),
    "species is of type Series": lambda: Analyzer(EAR),
    "no engine": lambda: Analyzer(engine=["onnx"]),
    "model is 3": lambda: Analyzer(model=3),
    "threads is '2'": lambda: Analyzer(threads="2"),
    "provider is 1": lambda: Analyzer(provider=1),
    "waveforms is of type ndarray.*from_array": lambda: Series(SAMPLES),
    "waveforms is of type Waveform": lambda: Series(EAR.waveforms[0]),
    "subject is of type list": lambda: Series([], subject=["a"]),
    "warnings is 'doubt'": lambda: Series([], warnings="doubt"),
    "level_db is '80'; give one number": lambda: Waveform("80", SAMPLES[0], 20_000),
    "level_db is of type list": lambda: Waveform([80], SAMPLES[0], 20_000),
    "sample_rate_hz is None": lambda: Waveform(80, SAMPLES[0], None),
    "samples are not real numbers": lambda: Waveform(80, SAMPLES[0] * 1j, 20_000),
    "rows of one length": lambda: Series.from_array([[1, 2], [3]], [80, 70], 20_000),
    "levels_db are not": lambda: Series.from_array(SAMPLES[:1], ["80 dB"], 20_000),
    "3 counts for 9 levels": lambda: Series.from_array(SAMPLES, LEVELS_DB, 2e4, sweeps=[1, 2, 3]),
    "path is of type list": lambda: abr_edge.read(["a.csv"]),
    "path is of type StringIO": lambda: abr_edge.read(io.StringIO()),
    "path is None": lambda: list(analyze_files(None)),
    "no option 'specie'": lambda: list(analyze_files([], specie="mouse")),
    "sample_rate_hz is '20 kHz'": lambda: abr_edge.read("a.csv", sample_rate_hz="20 kHz"),
    "unit is 1e-06": lambda: abr_edge.read("a.csv", unit=1e-6),
    "row_for is 'levels'": lambda: Analyzer().analyze(EAR).rows("levels"),
    "a Series first": lambda: abr_edge.plot(Analyzer().analyze(EAR), EAR),
    "protocol is 'human'": lambda: live.Averager("human", 80),
    "analyzer is 'human'": lambda: live.Search("human", [80]),
    "levels_db is 80": lambda: live.Search(Analyzer(), 80),
    "max_sweeps is out of range": lambda: dataclasses.replace(PROTOCOL, max_sweeps=2**32 + 900),
}


@pytest.mark.parametrize("message", WRONG_TYPES)
def test_a_wrong_type_says_what_to_pass(message):
    with pytest.raises(InputError, match=message):
        WRONG_TYPES[message]()


@pytest.mark.parametrize("row_for", ["level", "wave", "series"])
def test_rows_are_those_of_the_csv(analyzer, cli, save, row_for):
    path = save(as_table([drawn.with_a_gap()]))
    written = list(csv.DictReader(io.StringIO(cli("analyze", path, "--rows", row_for)[1])))
    rows = analyzer.analyze(abr_edge.read(path)[0]).rows(row_for)
    assert [list(row) for row in rows] == [list(row) for row in written]
    for row, cells in zip(rows, written, strict=True):
        for name, value in row.items():
            is_number = isinstance(value, int | float)
            assert float(cells[name]) == value if is_number else cells[name] == (value or "")


def test_rows_are_for_each_level_by_default(analyzer):
    rows = analyzer.analyze(EAR).rows()
    assert [(row["level_db"], row["present"]) for row in rows] == [(n, n >= 30) for n in LEVELS_DB]
    assert rows[0]["wave_v_ms"] == pytest.approx(drawn.wave_v_ms(80), abs=0.1)
    assert rows[-1]["wave_v_ms"] is None


def test_each_repr_is_one_short_line(analyzer):
    series = dataclasses.replace(EAR, subject="two\nlines")
    assert repr(EAR) == "<Series 'drawn, click': 9 waveforms, 9 levels, 0 to 80 dB, 20000 Hz>"
    assert (
        repr(analyzer.analyze(EAR)) == "<Result 'drawn, click': 9 levels, found, threshold 30 dB>"
    )
    for thing in (series, series.waveforms[0], analyzer.analyze(series), analyzer, Series([])):
        assert len(repr(thing)) < 100 and "\n" not in repr(thing)


def test_an_analyzer_works_in_a_process_pool(analyzer):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        (result,) = pool.map(analyzer.analyze, [EAR])
    assert (result, result.model) == (analyzer.analyze(EAR), analyzer.model)


def test_a_pickled_analyzer_keeps_its_model_or_refuses(tmp_path, monkeypatch):
    shutil.copytree(released_model("human-licensed"), tmp_path / "own")
    monkeypatch.chdir(tmp_path)
    analyzer = Analyzer(model="own", provider="portable")
    pickled = pickle.dumps(analyzer)
    monkeypatch.chdir(tmp_path.parent)
    assert pickle.loads(pickled).model == analyzer.model
    shutil.copy(released_model("human") / "model.abrpack", tmp_path / "own")
    with pytest.raises(InputError, match="has changed"):
        pickle.loads(pickled)


@pytest.mark.parametrize(
    ("model", "signal", "stated", "named"),
    [
        ("human", drawn.mouse, "", "may be a mouse"),
        ("mouse", drawn.human, "", "may be a human"),
        ("human", lambda times_ms, _: 0 * times_ms, "mouse", "implies a mouse"),
    ],
)
def test_the_other_species_is_named(model, signal, stated, named):
    result = Analyzer(model).analyze(dataclasses.replace(drawn.draw(signal), species=stated))
    assert result.threshold.needs_review and named in result.warnings[0]


@pytest.mark.extras
def test_a_plot_has_each_waveform_and_its_marks(analyzer):
    from matplotlib import pyplot

    figure = abr_edge.plot(EAR, analyzer.analyze(EAR))
    stack = figure.axes[0]
    assert pyplot.gcf() is figure and "Threshold: 30 dB" in figure.get_suptitle()
    assert sum(len(line.get_xdata()) > 100 for line in stack.lines) == len(LEVELS_DB)
    marks_ms = [text.xy[0] for text in stack.texts if text.get_text() == "V"]
    assert marks_ms == pytest.approx([drawn.wave_v_ms(db) for db in LEVELS_DB[:6]], abs=0.15)
    pyplot.close(figure)


def test_a_plot_needs_the_series_own_result_and_names_its_extra(analyzer, monkeypatch):
    result = analyzer.analyze(EAR)
    with pytest.raises(InputError, match="not the result of"):
        abr_edge.plot(dataclasses.replace(EAR, ear="left"), result)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match="`report` extra"):
        abr_edge.plot(EAR, result)
