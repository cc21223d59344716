"""Each format, written from its published layout, gives back what went in."""

import dataclasses

import numpy as np
import pytest

import abr_edge
from abr_edge import NO_RESPONSE, InputError
from abr_edge.formats.table_writer import as_table
from abr_edge.review.traces import level_traces
from tests import drawn, recorders
from tests.recorders import HINTS, WRITERS, assert_same_waveforms, ear

EAR = ear(ear="left")


@pytest.mark.parametrize("name", WRITERS)
def test_a_format_is_known_by_content_and_read_whole(name, save):
    path = save(WRITERS[name](EAR), "M7.dat")
    (series,) = abr_edge.read(path, **HINTS if name == "abra" else {})
    assert_same_waveforms(series, EAR)
    assert (series.subject, series.stimulus) == ("M7", "8000")
    assert series.species == ("" if name in ("table", "xlsx", "smartep") else "mouse")
    if name != "abra":
        assert (series.ear, {w.sweeps for w in series.waveforms}) == ("left", {512})


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"abra"}))
def test_a_files_own_rate_and_unit_win_over_flags(name, read):
    assert_same_waveforms(read(WRITERS[name](EAR), sample_rate_hz=9999, unit="mV")[0], EAR)


def test_what_a_file_lacks_is_asked_for_by_its_flag(read):
    with pytest.raises(InputError, match=r"--sample-rate-hz.*--unit"):
        read(recorders.abra_csv(EAR))
    with pytest.raises(InputError, match=r"column unit; give the unit with --unit"):
        read(recorders.abra_csv(EAR), sample_rate_hz=12_500)


def test_attenuation_needs_a_calibration(read):
    content = recorders.abra_csv(ear(levels_db=(0, 10, 20)), level="PostAtten(dB)")
    for calibration_db in (100, {"8 kHz": 100, "4000": 90}):
        (series,) = read(content, calibration_db=calibration_db, **HINTS)
        assert [w.level_db for w in series.waveforms] == [100, 90, 80]
    for calibration_db in (None, {"4000": 90}):
        with pytest.raises(InputError, match="--calibration-db 8000=DB"):
            read(content, calibration_db=calibration_db, **HINTS)


def test_a_mark_at_30_khz_stays_on_its_sample(read):
    series = drawn.changed(drawn.draw(rate_hz=30_000), latencies_ms={"V": 5.6667})
    for _ in range(3):
        (series,) = read(as_table([series]))
        waveform = series.waveforms[0]
        assert waveform.latencies_ms == {"V": 5.6667}
        assert np.abs(waveform.times_ms - waveform.latencies_ms["V"]).argmin() == 170


def test_only_the_first_half_of_a_cfts_file_is_the_response(read):
    (series,) = read(recorders.cfts(EAR))
    assert {len(w.samples) for w in series.waveforms} == {125}
    assert np.abs(series.waveforms[-1].samples).max() < 0.1  # the second half reaches 5 uV


@pytest.mark.parametrize("between", ["\r\n", "\r"])
def test_cfts_3_may_end_its_heading_with_a_lone_carriage_return(between, read):
    assert_same_waveforms(read(recorders.cfts_3(EAR, between))[0], EAR)


def test_a_masker_sweep_is_no_threshold_series(read):
    content = recorders.cfts(EAR)
    with_control = content.replace(b"40;", b"-Inf;")
    for masked in (with_control, content.replace(b":DATA", b":Vary signal level: FALSE\r:DATA")):
        with pytest.raises(InputError, match="levels are a masker's"):
            read(masked)
    with pytest.warns(UserWarning, match="1 silent controls"):
        (series,) = read(with_control.replace(b":DATA", b":Vary signal level: TRUE\r:DATA"))
    assert [w.level_db for w in series.waveforms] == [80, 60, 20]


@pytest.mark.parametrize(
    ("hertz", "level_db", "column"), [(90, 0.1, r"Freq\(Hz\)"), (4000, 8000, r"Level\(dB\)")]
)
def test_swapped_columns_are_named(hertz, level_db, column, read):
    content = recorders.abra_csv(ear(stimulus=str(hertz), levels_db=(level_db,)))
    with pytest.raises(InputError, match=f"line 2: {column} is .* implausible"):
        read(content)


def test_four_spellings_are_three_stimuli(read):
    spelled = [ear(stimulus=name) for name in ("Click", "chirp", "4000", "4 kHz")]
    found = {s.stimulus: len(s.waveforms) for s in read(recorders.table(*spelled))}
    assert found == {"click": 4, "chirp": 4, "4000": 8}


def test_the_groups_of_an_arf_stay_apart(read):
    groups = [ear("M1", ear="left"), ear("M1", ear="right"), ear("Zoë", ear="left")]
    assert [s.identity for s in read(recorders.arf(*groups))] == [s.identity for s in groups]


