"""`abr-edge replay`, and the sweep file."""

import json
import os

import numpy as np
import pytest

from abr_edge_models.simulator.sweeps import adult_subject


@pytest.fixture(scope="module")
def arrays(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweeps") / "ear.npz"
    adult_subject(1, threshold_db=32, noise_uv=0.8).save(path, 2000)
    with np.load(path) as file:
        return dict(file)


@pytest.fixture
def replay(cli, arrays, tmp_path):
    """Of the ear above, with some arrays replaced, or left out by None."""

    def run(*options, **changes):
        kept = {key: value for key, value in (arrays | changes).items() if value is not None}
        np.savez(tmp_path / "ear.npz", **kept)
        return cli("replay", tmp_path / "ear.npz", *options)

    return run


def series_of(outcome):
    assert outcome[0] == 0
    (series,) = json.loads(outcome[1])["series"]
    return series


def test_it_shows_progress_then_the_threshold_and_the_saving(replay):
    series, (status, output, progress) = series_of(replay("--json")), replay()
    threshold_db, used = series["threshold"]["level_db"], series["sweeps_used"]
    assert status == 0 and threshold_db in (40, 50)
    assert used == sum(average["sweeps"] for average in series["averages"])
    assert series["baseline_sweeps"] == 2000 * (10 - threshold_db // 10)
    assert f"Threshold: {threshold_db:g} dB" in output and f"{used:,} used" in output
    assert f"Saving: {1 - used / series['baseline_sweeps']:.0%}" in output
    assert len(progress.splitlines()) == len(series["averages"])


def test_rows_that_a_live_run_would_not_have_had_change_nothing(replay, arrays):
    series, rows = series_of(replay("--json")), np.full_like(arrays["microvolts"], np.nan)
    for average in series["averages"]:
        had = np.flatnonzero(arrays["level_db"] == average["level_db"])[: average["sweeps"]]
        rows[had] = arrays["microvolts"][had]
    assert series_of(replay("--json", microvolts=rows)) == series


def test_interleaved_levels_give_the_same_result(replay, arrays):
    order = np.arange(len(arrays["level_db"])).reshape(9, -1).T.ravel()
    mixed = {key: arrays[key][order] for key in ("microvolts", "level_db")}
    assert series_of(replay("--json", **mixed)) == series_of(replay("--json"))


def test_the_options_choose_the_levels(replay):
    def levels(*options):
        return [
            average["level_db"] for average in series_of(replay("--json", *options))["averages"]
        ]

    assert levels("--every-level", "--max-db", 65) == [60, 50, 40, 30, 20, 10, 0]
    assert levels("--start-db", 20)[0] == 20
    assert levels("--method", "wang", "--max-sweeps", 1400)[:3] == [80, 70, 60]


@pytest.mark.parametrize("scale", [1e-6, 1e3, 0, np.nan], ids=["volts", "nV", "flat", "NaN"])
def test_unusable_sweeps_give_no_threshold_and_no_saving(replay, arrays, scale):
    series = series_of(replay("--json", microvolts=arrays["microvolts"] * scale))
    assert series["threshold"] == {
        "status": "inconclusive",
        "level_db": None,
        "absent_db": None,
        "needs_review": True,
    }
    assert series["saving"] is None and series["sweeps_rejected"] > 0
    assert "rejected" in " ".join(series["warnings"])


def test_too_few_sweeps_are_inconclusive(replay, arrays):
    few = {key: arrays[key][::100] for key in ("microvolts", "level_db")}
    series = series_of(replay("--json", **few))
    assert series["threshold"]["status"] == "inconclusive"
    assert {average["decision"] for average in series["averages"]} == {"ran_out"}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"level_db": None, "start_ms": None}, "lacks level_db, start_ms"),
        ({"microvolts": np.zeros(9)}, "microvolts has shape"),
        ({"microvolts": np.zeros((0, 320))}, "microvolts has shape"),
        ({"microvolts": np.array([["1"]])}, "not real numbers"),
        ({"level_db": [1, 2]}, "a level for each"),
        ({"level_db": np.full(18_000, np.nan)}, "level_db[0] is nan"),
        ({"sample_rate_hz": [1, 2]}, "sample_rate_hz is not one"),
        ({"sample_rate_hz": 20}, "sample_rate_hz is 20"),
        ({"sample_rate_hz": 0}, "sample_rate_hz is 0"),
        ({"start_ms": 1e300}, "must cover"),
        ({"sample_rate_hz": 100_000}, "must cover"),
        ({"sweeps_per_row": 0.5}, "whole number"),
    ],
)
def test_a_bad_file_is_refused_by_name(replay, changes, complaint):
    status, output, error = replay(**changes)
    assert (status, output) == (2, "") and "ear.npz" in error and complaint in error


def test_a_pickle_is_refused_without_being_run(replay, tmp_path):
    class MakesAFolder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    status, _, error = replay(level_db=np.array([MakesAFolder()]))
    assert status == 2 and "level_db is pickled" in error and not (tmp_path / "ran").exists()


def test_a_missing_cut_or_foreign_file_is_refused(cli, replay, tmp_path):
    replay()
    path = tmp_path / "ear.npz"
    for content in (path.read_bytes()[:5000], b"level_db,0,1\n", b""):
        path.write_bytes(content)
        status, _, error = cli("replay", path)
        assert status == 2 and "not an .npz file" in error
    assert "no such file" in cli("replay", tmp_path)[2]
