"""What `analyze` and `convert` write."""

import csv
import dataclasses
import io
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import abr_edge
from abr_edge.formats.table_writer import as_table
from tests import drawn, recorders
from tests.recorders import FLAGS, ear

NAMES = ["=1+1", "+1", "-A1", "@SUM(1)", "'=1", "</script><b>x", 'a,"b";c', "a\nb", "李 😀", "007"]
HUMAN = dataclasses.replace(drawn.draw(), subject="A", ear="left")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


@pytest.fixture
def human(save):
    return save(recorders.table(HUMAN), "human.csv")


def test_the_json_document_holds_what_python_gives(human, cli, analyzer):
    status, out, _ = cli("analyze", human, "--json")
    document, result = json.loads(out), analyzer.analyze(HUMAN)
    assert (status, document["schema"], document["errors"]) == (0, 1, [])
    assert document["model"]["species"] == "human" and len(document["model"]["sha256"]) == 64
    (series,) = document["series"]
    assert tuple(series[key] for key in ("subject", "session", "ear", "stimulus")) == HUMAN.identity
    assert series["threshold"] == dataclasses.asdict(result.threshold)
    marks = {v["level_db"]: v["waves"]["V"]["latency_ms"] for v in series["levels"] if v["waves"]}
    assert marks == pytest.approx(drawn.latencies(result), abs=0.0006)


def test_each_csv_agrees_with_the_json(human, cli):
    (series,) = json.loads(cli("analyze", human, "--json")[1])["series"]
    waves = [(v["level_db"], *item) for v in series["levels"] for item in v["waves"].items()]
    found = {n: rows_of(cli("analyze", human, "--rows", n)[1]) for n in ("series", "level", "wave")}
    assert [(int(r["level_db"]), r["wave"], float(r["latency_ms"])) for r in found["wave"]] == [
        (level_db, name, wave["latency_ms"]) for level_db, name, wave in waves
    ]
    assert [int(row["level_db"]) for row in found["level"]] == list(drawn.LEVELS_DB)
    top = found["level"][0]
    interval_ms = float(top["wave_v_ms"]) - float(top["wave_iii_ms"])
    assert float(top["interval_iii_v_ms"]) == pytest.approx(interval_ms, abs=0.002)
    (row,) = found["series"]
    assert int(row["threshold_db"]) == series["threshold"]["level_db"]
    assert (row["lowest_level_db"], row["highest_level_db"]) == ("0", "80")


def test_the_outputs_name_sets_its_form(human, cli, tmp_path):
    for name, start in (("a.csv", "\ufeffsubject,"), ("a.json", '{"schema"'), ("a.txt", "A, left")):
        assert cli("analyze", human, "-o", tmp_path / name)[:2] == (0, "")
        assert (tmp_path / name).read_text("utf-8").startswith(start)


def test_each_format_chooses_its_species_unless_told(human, save, cli):
    paths = [human, save(recorders.arf(ear()))]
    for flags, expected in (((), ["human", "mouse"]), (("--species", "human"), ["human"] * 2)):
        document = json.loads(cli("analyze", *paths, "--json", *flags)[1])
        assert [series["species"] for series in document["series"]] == expected
        assert [model["species"] for model in document["models"]] == sorted(set(expected))


def test_invert_undoes_swapped_electrodes(human, save, cli):
    swapped = save(recorders.table(drawn.changed(HUMAN, lambda samples: -samples)))
    levels = [
        json.loads(cli("analyze", "--json", *arguments)[1])["series"][0]["levels"]
        for arguments in ([human], [swapped, "--invert"], [swapped])
    ]
    assert levels[0] == levels[1] != levels[2]


def test_calibration_flags(save, cli):
    path = save(recorders.abra_csv(ear(levels_db=(0, 10, 20)), "PostAtten(dB)"))
    out = cli("convert", path, *FLAGS, "--calibration-db", "90", "--calibration-db", "8000=100")[1]
    assert [row["level_db"] for row in rows_of(out)] == ["100", "90", "80"]


