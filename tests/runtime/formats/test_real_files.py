"""Recorders' own files."""

import json

import pytest

import abr_edge
from tests.recorders import assert_same_waveforms

CAUSES = {
    "1282_lowercase_db.csv": "--sample-rate-hz",
    "1282_with_attenuation.csv": "--sample-rate-hz",
    "639_click_wrong_columns.csv": "Freq(Hz) is 90, which is implausible",
    "8k_one_level.txt": "bare numbers",
    "ABR-142-10": "levels are a masker's",
    "ABR-52-3-analyzed.txt": "marks, not waveforms",
}


def results(cli, *paths):
    document = json.loads(cli("analyze", *paths, "--json")[1])
    return [series | {"source": ""} for series in document["series"]]


def test_every_file_is_analysed_or_refused_with_its_cause(data, cli):
    files = [path for path in (data / "files").rglob("*") if path.is_file()]
    assert len(files) > 60
    for path in files:
        status, out, err = cli("analyze", path)
        if path.name in CAUSES:
            assert (status, out) == (2, "")
            assert str(path) in err and CAUSES[path.name] in err
        else:
            species = "human" if "smartep" in path.parts else "mouse"
            assert status == 0 and "Threshold: " in out and f"({species} model" in out, path


@pytest.mark.parametrize("mouse", ["1282", "1288"])
def test_an_arf_and_its_csv_export_give_the_same_results(mouse, data, cli):
    paths = [data / f"files/biosig-{kind}/{mouse}_tone.{kind}" for kind in ("arf", "csv")]
    for binary, text in zip(*map(abr_edge.read, paths), strict=True):
        assert binary.identity == text.identity
        assert_same_waveforms(binary, text, within_uv=1e-6)

    binary, text = (results(cli, path) for path in paths)
    assert len(binary) == 5
    assert binary == text


@pytest.mark.parametrize("name", ["1282_lowercase_db.csv", "1282_with_attenuation.csv"])
def test_abra_tables_with_flags_match_the_recorders_file(name, data):
    found = abr_edge.read(data / "files/abra-csv" / name, sample_rate_hz=24414.0625, unit="uV")
    recorded = abr_edge.read(data / "files/biosig-arf/1282_tone.arf")
    assert [s.stimulus for s in found] == ["4000", "8000", "16000", "24000", "32000"]
    assert_same_waveforms(found[0], recorded[0], within_uv=1e-6)


def test_four_mice_in_one_file_are_twelve_series(data):
    found = abr_edge.read(data / "files/biosig-arf/four mice.arf")
    expected = [(f"M{n}", hertz) for n in range(1, 5) for hertz in ("8000", "16000", "32000")]
    assert [(series.subject, series.stimulus) for series in found] == expected


def test_epl_marks_sit_on_peaks_of_the_first_block(data):
    (series,) = abr_edge.read(data / "files/cfts/ABR-52-3")
    loudest = max(series.waveforms, key=lambda w: w.level_db)
    assert (series.threshold_db, len(loudest.samples), loudest.sample_rate_hz) == (15, 850, 1e5)
    highest_ms = loudest.times_ms[loudest.samples.argmax()]
    assert loudest.latencies_ms["III"] == pytest.approx(highest_ms, abs=0.05)


def test_biosig_cursors_sit_on_peaks(data):
    series = abr_edge.read(data / "files/biosig-csv/masked_tones_with_cursors.csv")[0]
    first = series.waveforms[0]
    at = round(first.latencies_ms["I"] * first.sample_rate_hz / 1000)
    assert first.samples[at] == first.samples[at - 5 : at + 6].max()
    assert list(first.latencies_ms) == ["I", "II", "III", "IV"]


def test_a_converted_folder_gives_the_same_results(data, cli, tmp_path):
    folders = [data / "files" / name for name in ("biosig-csv", "cfts", "smartep/P8")]
    assert cli("convert", *folders, "-o", tmp_path / "all.csv")[0] == 0
    before = results(cli, *folders)
    assert len(before) == 24
    assert results(cli, tmp_path / "all.csv") == before
