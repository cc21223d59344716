"""Training runs here at a sliver of its effort: they check the path, not the accuracy."""

import dataclasses

import pytest
from torch import nn

from abr_edge import Analyzer, InputError
from abr_edge.formats.table_writer import as_table
from abr_edge_export.commands import train
from abr_edge_models.simulator import mouse_series
from tests import drawn


class Own(nn.Module):
    """Plain torch layers, as a researcher would write them."""

    def __init__(self, settings):
        super().__init__()
        self.body = nn.Sequential(
            nn.Conv1d(4, 8, 5, padding="same", dilation=2), nn.BatchNorm1d(8), nn.ReLU()
        )
        self.heat = nn.Conv1d(8, len(settings.waves), 3, padding=1)
        self.logits = nn.Conv1d(8, 3 + len(settings.waves), settings.length)

    def forward(self, x):
        x = self.body(x)
        return self.heat(x), self.logits(x)


@pytest.fixture(autouse=True)
def _no_real_data(monkeypatch):
    monkeypatch.delenv("ABR_EDGE_DATA", raising=False)


@pytest.fixture
def reviewed(tmp_path):
    mice = [dataclasses.replace(mouse_series(n, 20 + 5 * n), subject=f"m{n}") for n in range(8)]
    (tmp_path / "reviewed.csv").write_text(as_table(mice))
    return tmp_path / "reviewed.csv"


def test_a_seed_repeats_a_run(cli, tmp_path):
    packs = []
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli("train", "-o", tmp_path / name, "--seed", seed, "--effort", 0.002)[0] == 0
        packs.append(Analyzer(model=tmp_path / name).sha256)
    assert packs[0] == packs[1] != packs[2]
    assert "--force" in cli("train", "-o", tmp_path / "a")[2]


def test_a_researchers_own_network_reaches_the_c_engine(cli, tmp_path):
    own = ("--architecture", f"{__name__}:Own")
    assert cli("train", "-o", tmp_path / "a", "--effort", 0.004, *own)[0] == 0
    assert cli("export", tmp_path / "a", "-o", tmp_path / "b", *own)[0] == 0
    results = [
        Analyzer(engine=e, model=tmp_path / "b").analyze(drawn.draw()) for e in ("native", "onnx")
    ]
    assert results[0] == results[1]
    assert Analyzer(model=tmp_path / "b").settings.version == 1  # it has that version's logits


@pytest.mark.parametrize("name", ["darahem", "darahem2025"])
def test_darahems_network_trains_and_exports_to_onnx_and_tflite(cli, tmp_path, name):
    status, out, err = cli("train", "-o", tmp_path, "--architecture", name, "--effort", 0.001)
    assert (status, out.count(" ok\n")) == (0, 8)
    assert "pack holds settings only" in err
    assert len(Analyzer(engine="onnx", model=tmp_path).analyze(drawn.draw()).levels) == 9
    with pytest.raises(InputError, match="--engine onnx"):
        Analyzer(model=tmp_path)


def test_fine_tuning_reports_on_subjects_that_it_never_saw(cli, tmp_path, reviewed, monkeypatch):
    from abr_edge_models.training import recipe

    seen, fine_tune = set(), recipe.fine_tune

    def watched(plan, trained, data):
        seen.update(series.subject for series in data.series)
        return fine_tune(plan, trained, data)

    monkeypatch.setattr(recipe, "fine_tune", watched)
    status, out, _ = cli(
        "train", "--from", "mouse", "--data", reviewed, "-o", tmp_path / "site", "--effort", 0.02
    )
    left_out = set(out.split("Left out of this training: ")[1].splitlines()[0].split(", "))
    assert (status, len(seen), len(left_out), seen & left_out) == (0, 6, 2, set())
    assert "Before: 2 subjects" in out
    assert "After: 2 subjects" in out
    adapted = Analyzer(model=tmp_path / "site")
    assert adapted.sha256 != Analyzer("mouse").sha256
    assert adapted.analyze(drawn.draw(drawn.mouse)).threshold.level_db == 30


def test_licensed_only_refuses_to_train_on_nothing_of_a_users_table(cli, tmp_path, reviewed):
    arguments = ("--species", "mouse", "--data", reviewed, "--licensed-only")
    status, _, err = cli("train", "-o", tmp_path / "model", *arguments)
    assert (status, "rows with no source" in err, "name a source" in err) == (2, True, True)


@pytest.mark.parametrize("seed", range(5))
def test_the_subjects_left_out_have_their_share_of_thresholds(seed):
    series = [
        dataclasses.replace(drawn.draw(), subject=f"m{n}", threshold_db=30 if n < 8 else None)
        for n in range(40)
    ]
    left_out = train._left_out(series, seed)
    assert (len(left_out), sum(int(name[1:]) < 8 for name in left_out)) == (10, 2)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (("--from", "mouse"), "--data"),
        (("--architecture", "huge"), "compact, darahem"),
        (("--from", "human", "--data", "x.csv", "--licensed-only"), "human-licensed"),
        (("--seed", -1), "0 or more"),
    ],
)
def test_bad_requests_are_refused_at_once(cli, tmp_path, arguments, remedy):
    status, _, err = cli("train", "-o", tmp_path / "model", *arguments)
    assert (status, remedy in err) == (2, True)


def test_without_the_extra_it_says_what_to_install(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert '".[train]"' in cli("train", "-o", tmp_path)[2]
