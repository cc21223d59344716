"""How much one file may hold. Far above real use, and low enough to read it in under 1 GiB."""

from abr_edge.errors import InputError

FILE_BYTES = 128 * 2**20
LINES = 4_000_000
LINE_CHARACTERS = 4 * 2**20
HEADER_LINES = 100
NAMED_COLUMNS = 200
WAVEFORMS = 50_000
WAVEFORM_SAMPLES = 100_000
FILE_SAMPLES = 20_000_000


def check(place: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{place}: over the limit of {most:,} {things}; split or shorten the file")


def check_bytes(place: str, count: int) -> None:
    if count > FILE_BYTES:
        raise InputError(f"{place}: over the limit of {FILE_BYTES >> 20} MiB; split the file")


def check_samples(place: str, in_waveform: int, in_file: int, waveforms: int = 1) -> None:
    check(place, in_waveform, WAVEFORM_SAMPLES, "samples in a waveform")
    check(place, in_file, FILE_SAMPLES, "samples in a file")
    check(place, waveforms, WAVEFORMS, "waveforms in a file")
