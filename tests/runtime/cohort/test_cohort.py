import csv
import itertools
import math
import re
import xml.etree.ElementTree as ET

import pytest

from abr_edge import NO_RESPONSE
from abr_edge.cohort.comparison import comparisons, summaries
from abr_edge.cohort.thresholds import SubjectThreshold
from abr_edge.formats.table_writer import as_table
from tests import drawn
from tests.recorders import ear, lines, workbook


def thresholds(stimulus="click", **groups):
    return [
        SubjectThreshold(group, f"{group}{at}", stimulus, value, 1, False, False, "model")
        for group, values in groups.items()
        for at, value in enumerate(values)
    ]


def cliffs_delta(values, controls):
    signs = [(a > b) - (a < b) for a in values for b in controls]
    return sum(signs) / len(signs)


def test_without_ties_p_is_the_share_of_relabellings_as_extreme():
    values, controls = [35, 50, 65, 70, NO_RESPONSE], [10, 20, 25, 30, 40, 55]
    (test,) = comparisons(thresholds(ko=values, wt=controls), "wt")
    pool = {*values, *controls}
    deltas = [cliffs_delta(part, pool - set(part)) for part in itertools.combinations(pool, 5)]
    assert test.cliffs_delta == pytest.approx(cliffs_delta(values, controls)) == 0.8
    assert test.p_value == pytest.approx(sum(abs(d) > 0.799 for d in deltas) / len(deltas))
    assert (test.candidate, test.median_db, test.control_median_db) == (True, 65, 27.5)


@pytest.mark.parametrize(
    ("values", "controls"),
    [
        ([20, 20, 25, 30], [30, 30, 40, NO_RESPONSE, NO_RESPONSE]),
        ([25, 30, 30, 30, 30, 35, 60], [25, 30]),
    ],
)
def test_with_ties_p_is_the_share_of_relabellings_too(values, controls):
    (test,) = comparisons(thresholds(ko=values, wt=controls), "wt")
    pool = values + controls
    deltas = [
        cliffs_delta([pool[at] for at in part], [x for at, x in enumerate(pool) if at not in part])
        for part in itertools.combinations(range(len(pool)), len(values))
    ]
    assert test.cliffs_delta == pytest.approx(cliffs_delta(values, controls))
    as_far = sum(abs(delta) > abs(test.cliffs_delta) - 1e-9 for delta in deltas)
    assert test.p_value == pytest.approx(as_far / len(deltas))


def test_three_against_three_cannot_be_significant():
    (test,) = comparisons(thresholds(ko=[25] * 3, wt=[20] * 3), "wt")
    assert (test.p_value, test.candidate) == (pytest.approx(0.1), False)


def test_very_large_groups_get_the_normal_approximation():
    (test,) = comparisons(thresholds(ko=[20] * 180 + [25] * 220, wt=[20, 25] * 200), "wt")
    # U is 4000 over its mean. With two values, the variance is that of a 2 by 2 table.
    deviation = math.sqrt(400 * 400 * 380 * 420 / 799 / 4)
    assert test.p_value == pytest.approx(math.erfc(3999.5 / deviation / math.sqrt(2)))


def test_p_is_adjusted_over_all_stimuli():
    found = thresholds("4000", ko=[4, 5, 6], wt=[1, 2, 3])
    found += thresholds("8000", ko=[3, 5, 6], wt=[1, 2, 4])
    found += thresholds("16000", ko=[NO_RESPONSE] * 3, wt=[NO_RESPONSE] * 3)
    tests = comparisons(found, "wt")
    assert [test.p_value for test in tests] == pytest.approx([2 / 20, 4 / 20, 1])
    assert [test.p_adjusted for test in tests] == pytest.approx([0.3, 0.3, 1])
    assert not any(test.candidate for test in tests)


def test_a_summary_ranks_no_response_worst_and_leaves_out_the_inconclusive():
    (point,) = summaries(thresholds(ko=[NO_RESPONSE, 20, None, 30, 50, NO_RESPONSE]))
    assert (point.subjects, point.no_response) == (5, 2)
    assert (point.lower_quartile_db, point.median_db, point.upper_quartile_db) == (30, 50, math.inf)


GROUPS = [["Subject", "Group"], *([f"w{n}", "WT"] for n in range(4))]
GROUPS += [[f"k{n}", "=ko <b>$x$"] for n in range(4)]


def mouse(subject, hears_db, **fields):
    def signal(times_ms, level_db):
        return drawn.mouse(times_ms, level_db, hears_db)

    return ear(subject, signal, levels_db=drawn.LEVELS_DB, species="mouse", **fields)


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.fixture
def mice(save):
    found = [mouse(f"w{n}", 20, ear=side) for n in range(4) for side in ("left", "right")]
    found += [*(mouse(f"k{n}", 60) for n in range(3)), mouse("k3", 200, threshold_db=NO_RESPONSE)]
    return save(as_table([*found, mouse("stray", 20)]), "mice.csv")


def test_a_cohort_from_recordings_to_tables_and_figures(mice, save, cli, tmp_path):
    groups, folder = save(lines(GROUPS), "groups.csv"), tmp_path / "out"
    status, out, err = cli("cohort", mice, "--groups", groups, "-o", folder, "--format", "svg")
    assert status == 0 and "+1.00" in out and "'stray'" in err
    (test,) = rows_of(folder / "comparisons.csv")
    assert (test["group"], test["cliffs_delta"], test["candidate"]) == ("'=ko <b>$x$", "1", "1")
    assert test["control_subjects"] == "4"  # two ears are one mouse
    assert float(test["median_db"]) - float(test["control_median_db"]) == pytest.approx(40, abs=10)
    assert rows_of(folder / "thresholds.csv")[-1]["threshold_db"] == "NR"
    assert [row["no_response"] for row in rows_of(folder / "audiograms.csv")] == ["0", "1"]
    for name in ("audiograms.svg", "volcano.svg"):
        assert "=ko <b>$x$" in "".join(ET.parse(folder / name).getroot().itertext())


