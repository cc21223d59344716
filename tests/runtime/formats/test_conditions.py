"""What differs is never averaged in silence, and bookkeeping splits nothing."""

import csv
import dataclasses
import json
import sys
import unicodedata

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import abr_edge
from abr_edge.formats.table_writer import as_table
from tests import drawn, recorders
from tests.recorders import HINTS, ear, lines, table_rows

EAR = ear(ear="left")
ROWS_OF_TWO = 2 * len(EAR.waveforms)


def with_column(heading, values, *recordings):
    rows = table_rows(*recordings or (EAR, EAR))
    return [[value, *row] for value, row in zip([heading, *values], rows, strict=True)]


def in_blocks(first, second):
    return [first] * len(EAR.waveforms) + [second] * len(EAR.waveforms)


def hearing(threshold_db, seed=0, **fields):
    series = drawn.draw(lambda times_ms, db: drawn.human(times_ms, db, threshold_db), seed=seed)
    return dataclasses.replace(series, **fields)


@pytest.fixture
def air_and_bone(save):
    values = ["Insert"] * 9 + ["Bone"] * 9
    return save(lines(with_column("Transducer", values, hearing(60), hearing(20, 1))), "ear.csv")


def test_air_and_bone_keep_their_own_thresholds(air_and_bone, cli):
    air, bone = json.loads(cli("analyze", air_and_bone, "--json")[1])["series"]
    assert (air["conditions"], air["threshold"]["level_db"]) == ({"transducer": "insert"}, 60)
    assert (bone["conditions"], bone["threshold"]["level_db"]) == ({"transducer": "bone"}, 20)
    assert "drawn, click, bone" in cli("analyze", air_and_bone)[1]
    rows = csv.DictReader(cli("analyze", air_and_bone, "--rows", "series")[1].splitlines())
    assert [row["conditions"] for row in rows] == ["transducer=insert", "transducer=bone"]


def test_conditions_survive_a_round_trip(air_and_bone, read):
    odd = dataclasses.replace(EAR, conditions={"a|b": "=1 | x=%20", "день": "7"}, level_scale="SPL")
    before = [*abr_edge.read(air_and_bone), odd, EAR]
    after = read(as_table(before))
    assert [series.key for series in after] == [series.key for series in before]
    assert as_table(read(as_table(after))) == as_table(after)


@pytest.mark.parametrize(
    ("heading", "values", "name", "expected"),
    [
        ("Stim rate (Hz)", ("21.1", "91.1"), "stimulus_rate_hz", ["21.1", "91.1"]),
        ("Channel", ("ipsi", "contra"), "channel", ["ipsi", "contra"]),
        ("Masking", ("off", "60"), "masking", [None, "60"]),
        ("High pass", ("30 Hz", "100 Hz"), "high_pass_hz", ["30", "100"]),
        ("Timepoint", ("baseline", "day 14"), "timepoint", ["baseline", "day 14"]),
        ("Messzeitpunkt", ("0", "14"), "messzeitpunkt", ["0", "14"]),
        ("处理", ("前", "后"), "处理", ["前", "后"]),
    ],
)
def test_a_column_that_divides_series_splits_them(heading, values, name, expected, read):
    found = read(lines(with_column(heading, in_blocks(*values))))
    assert [series.conditions.get(name) for series in found] == expected
    assert [(len(series.waveforms), series.warnings) for series in found] == [(4, ())] * 2


@pytest.mark.parametrize(
    "values",
    [
        range(101, 101 + ROWS_OF_TWO),
        [f"10:{minute:02}:07" for minute in range(ROWS_OF_TWO)],
        [f"rec-{number}" for number in range(ROWS_OF_TWO)],
        [12, 0, 3, 0, 7, 3, 0, 41],
        [0, 0, 1, 0, 0, 0, 0, 2],
    ],
    ids=["number", "clock", "name", "rejected", "rarely rejected"],
)
def test_bookkeeping_splits_nothing_and_warns_of_nothing(values, read):
    (series,) = read(lines(with_column("Bemerkung", values)))
    assert (len(series.waveforms), series.warnings, series.conditions) == (ROWS_OF_TWO, (), {})


@pytest.mark.parametrize("write", [recorders.table, recorders.abra_csv])
@pytest.mark.parametrize("column", ["Animal ID", "Side"])
def test_a_column_of_names_parts_even_single_levels(write, column, read):
    rows = write(ear(levels_db=(80, 80))).decode().splitlines()
    assert len(read(lines(zip((column, 1, 2), rows, strict=True)), **HINTS)) == 2
    assert len(read(lines(zip((column, 1, 1), rows, strict=True)), **HINTS)) == 1


