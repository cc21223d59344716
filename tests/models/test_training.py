import dataclasses

import numpy as np
import pytest
import torch

from abr_edge import Series
from abr_edge.review.labels import has_labels
from abr_edge_export.trace import trace
from abr_edge_models.networks import darahem
from abr_edge_models.networks.darahem2025 import Darahem2025Network
from abr_edge_models.simulator import RealNoise
from abr_edge_models.species import SPECIES
from abr_edge_models.training import harvest, losses, stages
from abr_edge_models.training.augment import augment
from abr_edge_models.training.data import (
    TrainingData,
    load_data,
    source,
    standard_files,
)
from abr_edge_models.training.datasets import waveform_dataset
from abr_edge_models.training.examples import Example, draw, with_single_levels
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
    assert (dataset.logits[:, :4] == [1, 0, 0, 0]).all()


def test_augmentation_moves_the_marks_with_the_waves():
    rng, marks_ms, errors_ms = np.random.default_rng(0), [], []
    for _ in range(100):
        for w in augment(rng, marked(), HUMAN, RealNoise()).waveforms:
            if w.present:
                near = np.abs(w.times_ms - w.latencies_ms["V"]) < 0.8
                marks_ms.append(w.latencies_ms["V"])
                errors_ms.append(abs(w.times_ms[near][w.samples[near].argmax()] - marks_ms[-1]))
    assert np.ptp(marks_ms) > 2
    assert np.median(errors_ms) < 0.06


def test_only_clear_levels_are_transplanted_and_only_noise_is_harvested():
    mice = [drawn.draw(drawn.mouse, seed=seed) for seed in range(20)]
    hearing = [drawn.draw(drawn.mouse, levels_db=(80, 70, 60, 50), seed=seed) for seed in range(20)]
    assert {len(donor.rows) for donor in harvest.donors(mice)} == {5}
    assert harvest.real_noise(TrainingData(mice), SPECIES["mouse"]).recordings
    assert not harvest.real_noise(TrainingData(hearing), SPECIES["mouse"]).recordings


@pytest.mark.parametrize(
    ("species", "kept"), [("human", {"wang", "earndb"}), ("mouse", {"wang", "epl"})]
)
def test_the_licensed_variant_keeps_only_sources_with_a_licence(data, species, kept):
    everything = load_data(SPECIES[species], *standard_files(data, species))
    licensed = everything.licensed()
    assert ({source(series) for series in licensed.series}, len(licensed.eeg_spectra)) == (kept, 0)
    hearing = [s for s in licensed.series if source(s) == "earndb" and s.session != "noise"]
    assert not any(has_labels(series, "V") for series in hearing)
    dataset = waveform_dataset(
        SPECIES[species], draw(np.random.default_rng(0), SPECIES[species], everything, 100)
    )
    assert 0.2 < np.nanmean(dataset.logits[:, 0]) < 0.8


def test_a_source_is_licensed_only_if_it_is_listed_or_named():
    names = ("wang", "uheal", "our-clinic", "")
    data = TrainingData([drawn.changed(drawn.draw(), extra={"source": name}) for name in names])
    assert [source(series) for series in data.licensed().series] == ["wang"]
    assert [source(s) for s in data.licensed(["our-clinic"]).series] == ["wang", "our-clinic"]


def test_the_chinchillas_and_the_refiltered_copy_stay_out_of_training(data):
    tables = [table for species in SPECIES for table in standard_files(data, species)[0]]
    assert {table.parent.name for table in tables} == {"human", "mouse"}
    assert not any("refiltered" in table.name for table in tables)


def test_only_levels_that_agree_are_model_labelled():
    labelled = harvest.clear_levels(drawn.draw(levels_db=range(80, -1, -5), end_ms=20))
    assert all(w.present for w in labelled.waveforms)
    assert 30 <= min(w.level_db for w in labelled.waveforms) <= 50
    assert harvest.clear_levels(drawn.draw(levels_db=(20, 15, 10, 5), end_ms=20)) is None


def test_scrambled_negatives_keep_a_responses_spectrum_and_lose_its_waves():
    rng, example = np.random.default_rng(0), Example(marked())
    loudest, negative = example.levels[0], list(with_single_levels(rng, [example], 1))[1].levels[0]
    spectra = [np.abs(np.fft.rfft(w.samples))[:-1] for w in (loudest, negative)]
    assert spectra[0] == pytest.approx(spectra[1], abs=1e-9)
    assert (negative.present, negative.latencies_ms) == (False, {})
    assert np.corrcoef(loudest.samples, negative.samples)[0, 1] < 0.7


@pytest.mark.parametrize(
    ("name", "at_3"), [("mse", 9), ("mae", 3), ("sigmoid", 4.5), ("exponential", 6)]
)
def test_the_papers_losses_at_their_margin(name, at_3):
    positions = torch.tensor([[128.0], [torch.nan]])
    assert losses.regression_loss(name, torch.zeros(2, 1, 1), positions, 250) == pytest.approx(at_3)


def count_weights(*modules):
    return sum(weights.numel() for module in modules for weights in module.parameters())


def test_darahem2025_has_the_authors_weights_but_for_our_extra_inputs_and_logits():
    network = Darahem2025Network(darahem.adapt(HUMAN))
    of_two_channels, of_four_logits = 2 * 64 * 7, 4 * (32 + 1)
    assert count_weights(network) == 3_460_354 + of_two_channels + of_four_logits
    assert count_weights(network.branch, network.classifier) == 502_977 + of_four_logits


@pytest.mark.parametrize("build", [darahem.DarahemNetwork, Darahem2025Network])
def test_darahems_network_has_the_papers_size_and_stages(monkeypatch, build):
    settings = darahem.adapt(HUMAN)
    network = build(settings)
    graph = trace(network, settings.input_shape("waveform"), settings.output_shapes("waveform"))
    assert graph.macs == pytest.approx(188e6, rel=0.02)
    assert count_weights(network) == pytest.approx(3.5e6, rel=0.02)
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
