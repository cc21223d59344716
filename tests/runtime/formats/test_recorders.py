"""Recorders' exports and study folders, beyond the formats that test_formats.py treats alike."""

import contextlib
import dataclasses
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import abr_edge
from abr_edge import InputError
from abr_edge.formats import limits
from tests import recorders
from tests.recorders import HINTS, assert_same_waveforms, ear, lines

EAR = ear(ear="left")
CONTENTS = {
    "time down": lines(recorders.time_down_rows(EAR)).encode(),
    "long": lines(recorders.long_rows(EAR)).encode(),
    "template": recorders.epl_template(EAR),
    "sheffield": recorders.sheffield(EAR),
    "eclipse": recorders.eclipse(EAR),
    "xls": recorders.old_workbook(recorders.table_rows(EAR)),
}


@pytest.mark.parametrize("kind", ["IHS", "Eclipse", "CUSTOM"])
def test_an_epl_template_says_what_it_assumed(kind, read):
    (series,) = read(recorders.epl_template(EAR, kind))
    assert_same_waveforms(series, EAR)
    assert "--time-zero-ms" in series.warnings[0] and "--unit" in series.notes[0]
    (series,) = read(recorders.epl_template(EAR, kind), unit="nV", time_zero_ms=2)
    first = series.waveforms[0]
    assert (first.unit, first.start_ms, series.warnings, series.notes) == ("nV", -2, (), ())


def test_steel_and_marcotti_traces_leave_out_the_heartbeat(read):
    with pytest.warns(UserWarning, match="1 traces that are no ABR"):
        (series,) = read(recorders.sheffield(ear(stimulus="100")))
    assert_same_waveforms(series, EAR)
    assert (series.subject, series.stimulus, series.species) == ("M7", "click", "mouse")


def test_eclipse_buffers_are_repeats_and_the_reader_is_called_untried(read):
    (series,) = read(recorders.eclipse(EAR, gain_db=80))
    assert_same_waveforms(dataclasses.replace(series, waveforms=series.waveforms[::2]), EAR)
    assert [w.sweeps for w in series.waveforms] == [256] * 8
    assert series.name == "M7, left, 8000 Hz, 45.1/s"
    assert "no real Eclipse file has been tried" in series.warnings[0]


def test_xml_entities_are_not_expanded(read):
    doctype = b'<!DOCTYPE a [<!ENTITY name "expanded">]><EPxxWaveforms>'
    content = recorders.eclipse(ear("&name;")).replace(b"<EPxxWaveforms>", doctype)
    with pytest.raises(InputError, match="line 2: a DOCTYPE"):
        read(content)


def test_a_biosig_heading_may_end_at_its_data_marker(read):
    heading, body = recorders.biosig_csv(EAR).split(b"\r\n", 1)
    (series,) = read(heading[: heading.index(b"...,0,1,")] + b"...\r\n" + body)
    assert_same_waveforms(series, EAR)


def test_abras_table_with_no_frequency_is_a_mouses_click(read):
    rows = (line.partition(",")[2] for line in recorders.abra_csv(EAR).decode().splitlines())
    (series,) = read("\n".join(rows), **HINTS)
    assert (series.species, series.stimulus) == ("mouse", "click")


def test_burans_marks_are_labels_and_an_inverted_rater_is_noticed(save):
    path = save(recorders.cfts(EAR), "ABR-7-1")
    marks = "Threshold (dB SPL): 40\nLevel\tP1 Latency\tP1 Amplitude\n80.00\t1.52\t{}\n"
    for amplitude, warning_count in ((1.6, 0), (-1.6, 1)):
        save(marks.format(amplitude), "ABR-7-1-8.0kHz-ann-analyzed.txt")
        (series,) = abr_edge.read(path)
        assert (series.threshold_db, series.waveforms[0].latencies_ms) == (40, {"I": 1.52})
        assert sum("inverted traces" in warning for warning in series.warnings) == warning_count


def test_a_study_folder_names_the_animals_and_skips_the_rest(save, cli, tmp_path):
    for animal in ("WT 1", "KO 2"):
        save(recorders.cfts(EAR), f"{animal}/ABR-1-3")
        save(recorders.cfts(EAR).replace(b"20;", b"-Inf;"), f"{animal}/ABR-1-4")
        save(":RUN-1\tDP I-O\r:DATA\r1\t2\r", f"{animal}/DP-1-1")
        save("---ACOUSTIC CALIBRATION---\r1\t2\r", f"{animal}/left.calib")
        save("isoflurane, 37 C\r", f"{animal}/Experiment State.txt")
    save(recorders.workbook([["animal", "weight"], ["WT 1", 21]]), "weights.xlsx")
    status, out, err = cli("analyze", tmp_path, "--json")
    assert status == 0 and "9 skipped in all" in err
    assert [series["subject"] for series in json.loads(out)["series"]] == ["KO 2", "WT 1"]


def test_an_animals_number_may_hold_a_dot(save, tmp_path):
    for name in ("ABR-8.1-1", "ABR-8.2-1"):
        save(recorders.cfts(EAR), name)
    assert [series.subject for series in abr_edge.read(tmp_path)] == ["8.1", "8.2"]


@pytest.mark.parametrize("name", CONTENTS)
@pytest.mark.parametrize(("limit", "most"), [("FILE_SAMPLES", 200), ("WAVEFORM_SAMPLES", 100)])
def test_the_limits_apply(name, limit, most, read, monkeypatch):
    monkeypatch.setattr(limits, limit, most)
    with pytest.raises(InputError, match="over the limit"):
        read(CONTENTS[name])


@pytest.mark.filterwarnings("ignore:skipped")
@pytest.mark.parametrize("name", CONTENTS)
@given(place=st.floats(0, 1), length=st.integers(0, 40), junk=st.binary(max_size=4))
def test_damage_gives_only_input_errors(name, place, length, junk, tmp_path_factory):
    content, path = CONTENTS[name], tmp_path_factory.getbasetemp() / "damaged"
    at = int(place**3 * len(content))  # mostly in the header
    path.write_bytes(content[:at] + junk + content[at + length :])
    with contextlib.suppress(InputError):
        assert abr_edge.read(path)


def test_real_exports_are_read(data):
    with pytest.warns(UserWarning, match="skipped"):
        found = abr_edge.read(data / "exports")
    first = {series.source.rpartition("/")[2]: series for series in reversed(found)}
    assert {
        name: (one.stimulus, len({w.level_db for w in one.waveforms}))
        for name, one in first.items()
    } == {
        "CAP-139-5": ("16000", 13),
        "epl_ihs_click.tsv": ("click", 16),
        "sheffield_traces.csv": ("click", 20),
        "time_down.txt": ("8000", 9),
    }
