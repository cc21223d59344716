import dataclasses
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from abr_edge import Analyzer, InputError, Level, Series, Wave, Waveform, measures
from abr_edge.inference.pack import build_pack, read_settings
from abr_edge.inference.resources import released_model
from abr_edge_models.species import SPECIES
from tests import drawn

GOOD = drawn.draw(levels_db=(60,)).waveforms[0]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"samples": np.r_[GOOD.samples, np.nan]}, "NaN"),
        ({"samples": np.r_[np.inf, GOOD.samples]}, "infinite"),
        ({"samples": GOOD.samples * 1e300}, "too large"),
        ({"samples": GOOD.samples[:100]}, "covers 0 to 5 ms.*at least 8 ms"),
        ({"samples": []}, "window"),
        ({"start_ms": 6}, "starts too late"),
        ({"start_ms": np.nan}, "window"),
        ({"sample_rate_hz": 20}, "it is 20 Hz"),
        ({"sample_rate_hz": 0}, "sample rate"),
        ({"sample_rate_hz": 1e300}, "sample rate"),
        ({"level_db": np.nan}, "level"),
        ({"unit": "arbitrary"}, "mixes"),
    ],
)
def test_a_bad_waveform_is_refused_by_place_and_cause(analyzer, change, cause):
    bad = dataclasses.replace(GOOD, origin="ear.csv, line 3", **change)
    with pytest.raises(InputError, match=f"^ear.csv, line 3: .*{cause}"):
        analyzer.analyze(Series([GOOD, bad]))


def test_limits_on_a_series(analyzer):
    with pytest.raises(InputError, match="no waveforms"):
        analyzer.analyze(Series([]))
    many = [dataclasses.replace(GOOD, level_db=n / 4) for n in range(257)]
    assert len(analyzer.analyze(Series(many[:256])).levels) == 256
    with pytest.raises(InputError, match="limit is 256 levels"):
        analyzer.analyze(Series(many))


@given(st.lists(st.floats(-1e9, 1e9, width=32), min_size=40, max_size=120), st.integers(-30, 5))
def test_any_finite_samples_give_finite_results(analyzer, samples, exponent):
    rows = np.array([samples, samples[::-1]]) * 10.0**exponent
    result = analyzer.analyze(Series([Waveform(80 - i, row, 5000) for i, row in enumerate(rows)]))
    for level in result.levels:
        assert 0 <= level.probability <= 1
        assert all(
            0 <= w.latency_ms <= 21 and 0 <= w.amplitude_uv < 1e16 for w in level.waves.values()
        )


@given(st.data())
def test_a_damaged_pack_is_refused(tmp_path_factory, data):
    pack = bytearray((released_model("human") / "model.abrpack").read_bytes())
    at = data.draw(st.integers(0, 200) | st.integers(0, len(pack) - 1))
    if data.draw(st.booleans()):
        pack[at] ^= 1 << data.draw(st.integers(0, 7))
    else:
        del pack[at:]
    folder = tmp_path_factory.mktemp("model")
    (folder / "model.abrpack").write_bytes(pack)
    with pytest.raises(InputError, match=r"model\.abrpack: .*model pack"):
        Analyzer(model=folder)


@pytest.mark.parametrize("engine", ["onnx", "tflite"])
@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.extras
def test_a_damaged_network_file_is_refused(tmp_path, engine, listed):
    folder = shutil.copytree(released_model("human"), tmp_path / "model")
    file = folder / f"waveform.int8.{engine}"
    content = bytearray(file.read_bytes())
    content[20_000] ^= 1
    file.write_bytes(content if listed else content[:100])
    if not listed:
        (folder / "SHA256SUMS").unlink()
    with pytest.raises(InputError, match=file.name):
        Analyzer(engine=engine, model=folder)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"species": "cat"}, "use human or mouse,"),
        ({"engine": "torch"}, "native, onnx, tflite"),
        ({"provider": "z80"}, "portable"),
        ({"precision": "float"}, "use int8"),
        ({"threads": 4}, "onnx and tflite"),
        ({"model": "nowhere"}, "human, human-licensed, mouse, .*abr-edge export"),
        ({"model": "./human-licensed"}, "No such file"),
        ({"species": "mouse", "model": "human-licensed"}, "for human, not mouse"),
        ({"species": "mouse", "model": released_model("human")}, "for human, not mouse"),
    ],
)
def test_a_wrong_choice_lists_the_right_ones(arguments, remedy):
    with pytest.raises(InputError, match=remedy):
        Analyzer(**arguments)


def test_a_released_model_opens_by_name_unless_a_path_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    licensed = Analyzer(model="human-licensed")
    assert (licensed.species, licensed.files[0].parent.name) == ("human", "human-licensed")
    shutil.copytree(released_model("mouse"), "human-licensed")
    assert Analyzer(model="human-licensed").species == "mouse"


@pytest.mark.parametrize(
    "engine",
    ["native", *(pytest.param(name, marks=pytest.mark.extras) for name in ("onnx", "tflite"))],
)
def test_threads_can_share_an_analyzer(engine):
    analyzer, ears = Analyzer(engine=engine), [drawn.draw(seed=seed) for seed in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(analyzer.analyze, ears)) == [analyzer.analyze(ear) for ear in ears]


@pytest.mark.parametrize("species", SPECIES)
def test_settings_survive_the_pack_and_are_the_released_ones(species):
    assert (
        read_settings(build_pack(SPECIES[species]))
        == SPECIES[species]
        == Analyzer(species).settings
    )


def test_measures_between_waves_and_against_level(analyzer):
    def level(db):
        waves = {"I": Wave(2 - db / 100, 0.25, 0), "V": Wave(8 - db / 40, db / 160, 0)}
        return Level(db, True, 1, waves)

    assert measures.intervals_ms(level(80)) == {"I-V": pytest.approx(4.8)}
    assert measures.amplitude_ratios(level(80)) == {"V/I": 2}
    result = dataclasses.replace(analyzer.analyze(Series([GOOD])), levels=[level(80), level(60)])
    assert measures.slopes(result) == {}
    result = dataclasses.replace(result, levels=[*result.levels, level(30)])
    expected = {"latency_ms_per_db": -1 / 40, "amplitude_uv_per_db": 1 / 160}
    assert measures.slopes(result)["V"] == pytest.approx(expected)
