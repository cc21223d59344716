"""Time every engine, provider and precision on this machine."""

import argparse
import dataclasses
import json
import multiprocessing
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from abr_edge.cli import flags, terminal
from abr_edge.deploy import throughput, timing
from abr_edge.errors import InputError
from abr_edge.inference import engines, library
from abr_edge.inference.resources import find_model, released_model
from abr_edge.output.columns import align_records, printable
from abr_edge.output.document import SCHEMA
from abr_edge.output.files import check_target, write_file

Record = dict[str, Any]
_ALWAYS_MENTIONED = {"onnx": ("cuda",)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    number = flags.positive(float)
    flags.add_model_arguments(parser)
    parser.add_argument("--engine", choices=engines.PRECISIONS, help="only this one")
    parser.add_argument(
        "--threads", type=flags.positive(int), default=1, help="for onnx and tflite"
    )
    parser.add_argument(
        "--budget-ms",
        type=number,
        default=2.0,
        help="for a waveform's 99th percentile (default: 2)",
    )
    parser.add_argument("--seconds", type=number, default=1.0, help="for each row (default: 1)")
    parser.add_argument(
        "--batch-sizes",
        type=_batch_size,
        nargs="+",
        default=throughput.USUAL_BATCH_SIZES,
        metavar="N",
        help="for the network's throughput (default: 1 16 256)",
    )
    parser.add_argument("--json", action="store_true", help="write JSON instead of a table")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="also save the JSON")
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_target(args.output, args.force)
    model = find_model(args.model) if args.model else released_model(args.species or "human")
    choices, unavailable = _choices(args.engine)
    rows = []
    for choice in choices:
        terminal.note(f"timing {' '.join(choice.values())}")
        try:
            rows.append(choice | _measure(choice, model, args))
        except (InputError, BrokenExecutor) as error:
            unavailable.append(choice | {"reason": str(error)})
    if not rows:
        raise InputError(unavailable[-1]["reason"])
    document = {
        "schema": SCHEMA,
        "cpu": timing.cpu_name(),
        "kernels": library.kernels(),
        "budget_ms": args.budget_ms,
        "series_levels": timing.LEVELS,
        "results": rows,
        "unavailable": unavailable,
    }
    text = json.dumps(document, indent=1)
    print(text if args.json else _table(document))
    if args.output:
        write_file(args.output, f"{text}\n".encode(), args.force)
    return 0


def _batch_size(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= throughput.LARGEST_BATCH):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a whole number from 1 to {throughput.LARGEST_BATCH}"
        )
    return int(text)


def _choices(only: str | None) -> tuple[list[Record], list[Record]]:
    choices, unavailable = [], []
    for engine in [only] if only else engines.PRECISIONS:
        try:
            providers = engines.providers(engine)
        except InputError as error:
            unavailable.append({"engine": engine, "reason": str(error)})
            continue
        for provider in set(_ALWAYS_MENTIONED.get(engine, ())) - set(providers):
            reason = engines.load(engine).PROVIDER_ADVICE
            unavailable.append({"engine": engine, "provider": provider, "reason": reason})
        choices += [
            {"engine": engine, "provider": provider, "precision": precision}
            for provider in providers
            for precision in engines.PRECISIONS[engine]
        ]
    return choices, unavailable


def _measure(choice: Record, model: Path, args: argparse.Namespace) -> Record:
    threads = 1 if choice["engine"] == "native" else args.threads
    arguments = choice | {"species": args.species, "model": model, "threads": threads}
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        result = process.submit(timing.measure, arguments, args.seconds, args.batch_sizes).result()
    within = result.waveform.p99_ms <= args.budget_ms
    return {"threads": threads, **dataclasses.asdict(result), "within_budget": within}


def _name(row: Record) -> str:
    return " ".join((row["engine"], row["provider"], row["precision"]))


def _batch_cells(row: Record) -> dict[str, str]:
    return {"Engine": _name(row)} | {
        f"Batch of {batch['batch_size']}": f"{batch['waveforms_per_second']:,.0f}"
        for batch in row["batches"]
    }


def _table(document: Record) -> str:
    def spread(latency: Record) -> str:
        return " / ".join(f"{latency[key]:.3f}" for key in ("median_ms", "p99_ms", "worst_ms"))

    rows = [
        {
            "Engine": _name(row),
            "Waveform ms": spread(row["waveform"]),
            "Series ms": spread(row["series"]),
            "Waveforms/s": f"{row['waveforms_per_second']:,.0f}",
            "Load ms": f"{row['load_ms']:.1f}",
            "RAM MiB": "-" if row["memory_bytes"] is None else f"{row['memory_bytes'] / 2**20:.1f}",
            "Model KiB": f"{row['model_bytes'] / 1024:.0f}",
            "In budget": "yes" if row["within_budget"] else "NO",
        }
        for row in document["results"]
    ]
    lines = [
        f"CPU: {document['cpu']}",
        f"Native kernels, the default first: {', '.join(document['kernels'])}\n",
        align_records(rows),
        "Times are median / 99th percentile / worst, for a whole analysis from Python",
        f"of one waveform alone, and of a {document['series_levels']}-level series.",
        f"The budget is {document['budget_ms']:g} ms for a waveform's 99th percentile.\n",
        align_records([_batch_cells(row) for row in document["results"]]),
        "Waveforms each second through the waveform network alone, from Python. Only onnx",
        "takes a batch at once; the others take its inputs in turn.",
    ]
    for item in document["unavailable"]:
        *choice, reason = item.values()
        lines.append(f"Unavailable: {' '.join(choice)}: {printable(reason)}")
    return "\n".join(lines)
