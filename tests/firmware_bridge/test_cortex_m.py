"""The bare-metal image on QEMU, driven through its UART."""

import pytest

from benchmarks.firmware import RENEW, board, builds, costs, link, vectors

KIB = 1024


@pytest.fixture(scope="module")
def folder(tool, tmp_path_factory):
    tool("arm-none-eabi-gcc"), tool("cmake"), tool("qemu-system-arm")
    return builds.build(tmp_path_factory.mktemp("cortex-m4"), port="cortex-m4")


def assert_same_replies(image, exchanges):
    answers = board.converse(image, exchanges)
    assert answers[0].reply == exchanges[0].reply, f"the image's model {RENEW}"
    assert [answer.reply for answer in answers] == [exchange.reply for exchange in exchanges]
    assert answers[-1].stack_bytes < 2 * KIB


def test_its_kernels_match_the_definition(folder):
    assert "arm_dsp" in builds.ctest(folder)


def test_the_conformance_vectors_give_the_same_bits(folder, human_pack):
    assert_same_replies(folder / "abr_board.elf", vectors.conformance_script(human_pack).exchanges)


def test_the_real_series_give_the_same_bits(folder, real_exchanges):
    assert_same_replies(folder / "abr_board.elf", real_exchanges)


def test_bad_requests_get_a_status_and_the_board_goes_on(folder, human_pack):
    null, argument, memory_size = link.words(1), link.words(4), link.words(5)
    bad = [
        link.Exchange(link.THRESHOLD, b"", null),
        link.Exchange(99, b"", argument),
        link.Exchange(link.SERIES, link.words(200), memory_size),
        link.Exchange(link.ADD, link.words(500, *[0] * 20), argument),
    ]
    describe, selftest = link.Script(human_pack).exchanges
    assert_same_replies(folder / "abr_board.elf", [describe, *bad, selftest])


def test_it_fits_its_budget(folder, human_pack):
    cost = costs.measure(folder / "abr_board.elf", human_pack)
    assert cost.flash <= 96 * KIB and cost.ram <= 32 * KIB and cost.stack < 2 * KIB
    assert cost.network < cost.waveform <= 1_800_000
    assert cost.macs / 2 < cost.network <= 2 * cost.macs  # smlad does two at best