def test_a_series_that_starts_over_is_not_averaged_with_the_first(read):
    assert [s.session for s in read(recorders.arf(EAR, EAR))] == ["", "run 2"]


def test_a_dpoae_file_is_refused(read):
    with pytest.raises(InputError, match="DPOAE"):
        read(recorders.arf(EAR, names=("F1", "F2")))


@pytest.mark.parametrize(
    ("write", "sessions"),
    [
        (lambda s: recorders.biosig_csv(s, channel=lambda at: 1 + at % 2), ["", "channel 2"]),
        (
            lambda s: recorders.biosig_csv(s, masker=lambda at: 50 * (at % 2)),
            ["Masker(dB) 0", "Masker(dB) 50"],
        ),
        (lambda s: recorders.smartep(s, Channel=[1, 2, 1, 2]), ["", "channel 2"]),
        (lambda s: recorders.smartep(s, Masking=[0, 40, 0, 40]), ["", "masking 40"]),
        (lambda s: recorders.smartep(s, Ear="LRLR"), ["", ""]),
    ],
)
def test_ears_channels_and_maskers_stay_apart(write, sessions, read):
    found = read(write(ear(levels_db=(80, 80, 60, 60))))
    assert [s.session for s in found] == sessions
    assert [[w.level_db for w in s.waveforms] for s in found] == [[80, 60]] * 2


@pytest.mark.parametrize("write", [recorders.arf, recorders.biosig_csv])
@pytest.mark.parametrize("samples", [(19, 30), (19, 24, 30, 36)], ids=["peaks", "and troughs"])
def test_biosig_cursors_become_labels_on_their_samples(write, samples, read):
    (series,) = read(write(EAR, cursors_ms=[index * 10 / 124 for index in samples]))
    assert series.waveforms[0].latencies_ms == pytest.approx({"I": 19 * 0.08, "II": 30 * 0.08})


def test_epl_marks_beside_a_file_become_its_labels(save):
    marks = "Threshold (dB SPL): 40.0\nLevel\tP1 Latency\tN1 Latency\tP2 Latency\n"
    save(marks + "80.00\t1.5\t2\t2.4\n60.00\t1.6\t2\t-2.5\n", "ABR-7-1-analyzed.txt")
    (series,) = abr_edge.read(save(recorders.cfts(EAR), "ABR-7-1"))
    assert (series.subject, series.threshold_db) == ("7", 40)
    assert [w.latencies_ms for w in series.waveforms] == [{"I": 1.5, "II": 2.4}, {"I": 1.6}, {}, {}]


def test_smartep_times_are_each_recordings_own(read):
    timing = {"Zero Position": [11, 21], "Smp. Period": [80, 25]}
    (series,) = read(recorders.smartep(ear(levels_db=(80, 60)), **timing))
    found = [(w.start_ms, w.sample_rate_hz) for w in series.waveforms]
    assert found == [(-0.8, 12_500), (-0.5, 40_000)]


def test_a_folder_with_a_file_for_each_level_is_one_series(save, tmp_path):
    for at, waveform in enumerate(EAR.waveforms):
        save(recorders.smartep(dataclasses.replace(EAR, waveforms=[waveform])), f"{at}0db.txt")
    (series,) = abr_edge.read(tmp_path)
    assert_same_waveforms(series, EAR)


def test_a_tables_labels_and_other_columns_are_kept(read):
    heading = "level_db,sample_rate_hz,unit,threshold_db,present,wave_v_ms,Room,0,1,2\n"
    (series,) = read(heading + '80,20000,uV,nr,0,,"a, b",1,2,3\n70,20000,uV,,yes,5.6,c,4,5,\n')
    assert series.threshold_db == NO_RESPONSE
    found = [(w.present, w.latencies_ms, w.extra, list(w.samples)) for w in series.waveforms]
    assert found == [
        (False, {}, {"Room": "a, b"}, [1, 2, 3]),
        (True, {"V": 5.6}, {"Room": "c"}, [4, 5]),
    ]


def test_numbers_are_read_to_the_last_bit(read):
    rng = np.random.default_rng(0)
    samples = rng.normal(size=5000) * 10.0 ** rng.integers(-25, 25, 5000)
    series = abr_edge.Series([abr_edge.Waveform(80, samples, 24414.0625)])
    assert (read(recorders.table(series))[0].waveforms[0].samples == samples).all()


def test_repeats_are_drawn_as_their_average_by_sweeps():
    repeats = [
        abr_edge.Waveform(80, [0, 4.0], 20_000, sweeps=3000),
        abr_edge.Waveform(80, [8000.0, 0], 20_000, unit="nV", sweeps=1000),
    ]
    assert list(level_traces(abr_edge.Series(repeats))[80].samples) == [2, 3]
