"""Runs every trial, with int8 models that never saw the subject, and prints the tables.

ABR_EDGE_DATA=... python -m benchmarks.trials WORK_FOLDER

Models are trained into WORK_FOLDER once, and kept. With no folder, the trials run on the installed
models instead. Those have seen these subjects, so that shows faults but no accuracy.
"""

import argparse
import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

from abr_edge import Analyzer, Series
from abr_edge.evaluation.intervals import rate
from abr_edge.evaluation.observations import threshold_error_db
from abr_edge_models.training.data import source
from benchmarks.pages import fill, table
from benchmarks.trials import questions
from benchmarks.trials.recordings import Recordings, read_recordings, read_table

SPECIES = ("human", "mouse")
Models = Callable[[str], Analyzer]
"""The model that may be judged on a subject."""
Tally = dict[str, dict[tuple[str, str], list[bool]]]
"""Each question's answers, by source and subject."""
BY_SOURCE = ("One loud click: a", "One waveform of noise, to 10", "Deaf ear: a t", "Detection")
BY_SOURCE += ("Noise under responses: too", "Wave", "Threshold within", "Ordinary")


def run_trials(models: Models, recordings: Recordings, foreign: list[Series]) -> Tally:
    tally: Tally = defaultdict(lambda: defaultdict(list))
    for ask, study in [*questions.plan(recordings), (questions.other_species, foreign)]:
        rng = np.random.default_rng(0)
        for series in study:
            trial = questions.Trial(series, models(series.subject), recordings, rng)
            for question, answer in ask(trial):
                tally[question][source(series), series.subject].append(bool(answer))
    return tally


def cell(question: str, subjects: Iterable[list[bool]]) -> str:
    """The count, its share with a 95% interval, and the number of subjects."""
    answers = [np.array(own, float) for own in subjects]
    if not answers:
        return ""
    found = rate(answers)
    if question == questions.DETECTION:
        f1, low, high = (2 * share / (1 + share) for share in (found.value, found.low, found.high))
        return f"{f1:.3f} ({low:.3f}-{high:.3f}); {len(answers)}"
    digits = int(0 < found.value < 0.1 or found.high < 0.1)
    value, low, high = (f"{100 * x:.{digits}f}" for x in (found.value, found.low, found.high))
    return f"{found.count}/{found.total}, {value}% ({low}-{high}); {len(answers)}"


def trials_table(columns: Mapping[str, Tally]) -> str:
    asked = dict.fromkeys(question for tally in columns.values() for question in tally)
    rows = [
        [
            question,
            *(cell(question, tally.get(question, {}).values()) for tally in columns.values()),
        ]
        for question in asked
    ]
    return table(["Trial", *columns], *rows)


def sources_table(tally: Tally) -> str:
    rows = [
        [name, question, cell(question, (own for key, own in answers.items() if key[0] == name))]
        for name in sorted({key[0] for answers in tally.values() for key in answers})
        for question, answers in tally.items()
        if question.startswith(BY_SOURCE) and "off" not in question
    ]
    return table(["Source left out", "Trial", "Result"], *(row for row in rows if row[-1]))


def chinchilla_table() -> str:
    """No model has seen a chinchilla, so the released one serves."""
    analyzer, tally, errors_db = Analyzer("mouse"), defaultdict(lambda: defaultdict(list)), []
    for series in read_table("chinchilla/series"):
        result = analyzer.analyze(series)
        errors_db.append(threshold_error_db(series.threshold_db, result))
        answers = {
            "Threshold within 5 dB": abs(errors_db[-1]) <= 5,
            "Threshold within 10 dB": abs(errors_db[-1]) <= 10,
            "Threshold within 20 dB": abs(errors_db[-1]) <= 20,
            "`no_response`": result.threshold.status == "no_response",
            "`inconclusive`": result.threshold.status == "inconclusive",
            "`needs_review`": result.threshold.needs_review,
        }
        if abs(errors_db[-1]) > 10:
            answers["Threshold over 10 dB off: flagged"] = result.threshold.needs_review
        for question, answer in answers.items():
            tally[question][source(series), series.subject].append(answer)
    bias_db = np.median([error_db for error_db in errors_db if np.isfinite(error_db)])
    return trials_table({"Chinchillas": tally}) + f"| Median error | {bias_db:+.1f} dB |\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, nargs="?")
    args = parser.parse_args()
    recordings = {species: read_recordings(species) for species in SPECIES}
    runs = {
        species: functools.partial(
            run_trials, recordings=recordings[species], foreign=recordings[other].hearing
        )
        for species, other in zip(SPECIES, SPECIES[::-1], strict=True)
    }
    if not args.work:
        installed = {species: Analyzer(species) for species in SPECIES}
        print(trials_table({s: runs[s](lambda _, s=s: installed[s]) for s in SPECIES}))
        print(chinchilla_table())
        return

    from benchmarks import folds  # needs torch

    def run(species: str, scheme: str) -> Tally:
        return runs[species](folds.unseen_models(args.work, species, scheme))

    columns = {
        "People": run("human", "subjects"),
        "People, `human-licensed`": run("human", "licensed"),
        "Mice": run("mouse", "subjects"),
    }
    fill("trials", trials_table(columns))
    for species in SPECIES:
        card = Path(__file__).parents[2] / "models/released" / species / "MODEL_CARD.md"
        fill("sources", sources_table(run(species, "sources")), card)
    fill("chinchillas", chinchilla_table())


if __name__ == "__main__":
    main()
