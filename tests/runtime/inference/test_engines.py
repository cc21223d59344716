import json
import pickle
import subprocess
import sys
import venv

import numpy as np
import pytest

import abr_edge
from abr_edge import Analyzer, InputError
from abr_edge.formats.table_writer import as_table
from abr_edge.inference import library
from abr_edge.inference.core import Core
from abr_edge.inference.engines import onnx
from abr_edge.inference.resources import released_model
from tests import drawn

pytestmark = pytest.mark.extras


@pytest.fixture(scope="module", params=["human", "mouse"])
def study(request, data, real_series):
    mice = (data / "mouse" / name for name in ("labelled.csv", "noise.csv"))
    series = (
        real_series if request.param == "human" else [s for p in mice for s in abr_edge.read(p)]
    )
    return request.param, series, [Analyzer(request.param).analyze(one) for one in series]


@pytest.mark.parametrize(
    ("engine", "provider"),
    [("onnx", "cpu"), ("tflite", "reference"), *(("native", k) for k in library.kernels())],
)
def test_every_engine_gives_the_same_results_on_the_real_data(study, engine, provider):
    species, series, expected = study
    analyzer = Analyzer(species, engine, provider=provider)
    assert [analyzer.analyze(one) for one in series] == expected


def test_xnnpack_rounds_differently_but_agrees_closely(study):
    species, series, expected = study
    analyzer = Analyzer(species, "tflite", provider="xnnpack")
    results = [analyzer.analyze(one) for one in series]
    pairs = zip(results, expected, strict=True)
    same = [
        a.present == b.present for x, y in pairs for a, b in zip(x.levels, y.levels, strict=True)
    ]
    print(f"{species}: {sum(same)}/{len(same)} levels")
    assert np.mean(same) >= 0.99


def test_onnx_does_not_saturate_on_avx2_without_vnni(tool, tmp_path, real_series, analyzer):
    tensors = np.concatenate([analyzer.network_inputs(s)["waveform"] for s in real_series])
    extremes = np.random.default_rng(0).choice([-128, 127], (10, *tensors.shape[1:]))
    np.save(tmp_path / "inputs.npy", tensors := np.concatenate([tensors, extremes.astype(np.int8)]))
    program = """
import numpy, abr_edge.inference.library
assert abr_edge.inference.library.kernels()[0] == "avx2"
run = abr_edge.Analyzer(engine="onnx").run_network
numpy.save("outputs.npy", [run("waveform", tensor) for tensor in numpy.load("inputs.npy")])
"""
    command = [tool("qemu-x86_64"), "-cpu", "Haswell", sys.executable, "-c", program]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    expected = [analyzer.run_network("waveform", tensor) for tensor in tensors]
    np.testing.assert_array_equal(np.load(tmp_path / "outputs.npy"), expected)


@pytest.mark.parametrize(
    ("engine", "module", "package"),
    [("onnx", "onnxruntime", "onnxruntime"), ("tflite", "ai_edge_litert", "ai-edge-litert")],
)
def test_a_missing_package_says_what_to_install(monkeypatch, engine, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=f"pip install {package}"):
        Analyzer(engine=engine)


def test_a_missing_provider_never_falls_back(monkeypatch):
    onnxruntime = onnx.load_runtime()
    with pytest.raises(InputError, match="onnxruntime-gpu"):
        Analyzer(engine="onnx", provider="CUDAExecutionProvider")
    # A GPU build with no driver lists CUDA, and then quietly opens the session on the CPU.
    session = onnxruntime.InferenceSession
    cuda, cpu = "CUDAExecutionProvider", "CPUExecutionProvider"
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: [cuda, cpu])
    monkeypatch.setattr(
        onnxruntime, "InferenceSession", lambda m, *_, **__: session(m, None, [cpu])
    )
    with pytest.raises(InputError, match="could not start CUDA"):
        Analyzer(engine="onnx", provider="cuda")