def test_flags_overrule_the_rule(save, cli):
    def counts(path, *flags):
        found = json.loads(cli("analyze", path, "--json", *flags)[1])["series"]
        return len(found), " ".join(found[0]["warnings"])

    tester = save(lines(with_column("Tester", in_blocks("Ann", "Bo"))), "tester.csv")
    assert counts(tester)[0] == 2
    count, warnings = counts(tester, "--ignore-column", "tester")
    assert count == 1 and "ester" not in warnings
    assert (
        cli("convert", tester, "--ignore-column", "Tester", "-o", tester.parent / "o.csv")[0] == 0
    )
    assert counts(tester.parent / "o.csv")[0] == 1
    repeats = save(lines(with_column("Replicate", in_blocks(1, 2))), "repeats.csv")
    assert (counts(repeats)[0], counts(repeats, "--split-on", "replicate")[0]) == (1, 2)
    assert "no column replica " in counts(repeats, "--split-on", "replica")[1]


def test_polarities_are_averaged_aloud_and_can_be_parted(read):
    content = lines(with_column("Polarity", in_blocks("rarefaction", "condensation")))
    (series,) = read(content)
    assert "cochlear microphonic" in series.warnings[0]
    found = read(content, split_on="polarity")
    assert [one.conditions["polarity"] for one in found] == ["rarefaction", "condensation"]


def test_smartep_gives_a_series_for_each_rate(read):
    twice = ear(levels_db=(80, 60, 40, 20, 0) * 2)
    found = read(recorders.smartep(twice, **{"Stim. Rate": [21.1] * 5 + [91.1] * 5}))
    assert [series.name for series in found] == [
        "M7, left, 8000 Hz, 21.1/s",
        "M7, left, 8000 Hz, 91.1/s",
    ]


def test_a_name_in_two_unicode_forms_is_one_subject(read):
    halves = [
        ear(unicodedata.normalize(form, "Zoë"), levels_db=levels_db)
        for form, levels_db in (("NFC", (80, 60)), ("NFD", (40, 20)))
    ]
    (series,) = read(recorders.table(*halves))
    assert (series.subject, len(series.waveforms)) == ("Zo\xeb", 4)


@pytest.mark.parametrize("command", [["analyze"], ["analyze", "--rows", "series"], ["convert"]])
def test_escape_codes_never_reach_a_terminal(command, save, cli, monkeypatch):
    series = dataclasses.replace(ear("\x1b[31mS1"), conditions={"day": "\x9b2J"})
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    _, out, err = cli(*command, save(as_table([series])))
    assert r"\x1b[31mS1" in out and not {"\x1b", "\x9b"} & set(out + err)


_WORDS = st.text("abcxyzéñ水ж", min_size=1, max_size=6)
_VALUES = st.one_of(_WORDS, st.integers(0, 9999).map(str), st.floats(0.5, 99).map("{:.1f}".format))


@given(
    heading=st.one_of(_WORDS, st.sampled_from(["rate", "transducer", "filter", "dose", "day"])),
    values=st.lists(_VALUES, min_size=2, max_size=2, unique=True),
    order=st.permutations(range(ROWS_OF_TWO)),
    is_long=st.booleans(),
)
def test_series_that_differ_in_a_column_never_join_in_silence(
    heading, values, order, is_long, tmp_path_factory
):
    if is_long:
        names, *body = recorders.long_rows(EAR)
        rows = [[value, *row] for value in values for row in body]
        rows = [[f"{heading} 2", *names], *rows[:: 1 if order[0] % 2 else -1]]
    else:
        names, *body = with_column(heading, in_blocks(*values))
        rows = [names, *(body[at] for at in order)]
    path = tmp_path_factory.mktemp("differ") / "two.csv"
    path.write_text(lines(rows), "utf-8")
    found = abr_edge.read(path)
    assert len(found) == 2 or any(heading in warning for warning in found[0].warnings)
    assert sum(len(series.waveforms) for series in found) == ROWS_OF_TWO


def test_a_unit_a_thousand_times_too_small_is_flagged():
    analyzer = abr_edge.Analyzer("mouse")
    series = drawn.draw(drawn.mouse, end_ms=10)
    for factor, is_flagged in ((0.02, False), (0.002, True)):
        scaled = drawn.changed(series, lambda samples, by=factor: np.multiply(samples, by))
        warnings = analyzer.analyze(scaled).warnings
        assert any("check the unit" in warning for warning in warnings) == is_flagged
