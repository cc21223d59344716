"""The speed benchmark calls the C library itself, so it must follow the binding."""

from benchmarks.speed import contenders


def test_the_native_contender_runs_and_its_overhead_computes_nothing():
    contender = contenders.native("human", "waveform", "portable")
    assert contender.run() == 0 and contender.overhead() != 0
