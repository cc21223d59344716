"""Score a model on labelled waveform tables."""

import argparse
import dataclasses
import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from abr_edge import commands
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, score
from abr_edge.labels import read_labelled
from abr_edge.output.results import SCHEMA, describe_model
from abr_edge.output.scores import score_table
from abr_edge.results import Result
from abr_edge.series import Series

Pair = tuple[Series, Result]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, metavar="TABLE")
    commands.add_engine_arguments(parser)
    parser.add_argument(
        "--tolerance-ms",
        type=commands.positive(float),
        default=LATENCY_TOLERANCE_MS,
        help="for latencies (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="write JSON")


def run(args: argparse.Namespace) -> int:
    analyzer = commands.open_analyzer(args)
    wave = analyzer.settings.key_wave
    pairs = [(s, analyzer.analyze(s)) for path in args.paths for s in read_labelled(path, wave)]
    overall = score(pairs, wave, args.tolerance_ms)
    sources = {name: score(group, wave, args.tolerance_ms) for name, group in _by_source(pairs)}
    if args.json:
        document = {
            "schema": SCHEMA,
            "model": describe_model(analyzer),
            "wave": wave,
            "tolerance_ms": args.tolerance_ms,
            "overall": dataclasses.asdict(overall),
            "sources": {name: dataclasses.asdict(scores) for name, scores in sources.items()},
        }
        print(json.dumps(document))
    else:
        named = {f"Source {name}": scores for name, scores in sources.items() if len(sources) > 1}
        print(score_table({"All": overall} | named))
        print(f"Latencies are of Wave {wave}, with a tolerance of {args.tolerance_ms:g} ms.")
    commands.note("these figures hold only for subjects that the model was not trained on")
    return 0


def _by_source(pairs: Iterable[Pair]) -> Iterable[tuple[str, list[Pair]]]:
    groups = defaultdict(list)
    for series, result in pairs:
        groups[series.waveforms[0].extra.get("source") or series.source].append((series, result))
    return sorted(groups.items())
