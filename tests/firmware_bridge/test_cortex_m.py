"""The bare-metal image on QEMU, driven through its UART."""

import pytest

from benchmarks.firmware import RENEW, board, builds, costs, link, vectors
from benchmarks.live import recorded

KIB = 1024


@pytest.fixture(scope="module")
def folder(tool, tmp_path_factory):
    tool("arm-none-eabi-gcc"), tool("cmake"), tool("qemu-system-arm")
    return board.build(tmp_path_factory.mktemp("cortex-m4"), "human")


def assert_same_replies(image, exchanges):
    answers = board.converse(image, exchanges)
    assert answers[0].reply == exchanges[0].reply, f"the image's model {RENEW}"
    assert [answer.reply for answer in answers] == [exchange.reply for exchange in exchanges]
    assert answers[-1].stack_bytes < 2 * KIB


def test_its_kernels_match_the_definition(folder):
    assert "arm_dsp" in builds.ctest(folder)


def test_the_conformance_vectors_give_the_same_bits(folder, human_pack):
    assert_same_replies(folder / board.LIVE, vectors.conformance_script(human_pack).exchanges)


def test_the_real_series_give_the_same_bits(folder, real_exchanges):
    assert_same_replies(folder / board.PLAIN, real_exchanges)


def test_bad_requests_get_a_status_and_the_board_goes_on(folder, human_pack):
    null, argument, memory_size = link.words(1), link.words(4), link.words(5)
    bad = [
        link.Exchange(link.THRESHOLD, b"", null),
        link.Exchange(link.SWEEPS, link.words(0, 0), null),
        link.Exchange(link.NEXT, b"", null),
        link.Exchange(link.SEARCH, link.words(84), argument),
        link.Exchange(99, b"", argument),
        link.Exchange(link.SERIES, link.words(200), memory_size),
        link.Exchange(link.ADD, link.words(500, *[0] * 20), argument),
    ]
    describe, selftest = link.Script(human_pack).exchanges
    assert_same_replies(folder / board.LIVE, [describe, *bad, selftest])


def test_it_fits_its_budget(folder, human_pack):
    cost = costs.measure(folder / board.PLAIN, human_pack, board.M4)
    assert cost.flash <= 80 * KIB and cost.ram <= 32 * KIB and cost.stack < 2 * KIB
    assert cost.network < cost.waveform <= 1_300_000
    assert cost.macs / 2 < cost.network <= 2 * cost.macs  # smlad does two at best


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("core", [board.M3, board.M55], ids=lambda core: core.name)
def test_the_other_cores_give_the_real_series_the_same_bits(core, real_exchanges, tmp_path):
    assert core.kernels[0] in builds.ctest(board.build(tmp_path, "human", core))
    answers = board.converse(tmp_path / board.PLAIN, real_exchanges, core)
    assert not board.differences(answers, real_exchanges)


def test_live_acquisition_fits_its_budget(folder, human_pack):
    cost = costs.measure_live(folder, human_pack)
    assert 0 < cost.more_ram <= 16 * KIB and cost.stack < 2 * KIB
    assert 320 < cost.mean_sweep["hotelling"] < cost.worst_sweep["hotelling"] <= 50_000
    assert cost.mean_sweep["wang"] <= 50_000


@pytest.mark.usefixtures("folder")
def test_a_real_mouse_gets_the_same_decisions_from_sweeps_to_threshold(data, tmp_path):
    file, experts_db = recorded.read_mice(data)["terc-938"], recorded.EXPERTS_DB["terc-938"]
    threshold_db, different, answers = recorded.on_the_board(tmp_path, file)
    assert abs(threshold_db - experts_db) <= 5 and different == 0
    assert max(answer.instructions for answer in answers if answer.kind == link.SWEEPS) <= 50_000


def test_a_timers_interrupt_feeds_the_stream_example(folder):
    printed = board.run_semihosted(folder / "example_stream", ns_per_instruction=16)
    assert "Threshold: at most 45 dB and over 40 dB" in printed and "0 lost, 0 stale" in printed
    assert "Review" not in printed


def test_a_push_is_short(folder):
    pushes = costs.measure_pushes(folder)
    assert 0 < pushes[1].mean < pushes[256].mean <= pushes[256].worst <= 1500