def test_reviewed_thresholds_count_unless_ignored(save, cli):
    labelled = as_table([mouse("w0", 20, threshold_db=80, reviewed=True), mouse("k0", 60)])
    groups = save(workbook([["notes"]], [*GROUPS[:2], ["k0", "ko"]]), "groups.xlsx")
    command = ["cohort", save(labelled), "--groups", groups]
    assert "-1.00" in cli(*command)[1]
    assert "+1.00" in cli(*command, "--ignore-labels")[1]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["mouse", "group"], ["w0", "WT"]], "missing column subject or group"),
        (GROUPS[:3], "fewer than two groups"),
        ([*GROUPS, ["x", "wt"]], "line 10: group 'wt' is also spelled 'WT'"),
        ([*GROUPS, ["k0", "WT"]], "line 10: k0, 8000 Hz is in two groups"),
        ([GROUPS[0], ["w0", "a"], ["k0", "b"]], "--control: a, b"),
        ([GROUPS[0], ["x", "WT"], ["y", "b"]], "none of its subjects has a recording"),
    ],
)
def test_a_bad_group_table_is_explained(rows, message, mice, save, cli):
    status, out, err = cli("cohort", mice, "--groups", save(lines(rows), "groups.csv"))
    assert (status, out) == (2, "") and "groups.csv" in err and message in err


def test_sessions_are_never_pooled_unasked(save, cli):
    found = [mouse("w0", 20), mouse("k0", 10, session="before"), mouse("k0", 60, session="after")]
    command = ["cohort", save(as_table(found)), "--groups"]
    assert "add a session column" in cli(*command, save(lines(GROUPS), "groups.csv"))[2]
    chosen = "subject;group;session\nw0;WT;\nk0;Łysy;after\n".encode("cp1250")
    _, out, err = cli(*command, save(chosen, "groups.csv"))
    assert "+1.00" in out and "--encoding" in err


def test_conditions_are_compared_apart(save, cli, tmp_path):
    found = [
        mouse(name, hears_db, conditions={"timepoint": day})
        for name, after_db in (("w0", 20), ("k0", 60))
        for day, hears_db in (("before", 20), ("after", after_db))
    ]
    command = ["cohort", save(as_table(found)), "--groups"]
    assert cli(*command, save(lines(GROUPS), "groups.csv"), "-o", tmp_path / "out")[0] == 0
    rows = rows_of(tmp_path / "out/comparisons.csv")
    deltas = {row["conditions"]: row["cliffs_delta"] for row in rows}
    assert deltas == {"timepoint=before": "0", "timepoint=after": "1"}
    chosen = "subject,group,Timepoint\nk0,control,Before\nk0,exposed,after\n"
    assert "+1.00" in cli(*command, save(chosen, "groups.csv"))[1]


def test_air_is_never_compared_with_bone_and_other_differences_are_said(save, cli):
    def compared(name, *values):
        pairs = zip(("w0", "k0"), values, strict=True)
        found = [mouse(subject, 20, conditions={name: value}) for subject, value in pairs]
        return cli("cohort", save(as_table(found)), "--groups", save(lines(GROUPS), "groups.csv"))

    assert compared("transducer", "insert", "bone")[0] == 2
    status, _, err = compared("stimulus_rate_hz", "21", "91")
    assert status == 0 and "differ in stimulus_rate_hz" in err


def test_any_condition_or_column_can_make_the_groups(save, cli):
    found = [
        drawn.changed(mouse(name, hears_db, conditions={"day": day}), extra={"Genotype": name[0]})
        for name, after_db in (("w0", 20), ("k0", 60))
        for day, hears_db in (("baseline", 20), ("14", after_db))
    ]
    command = ["cohort", save(as_table(found)), "--group-by"]

    def deltas(*flags):
        return re.findall(r"^(.+?)  .*([-+]\d\.\d\d)", cli(*command, *flags)[1], re.MULTILINE)

    assert deltas("day") == [("14", "+0.50")]
    assert deltas("genotype", "--control", "w") == [("k", "+1.00"), ("k", "+0.00")]
    table = save("subject,group\nw0,WT\nk0,KO\n", "groups.csv")
    both = deltas("day", "--groups", table, "--control", "WT, baseline")
    assert dict(both) == {"WT, 14": "+0.00", "KO, baseline": "+0.00", "KO, 14": "+1.00"}
    assert "the recordings have: day, genotype" in cli(*command, "sex")[2]


def test_a_review_beside_its_recording_is_taken_in_its_place(save, cli, tmp_path):
    save(as_table([mouse("w0", 20), mouse("k0", 30)]), "study/mice.csv")
    save(as_table([mouse("k0", 30, threshold_db=70, reviewed=True)]), "study/k0-reviewed.csv")
    groups = save(lines(GROUPS), "groups.csv")
    assert cli("cohort", tmp_path / "study", "--groups", groups, "-o", tmp_path / "out")[0] == 0
    row = rows_of(tmp_path / "out/thresholds.csv")[-1]
    assert (row["threshold_db"], row["series"], row["decided_by"]) == ("70", "1", "review")
