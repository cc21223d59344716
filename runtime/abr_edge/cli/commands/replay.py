"""Run a file of single sweeps as if live: stop each level early, and choose the next."""

import argparse
import dataclasses
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from abr_edge.cli import flags, terminal
from abr_edge.errors import InputError
from abr_edge.formats.sweep_file import SweepFile, read_sweep_file
from abr_edge.inference.analyzer import Analyzer
from abr_edge.live import Progress, Protocol, Search
from abr_edge.live.protocol import METHODS
from abr_edge.live.replay import BASELINE_MARGIN_DB, baseline_sweeps, protocol_for, replay
from abr_edge.output.document import json_pieces
from abr_edge.output.text import text_pieces

_SETTINGS = {
    "reject_uv": (float, "reject a sweep that strays this far from its mean"),
    "blank_ms": (float, "ignore the samples from the stimulus until this time"),
    "quiet_uv": (float, "the residual noise that `no response` needs"),
    "least_rms_uv": (float, "sweeps that stay quieter than this are of a muted input"),
    "max_sweeps": (int, "the most sweeps to average at a level"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="SWEEPS.npz")
    flags.add_model_arguments(parser)
    parser.add_argument("--method", choices=METHODS, default=METHODS[0], help="the stop rule")
    parser.add_argument("--every-level", action="store_true", help="for growth functions")
    parser.add_argument("--start-db", type=float, help="default: 20 dB under the loudest level")
    parser.add_argument("--max-db", type=float, default=math.inf, help="present nothing louder")
    parser.add_argument("--alternating", action="store_true", help="rows alternate in polarity")
    for name, (kind, text) in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=kind, help=text)
    parser.add_argument("--json", action="store_true", help="write the JSON document")


def run(args: argparse.Namespace) -> int:
    file, analyzer = read_sweep_file(args.path), Analyzer(args.species, model=args.model)
    levels_db = np.unique(file.level_db[file.level_db <= args.max_db]).tolist()
    try:
        if not levels_db:
            raise InputError(f"it has no level at or under {args.max_db:g} dB; raise --max-db")
        protocol = _protocol(args, file, analyzer.species)
        strategy = "wang" if args.method == "wang" else "bracket"
        search = Search(
            analyzer, levels_db, "every_level" if args.every_level else strategy, args.start_db
        )
        for progress in replay(file, protocol, search):
            terminal.note(_progress_text(progress))
    except InputError as error:
        raise InputError(f"{args.path}: {error}") from None

    result = dataclasses.replace(search.result(), subject=args.path.stem, source=str(args.path))
    used = sum(progress.sweeps for progress in search.progress)
    rejected = sum(sum(progress.rejected.values()) for progress in search.progress)
    baseline = baseline_sweeps(file, levels_db, result.threshold.level_db, protocol.max_sweeps)
    # Giving up early is not a saving.
    saved = None if result.threshold.status == "inconclusive" else round(1 - used / baseline, 4)
    if args.json:
        document = json.loads("".join(json_pieces([result])))
        document["series"][0] |= {
            "method": args.method,
            "sweeps_used": used,
            "sweeps_rejected": rejected,
            "baseline_sweeps": baseline,
            "saving": saved,
            "averages": [_progress_document(progress) for progress in search.progress],
        }
        print(json.dumps(document, allow_nan=False))
        return 0
    print("".join(text_pieces([result])), end="")
    print(f"Sweeps: {used:,} used, {rejected:,} rejected.")
    if saved is not None:
        print(
            f"Saving: {saved:.0%} of {baseline:,}, which is up to {protocol.max_sweeps:,} at each "
            f"level from the loudest to {BASELINE_MARGIN_DB} dB under the result."
        )
    return 0


def _protocol(args: argparse.Namespace, file: SweepFile, species: str) -> Protocol:
    given = {name: value for name in _SETTINGS if (value := getattr(args, name)) is not None}
    protocol = protocol_for(file, species, method=args.method, alternating=args.alternating)
    least = min(protocol.min_sweeps, given.get("max_sweeps", protocol.max_sweeps))
    return dataclasses.replace(protocol, min_sweeps=least, **given)


def _decision(progress: Progress) -> str:
    return "ran_out" if progress.decision == "continue" else progress.decision


def _progress_text(p: Progress) -> str:
    rejected = "".join(f", {count} {reason}" for reason, count in p.rejected.items() if count)
    return (
        f"{p.level_db:3g} dB  {_decision(p).replace('_', ' '):12} noise {p.noise_uv:.3f} uV  "
        f"Fmp {p.fmp:5.1f}  r {p.correlation:5.2f}  {p.sweeps} sweeps{rejected}"
    )


def _progress_document(progress: Progress) -> dict[str, Any]:
    fields = dataclasses.asdict(progress) | {"decision": _decision(progress)}
    return {k: float(f"{v:.4g}") if isinstance(v, float) else v for k, v in fields.items()} | {
        "level_db": progress.level_db
    }
