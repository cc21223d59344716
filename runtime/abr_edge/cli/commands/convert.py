"""Write any recordings as one waveform table."""

import argparse
import codecs
import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from abr_edge.cli import flags, terminal
from abr_edge.cli.inputs import Inputs, add_reading_arguments
from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.table_writer import kept_apart, table_lines
from abr_edge.output.files import write_stream
from abr_edge.series import Series


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_reading_arguments(parser)
    parser.add_argument("--species", help="to record in the table, in place of the format's")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="write here")
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    inputs = Inputs(args)
    if args.output:
        inputs.check_target(args.output)
        if args.output.suffix.lower() in (".xlsx", ".xls", ".json", ".html"):
            raise InputError(f"{args.output}: convert writes CSV; end the name with .csv")
    found = list(inputs.series())
    if not found:
        return inputs.status
    if args.species:
        found = [dataclasses.replace(series, species=args.species) for series in found]
    recordings = kept_apart(found)
    if renamed := sum(old is not new for old, new in zip(found, recordings, strict=True)):
        terminal.note(f"{renamed} series shared a name, so their sessions now name their files")
    lines = _readable_table(recordings)
    if args.output:  # the byte-order mark tells Excel that it is UTF-8
        write_stream(args.output, itertools.chain([codecs.BOM_UTF8], lines), args.force)
        terminal.note(f"wrote {len(recordings)} series to {args.output}")
    else:
        terminal.write_csv(map(bytes.decode, lines))
    inputs.tell_assumptions()
    return inputs.status


def _readable_table(recordings: Sequence[Series]) -> Iterator[bytes]:
    """Stops at the limits of reading, since a larger table could never be opened."""
    place, size = "the converted table", len(codecs.BOM_UTF8)
    counts = [len(waveform.samples) for series in recordings for waveform in series.waveforms]
    limits.check_samples(place, max(counts), sum(counts), len(counts))
    for line in table_lines(recordings):
        encoded = line.encode("utf-8", "replace")
        size += len(encoded)
        limits.check_bytes(place, size)
        yield encoded
