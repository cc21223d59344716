"""The packs and a checkpoint of release 0.1, and what that release answered with them."""

import json
import struct
from dataclasses import replace
from pathlib import Path

import pytest

from abr_edge import Analyzer, InputError
from abr_edge.formats.table_writer import as_table
from abr_edge.inference.core import Core
from abr_edge_models.checkpoint import load_checkpoint
from abr_edge_models.simulator import adult_series
from tests import drawn

HERE = Path(__file__).parent


@pytest.mark.parametrize("species", ["human", "mouse"])
def test_a_pack_passes_its_self_test_and_answers_as_before(species):
    analyzer = Analyzer(model=HERE / species)
    result = analyzer.analyze(drawn.draw(getattr(drawn, species)))
    before = json.loads((HERE / species / "answer.json").read_text())
    assert (analyzer.settings.version, result.threshold.level_db) == (1, before["threshold_db"])
    probabilities = [level.probability for level in result.levels]
    assert probabilities == pytest.approx(before["probabilities"], abs=1e-5)
    latencies_ms = drawn.latencies(result, analyzer.settings.key_wave).values()
    assert list(latencies_ms) == pytest.approx(before["latencies_ms"], abs=1e-4)
    assert result.threshold.absent_db == 20


@pytest.mark.parametrize("species", ["human", "mouse"])
def test_16_levels_fit_in_the_memory_that_released_programs_give(species):
    for pack in (HERE / species / "model.abrpack", Analyzer(species).files[0]):
        assert Core(pack.read_bytes()).state_size(16) <= 25 * 1024


def test_a_checkpoint_exports_and_fine_tunes_as_version_1(cli, tmp_path):
    assert load_checkpoint(HERE / "human").settings == Analyzer(model=HERE / "human").settings
    assert cli("export", HERE / "human", "-o", tmp_path / "again")[0] == 0
    people = [replace(adult_series(seed), subject=f"p{seed}") for seed in range(4)]
    (tmp_path / "site.csv").write_text(as_table(people))
    adapt = ("--from", HERE / "human", "--data", tmp_path / "site.csv", "--effort", 0.02)
    assert cli("train", *adapt, "-o", tmp_path / "site")[0] == 0
    for folder in ("again", "site"):
        analyzer = Analyzer(model=tmp_path / folder)
        assert analyzer.settings.version == 1
        assert analyzer.analyze(drawn.draw()).threshold.level_db == 30


def test_a_pack_of_a_later_version_is_refused_as_such(tmp_path):
    pack = bytearray(Analyzer().files[0].read_bytes())
    struct.pack_into("<I", pack, 4, 3)
    (tmp_path / "model.abrpack").write_bytes(pack)
    with pytest.raises(InputError, match=r"later version.*upgrade abr-edge"):
        Analyzer(model=tmp_path)
