from abr_edge.inference.resources import released_model
from benchmarks import ethos


def test_every_released_network_maps_wholly_to_an_ethos_u55():
    for name, mapping in ethos.released_mappings().items():
        assert mapping.npu_operators > 0 and mapping.cpu_operators == 0, name


def test_a_float_network_is_seen_not_to():
    assert ethos.compile_for_npu(released_model("human") / "threshold.float.tflite").cpu_operators
