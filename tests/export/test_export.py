import dataclasses
import json
import pickle
import re
import struct

import numpy as np
import onnx
import pytest
import torch
from ai_edge_litert import schema_py_generated as schema
from ai_edge_litert.interpreter import Interpreter
from torch import nn

from abr_edge import Analyzer, InputError
from abr_edge.formats.table_writer import as_table
from abr_edge.inference.pack import NETWORKS
from abr_edge.inference.resources import released_model
from abr_edge_export import folder as exporter
from abr_edge_export.trace import trace
from abr_edge_models.checkpoint import load_checkpoint
from abr_edge_models.simulator import adult_series
from abr_edge_models.species import SPECIES
from abr_edge_models.training.loop import predict
from tests import drawn

RELEASED = released_model("human")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_export_gives_the_same_bytes_and_prints_its_checks(cli, tmp_path):
    table = tmp_path / "ear.csv"
    table.write_text(as_table([adult_series(1)]))
    status, out, _ = cli("export", RELEASED, "-o", tmp_path / "a", "--data", table)
    assert (status, cli("export", RELEASED / "weights.safetensors", "-o", tmp_path / "b")[0]) == (
        0,
        0,
    )
    files = contents(tmp_path / "a")
    assert files == contents(tmp_path / "b")
    assert len(re.findall(r"1/1 +ok$", out, re.MULTILINE)) == 10
    words = re.findall(r"0x(\w{8}),", files["abr_model_pack.c"].decode())
    assert struct.pack(f"<{len(words)}I", *(int(w, 16) for w in words)) == files["model.abrpack"]


@pytest.mark.parametrize("species", SPECIES)
def test_the_released_files_are_of_the_released_weights_and_within_budget(species):
    checkpoint, analyzer = load_checkpoint(released_model(species)), Analyzer(species)
    real = Analyzer(species, "onnx", precision="float")
    for name, tensors in analyzer.network_inputs(drawn.draw(getattr(drawn, species))).items():
        network, settings = checkpoint.networks[name], checkpoint.settings
        expected = predict(network, tensors)
        np.testing.assert_allclose(
            [real.run_network(name, t) for t in tensors], expected, atol=1e-3
        )
        int8 = np.array([analyzer.run_network(name, tensor) for tensor in tensors])
        assert np.abs(int8 - expected)[np.abs(expected) < 8].mean() < 0.3
        assert trace(network, settings.input_shape(name), settings.output_shapes(name)).macs < 1e6


@pytest.mark.parametrize("precision", ["int8", "float"])
@pytest.mark.parametrize("network", NETWORKS)
def test_files_carry_names_and_settings(network, precision):
    outputs = list(SPECIES["human"].output_shapes(network))
    model = onnx.load(RELEASED / f"{network}.{precision}.onnx")
    onnx.checker.check_model(model, full_check=True)
    assert [port.name for port in (*model.graph.input, *model.graph.output)] == ["input", *outputs]
    content = (RELEASED / f"{network}.{precision}.tflite").read_bytes()
    signature = Interpreter(model_content=content).get_signature_list()["serving_default"]
    assert signature == {"inputs": ["input"], "outputs": outputs}
    flat = schema.ModelT.InitFromPackedBuf(content)
    metadata = json.loads(bytes(flat.buffers[flat.metadata[0].buffer].data))
    assert metadata == json.loads(model.metadata_props[0].value)
    assert (metadata["rate_hz"], metadata["start_ms"], metadata["input_scale"]) == (
        8000,
        0.5,
        1 / 64,
    )


@pytest.mark.parametrize("network", NETWORKS)
def test_quantization_is_static_and_fully_integer(network):
    graph = onnx.load(RELEASED / f"{network}.int8.onnx").graph
    constants, makers = {c.name for c in graph.initializer}, {n.output[0]: n for n in graph.node}
    for node in graph.node:
        assert "Dynamic" not in node.op_type
        assert "Integer" not in node.op_type
        assert node.op_type != "QuantizeLinear" or set(node.input[1:]) <= constants
        assert node.op_type != "Conv" or {makers[i].op_type for i in node.input} == {
            "DequantizeLinear"
        }
    interpreter = Interpreter(str(RELEASED / f"{network}.int8.tflite"))
    assert {tensor["dtype"] for tensor in interpreter.get_tensor_details()} == {np.int8, np.int32}


class Forked(nn.Module):
    def __init__(self):
        super().__init__()
        self.conv, self.culprit = nn.Conv1d(4, 4, 1), nn.ReLU()

    def forward(self, x):
        y = self.conv(x)
        return self.culprit(y) + y


@pytest.mark.parametrize(
    "layer",
    [
        nn.GELU(),
        nn.MaxPool1d(3, 2, padding=1),
        nn.MaxPool1d(2, ceil_mode=True),
        nn.AvgPool1d(3, 1, padding=1),
        nn.Conv1d(4, 4, 1, groups=2),
        nn.BatchNorm1d(4),
        Forked(),
    ],
)
def test_a_layer_that_cannot_be_written_is_named(layer):
    network = nn.Sequential()
    network.add_module("body" if isinstance(layer, Forked) else "culprit", layer)
    with pytest.raises(InputError, match=r"layer `\S*culprit`.*use only Conv1d"):
        trace(network, (64, 4), {"logits": (64, 4)})


def test_a_file_outside_its_tolerance_fails_and_nothing_is_written(cli, tmp_path, monkeypatch):
    def faulty(graph, int8, metadata):
        nodes = tuple(dataclasses.replace(node, bias=node.bias + 0.05) for node in graph.nodes)
        return exporter.write_onnx(dataclasses.replace(graph, nodes=nodes), int8, metadata)

    monkeypatch.setitem(exporter.WRITERS, "onnx", faulty)
    status, out, err = cli("export", RELEASED, "-o", tmp_path / "model")
    assert (status, out.count("FAILED")) == (2, 2)
    assert "waveform.float.onnx, threshold.float.onnx: outside tolerance" in err
    assert not (tmp_path / "model").exists()


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize(
    "save", [torch.save, lambda value, path: path.write_bytes(pickle.dumps(value))]
)
def test_a_pickle_is_never_opened(cli, tmp_path, save):
    save(Trap(tmp_path / "sprung"), tmp_path / "weights.pt")
    status, _, err = cli("export", tmp_path / "weights.pt", "-o", tmp_path / "model")
    assert (status, "never opened" in err) == (2, True)
    assert not (tmp_path / "sprung").exists()


def test_a_checkpoint_cannot_choose_a_module_to_import(tmp_path):
    renamed = dataclasses.replace(load_checkpoint(RELEASED), architecture="antigravity:fly")
    (tmp_path / "weights.safetensors").write_bytes(renamed.to_bytes())
    with pytest.raises(InputError, match="name it with --architecture"):
        load_checkpoint(tmp_path)