def test_a_provider_that_cannot_run_every_node_is_an_error(monkeypatch):
    """Every build lists Azure's provider, which takes no node of ours and so reaches nothing."""
    monkeypatch.setattr(onnx, "_REMOTE", "")
    with pytest.raises(InputError, match="cannot run every node"):
        Analyzer(engine="onnx", provider="azure")


@pytest.mark.parametrize("engine", ["onnx", "tflite"])
def test_an_analyzer_on_another_engine_pickles(engine):
    analyzer = Analyzer(engine=engine, precision="float")
    assert pickle.loads(pickle.dumps(analyzer)).analyze(drawn.draw()) == analyzer.analyze(
        drawn.draw()
    )


def test_tflite_runtime_works_with_numpy_1_and_explains_numpy_2(tmp_path, wheel, cli):
    if sys.version_info >= (3, 12) or sys.platform != "linux":
        pytest.skip("tflite-runtime 2.14 has wheels only for Linux and Python up to 3.11")
    venv.create(tmp_path / "old", with_pip=True)
    python, table = tmp_path / "old/bin/python", tmp_path / "ear.csv"
    table.write_text(as_table([drawn.draw()]))
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    analyze = [python, "-m", "abr_edge", "analyze", table, "--engine", "tflite", "--json"]

    subprocess.run([*install, wheel, "tflite-runtime==2.14.0", "numpy<2"], check=True)
    for species in ("human", "mouse"):
        expected = json.loads(cli("analyze", table, "--json", "--species", species)[1])["series"]
        command = [*analyze, "--species", species]
        assert json.loads(subprocess.check_output(command))["series"] == expected
        subprocess.run([*command, "--precision", "float"], check=True, capture_output=True)

    subprocess.run([*install, "numpy>=2"], check=True)
    refused = subprocess.run(analyze, capture_output=True, text=True, check=False)
    assert refused.returncode == 2
    assert "only with NumPy 1" in refused.stderr
    assert "pip install ai-edge-litert" in refused.stderr


def test_bench_times_what_is_there_and_lists_what_is_not(cli, tmp_path):
    report = tmp_path / "bench.json"
    status, table, _ = cli("bench", "--seconds", 0.01, "--budget-ms", 1e-6, "-o", report)
    document = json.loads(report.read_text())
    rows = {(row["engine"], row["provider"], row["precision"]): row for row in document["results"]}
    assert status == 0
    assert {
        ("native", "portable", "int8"),
        ("onnx", "cpu", "float"),
        ("tflite", "xnnpack", "int8"),
    } < {*rows}
    for row in rows.values():
        assert (
            0 < row["series"]["median_ms"] <= row["series"]["p99_ms"] <= row["series"]["worst_ms"]
        )
        assert not row["within_budget"]
        assert [batch["batch_size"] for batch in row["batches"]] == [1, 16, 256]
        assert f"{row['batches'][-1]['waveforms_per_second']:,.0f}" in table
    pack = released_model("human") / "model.abrpack"
    assert rows["native", "portable", "int8"]["model_bytes"] == pack.stat().st_size
    assert document["cpu"] in table
    assert "Unavailable: onnx cuda" in table


@pytest.mark.parametrize("size", ["0", "-1", "1.5", "4097", "many"])
def test_bench_refuses_a_batch_size_that_it_cannot_run(size, cli):
    status, _, error = cli("bench", "--batch-sizes", size)
    assert status == 2 and "from 1 to 4096" in error


def test_a_batch_gives_each_input_its_own_outputs():
    core = Core((released_model("human") / "model.abrpack").read_bytes())
    shape = (3, *core.settings.input_shape("waveform"))
    batch = np.random.default_rng(0).integers(-128, 128, shape, np.int8)
    outputs = core.run_each("waveform", batch)
    assert np.array_equal(outputs, [core.run("waveform", tensor) for tensor in batch])
    assert not np.array_equal(outputs[0], outputs[1])
