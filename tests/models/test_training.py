import dataclasses

import numpy as np
import pytest
import torch

from abr_edge import Series
from abr_edge_export.trace import trace
from abr_edge_models.networks import darahem
from abr_edge_models.simulator import RealNoise
from abr_edge_models.species import SPECIES
from abr_edge_models.training import harvest, losses, stages
from abr_edge_models.training.augment import augment
from abr_edge_models.training.data import (
    UNLICENSED_SOURCES,
    TrainingData,
    load_data,
    source,
    standard_files,
)
from abr_edge_models.training.examples import Example, draw, waveform_dataset
from tests import drawn

HUMAN = SPECIES["human"]


def marked():
    waveforms = [
        dataclasses.replace(w, present=True, latencies_ms={"V": drawn.wave_v_ms(w.level_db)})
        for w in drawn.draw(levels_db=(80, 60, 40), noise_uv=0).waveforms
    ]
    return Series(waveforms)


def test_targets_point_at_the_peak_of_the_cores_input():
    dataset = waveform_dataset(HUMAN, [Example(marked())])
    assert dataset.positions[:, 2] == pytest.approx(dataset.inputs[..., 0].argmax(1), abs=0.7)
    assert np.isnan(dataset.positions[:, :2]).all()
    assert (dataset.logits[:, :3] == [1, 0, 0]).all()


def test_augmentation_moves_the_marks_with_the_waves():
    rng, marks_ms, errors_ms = np.random.default_rng(0), [], []
    for _ in range(100):
        for w in augment(rng, marked(), HUMAN, RealNoise()).waveforms:
            if w.present:
                near = np.abs(w.times_ms - w.latencies_ms["V"]) < 0.8
                marks_ms.append(w.latencies_ms["V"])
                errors_ms.append(abs(w.times_ms[near][w.samples[near].argmax()] - marks_ms[-1]))
    assert np.ptp(marks_ms) > 3
    assert np.median(errors_ms) < 0.06


def test_only_clear_levels_are_transplanted_and_only_noise_is_harvested():
    mice = [drawn.draw(drawn.mouse, seed=seed) for seed in range(20)]
    hearing = [drawn.draw(drawn.mouse, levels_db=(80, 70, 60, 50), seed=seed) for seed in range(20)]
    assert {len(donor.rows) for donor in harvest.donors(mice)} == {5}
    assert harvest.real_noise(TrainingData(mice), SPECIES["mouse"]).recordings
    assert not harvest.real_noise(TrainingData(hearing), SPECIES["mouse"]).recordings


@pytest.mark.parametrize(("species", "kept"), [("human", {"wang"}), ("mouse", {"wang", "epl"})])
def test_the_licensed_variant_keeps_only_sources_with_a_licence(data, species, kept):
    everything = load_data(SPECIES[species], *standard_files(data, species))
    licensed = everything.without_sources(UNLICENSED_SOURCES)
    assert ({source(series) for series in licensed.series}, len(licensed.eeg_spectra)) == (kept, 0)
    dataset = waveform_dataset(
        SPECIES[species], draw(np.random.default_rng(0), SPECIES[species], everything, 100)
    )
    assert 0.2 < np.nanmean(dataset.logits[:, 0]) < 0.8


@pytest.mark.parametrize(
    ("name", "at_3"), [("mse", 9), ("mae", 3), ("sigmoid", 4.5), ("exponential", 6)]
)
def test_the_papers_losses_at_their_margin(name, at_3):
    positions = torch.tensor([[128.0], [torch.nan]])
    assert losses.regression_loss(name, torch.zeros(2, 1, 1), positions, 250) == pytest.approx(at_3)


def test_darahems_network_has_the_papers_size_and_stages(monkeypatch):
    settings = darahem.adapt(HUMAN)
    network = darahem.DarahemNetwork(settings)
    graph = trace(network, settings.input_shape("waveform"), settings.output_shapes("waveform"))
    assert graph.macs == pytest.approx(188e6, rel=0.02)
    assert sum(p.numel() for p in network.parameters()) == pytest.approx(3.5e6, rel=0.02)
    assert {node.dilation for node in graph.nodes} == {1, 2, 4, 8}

    changes, fit = [], stages.fit

    def watched(*arguments, **options):
        before = {name: value.clone() for name, value in network.state_dict().items()}
        fit(*arguments, **options | {"batch_size": 2})
        after = network.state_dict()
        changes.append(
            {name.split(".")[0] for name in after if (after[name] != before[name]).any()}
        )

    monkeypatch.setattr(stages, "fit", watched)
    stages.train_in_stages(network, waveform_dataset(settings, [Example(marked())]), "mae", 1)
    latency, presence = {"backbone", "shared", "regressor"}, {"branch", "classifier"}
    assert changes == [latency, presence, latency | presence]
