import pytest
import torch

from abr_edge import engines
from abr_edge_export.trace import trace
from abr_edge_export.writers.onnx import write_onnx
from abr_edge_models.training import recipe


@pytest.fixture(scope="session")
def papers_network():
    """Darahem's network in onnxruntime, float, on one thread. Its weights do not affect timing."""
    checkpoint = recipe.start(recipe.Plan(architecture="darahem"))
    shape = checkpoint.settings.input_shape("waveform")
    graph = trace(
        checkpoint.networks["waveform"], shape, checkpoint.settings.output_shapes("waveform")
    )
    run = engines.load("onnx").open_network(write_onnx(graph, None, ""), "cpu", 1)
    tensor = torch.randint(-128, 128, shape, dtype=torch.int8).numpy()
    return lambda: run(tensor)
