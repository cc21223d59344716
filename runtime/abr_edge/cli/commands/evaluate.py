"""Score the model, published methods or a second rater against labelled waveform tables."""

import argparse
import dataclasses
import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from abr_edge.batch import read
from abr_edge.cli import flags, terminal
from abr_edge.errors import InputError
from abr_edge.evaluation import LATENCY_TOLERANCE_MS, Scores, plots, score
from abr_edge.evaluation.observations import Pair
from abr_edge.evaluation.text import score_table
from abr_edge.methods import OURS, method_note, run_method
from abr_edge.output.document import SCHEMA, describe_model
from abr_edge.output.files import check_target, write_file
from abr_edge.review.labels import as_result, check_species, has_labels, read_labelled
from abr_edge.series import WAVES, Series

ALL = "all"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", type=Path, action=flags.ExpandedPaths, metavar="TABLE")
    flags.add_engine_arguments(parser, species_default="the table's, or else human")
    parser.add_argument("--method", nargs="+", action="extend", help=f"{OURS}, or published ones")
    flags.add_train_on_argument(parser)
    parser.add_argument("--rater", type=Path, metavar="TABLE", help="score this table's labels")
    parser.add_argument("--wave", choices=WAVES, help="for latencies (default: human V, mouse I)")
    parser.add_argument(
        "--tolerance-ms", type=flags.positive(float), help="default: human 0.12, mouse 0.05"
    )
    parser.add_argument("--json", action="store_true", help="write JSON")
    parser.add_argument(
        "--plot",
        type=Path,
        metavar="FILE",
        help="a .png, .svg or .pdf; with no labels, of Thalmeier's evaluation curves",
    )
    flags.add_force_argument(parser)


def run(args: argparse.Namespace) -> int:
    form = _check_plot(args) if args.plot else ""
    everything = [series for path in args.paths for series in read(path)]
    if not (args.species or args.model):
        args.species = next((series.species for series in everything if series.species), None)
    analyzer = flags.open_analyzer(args)
    check_species(everything, analyzer.species)
    wave = args.wave or analyzer.settings.key_wave
    tolerance_ms = args.tolerance_ms or LATENCY_TOLERANCE_MS.get(analyzer.species, 0.12)
    labelled = [series for series in everything if has_labels(series, wave)]
    if not labelled and (args.rater or not args.plot):
        raise InputError(
            f"{args.paths[0]}: it has no labels; fill in threshold_db, present or "
            f"wave_{wave.lower()}_ms, or add --plot curves.png to compare methods without any"
        )
    study = labelled or everything
    ours = [analyzer.analyze(series) for series in study]  # this also refuses bad waveforms
    training = [series for path in args.train_on for series in read(path)]
    compared = {str(args.rater): _second_rater(study, args.rater, wave)} if args.rater else {}
    for name in args.method or ([] if args.rater else [OURS]):
        if name != OURS and (note := method_note(name)):
            terminal.note(note)
        results = ours if name == OURS else run_method(name, study, training)
        compared[name] = list(zip(study, results, strict=True))

    if args.plot:
        draw = (
            plots.accuracy_figure(compared, wave, form)
            if labelled
            else plots.curves_figure(compared, form)
        )
        write_file(args.plot, draw, args.force)
    scores = {name: _by_source(pairs, wave, tolerance_ms) for name, pairs in compared.items()}
    if args.json:
        methods = {n: {s: dataclasses.asdict(v) for s, v in by.items()} for n, by in scores.items()}
        settings = {"wave": wave, "tolerance_ms": tolerance_ms}
        print(
            json.dumps(
                {
                    "schema": SCHEMA,
                    "model": describe_model(analyzer.model),
                    **settings,
                    "methods": methods,
                }
            )
        )
    elif labelled:
        print(score_table({f"{n}, {s}": v for n, by in scores.items() for s, v in by.items()}))
        print(f"Latencies are of wave {wave}, with a tolerance of {tolerance_ms:g} ms.")
    if not labelled:
        terminal.note(f"no labels, so {args.plot} has Thalmeier's evaluation curves")
    elif OURS in compared:
        terminal.note(f"the figures of {OURS} hold only for subjects that it was not trained on")
        if reviewed := sum(series.reviewed for series in labelled):
            terminal.note(
                f"{reviewed} series were reviewed with the model's marks in view, which flatters it"
            )
    return 0


def _check_plot(args: argparse.Namespace) -> str:
    form: str = args.plot.suffix.lower().lstrip(".")
    if form not in plots.FORMATS:
        raise InputError(f"{args.plot}: end the name with .{', .'.join(plots.FORMATS)}")
    check_target(args.plot, args.force, args.paths)
    plots.new_figure()  # says at once if matplotlib is missing
    return form


def _second_rater(study: Sequence[Series], table: Path, wave: str) -> list[Pair]:
    theirs = {series.name: series for series in read_labelled(table, wave)}
    pairs = [(s, as_result(theirs[s.name], wave)) for s in study if s.name in theirs]
    if not pairs:
        raise InputError(f"{table}: no series matches by subject, session, ear and stimulus")
    if unmatched := len(study) + len(theirs) - 2 * len(pairs):
        terminal.note(f"left out {unmatched} series that only one rater labelled")
    return pairs


def _by_source(pairs: Sequence[Pair], wave: str, tolerance_ms: float) -> dict[str, Scores]:
    sources = defaultdict(list)
    for series, result in pairs:
        name = series.waveforms[0].extra.get("source") or series.source
        sources[f"source {name}"].append((series, result))
    groups = {ALL: pairs} | (dict(sorted(sources.items())) if len(sources) > 1 else {})
    return {name: score(group, wave, tolerance_ms) for name, group in groups.items()}