def test_a_published_method_is_never_passed_off_as_the_model(human, save, cli):
    mouse = save(recorders.arf(ear(levels_db=drawn.LEVELS_DB)))
    document = json.loads(cli("analyze", mouse, human, "--method", "correlation", "--json")[1])
    own, other = document["series"]
    assert (own["decided_by"], document["model"]["sha256"]) == ("correlation", "")
    assert own["threshold"]["level_db"] == pytest.approx(30, abs=10) and not own["warnings"]
    assert other["threshold"]["needs_review"] and "made for mice" in other["warnings"][0]
    assert "(by correlation)" in cli("analyze", mouse, "--method", "correlation")[1]


@pytest.mark.extras
def test_a_method_that_learns_takes_its_labels_from_train_on(save, cli):
    mice = [ear(name, levels_db=drawn.LEVELS_DB, threshold_db=30) for name in "ABC"]
    command = ["analyze", save(recorders.arf(mice[0])), "--method", "abra-logistic"]
    status, _, err = cli(*command)
    assert status == 2 and "--train-on" in err
    out = cli(*command, "--rows", "series", "--train-on", save(as_table(mice[1:]), "labels.csv"))[1]
    assert float(rows_of(out)[0]["threshold_db"]) == pytest.approx(30, abs=10)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--method", "guess"], "no method 'guess'"),
        (["--train-on", "labels.csv"], "--train-on is for --method"),
        (["--species", "cat"], "use human or mouse"),
        (["--json", "--rows", "wave"], "--rows is for CSV"),
        (["--encoding", "runes"], "no encoding 'runes'"),
        (["--unit", "dB"], "use one of V"),
        (["--jobs", "0"], "not above 0"),
    ],
)
def test_a_wrong_flag_is_explained(flags, message, human, cli):
    status, out, err = cli("analyze", human, *flags)
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_and_come_back_unchanged(name, save, cli, tmp_path):
    series = drawn.changed(ear(name, session=name), extra={"=note": name})
    path, again = save(as_table([series])), tmp_path / "again.csv"
    assert cli("convert", path, "-o", again)[0] == 0
    (found,) = abr_edge.read(again)
    assert (found.subject, found.session, found.waveforms[0].extra) == (name, name, {"=note": name})
    assert json.loads(cli("analyze", again, "--json")[1])["series"][0]["subject"] == name
    for text in (again.read_text("utf-8"), cli("analyze", again, "--csv")[1]):
        row = rows_of(text)[0]
        assert row["subject"] == (f"'{name}" if name[0] in "=+-@'" else name)
        assert not any(heading.startswith("=") for heading in row)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("names") / "table.csv"


@given(name=st.text("'\"=+-@,;|\t\r\n 1.aé", max_size=8).map(str.strip))
def test_any_name_survives_the_table(name, scratch):
    scratch.write_bytes(as_table([ear(name, levels_db=(80,))]).encode())
    assert abr_edge.read(scratch)[0].subject == name


def test_a_name_cannot_drive_the_terminal(save, cli):
    out = cli("analyze", save(as_table([ear("a\x1b[2Jb")])))[1]
    assert "a\\x1b[2Jb" in out and "\x1b" not in out


def test_convert_does_not_pass_csv_off_as_a_workbook(human, cli, tmp_path):
    status, _, err = cli("convert", human, "-o", tmp_path / "all.xlsx")
    assert status == 2 and "writes CSV" in err


def test_convert_keeps_series_of_one_name_apart(save, cli, tmp_path):
    paths = [save(recorders.table(ear()), name) for name in ("monday.csv", "friday.csv")]
    assert cli("convert", *paths, "-o", tmp_path / "all.csv")[0] == 0
    assert [s.session for s in abr_edge.read(tmp_path / "all.csv")] == ["monday.csv", "friday.csv"]
