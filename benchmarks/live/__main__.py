"""Prints the live figures and renews their page. Needs ABR_EDGE_DATA and the Cortex-M toolchain."""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from abr_edge import Analyzer
from abr_edge.evaluation.intervals import rate
from abr_edge.formats.sweep_file import SweepFile
from abr_edge.live.protocol import METHODS
from abr_edge_models.simulator.sweeps import Subject
from benchmarks.firmware import link, released_packs
from benchmarks.live import faults, recorded, simulated
from benchmarks.pages import fill, model_names, table

MANY_RUNS, IMPOSTOR_RUNS, RUNS = 1000, 500, 100
Mice = Mapping[str, SweepFile]
Rows = Iterator[list[object]]


def share(flags: Iterable[bool]) -> str:
    r = rate([np.fromiter(flags, float)])
    return f"{r.count}/{r.total}, {r.value:.1%} ({100 * r.low:.1f}-{100 * r.high:.1f})"


def spread(values: Sequence[float], form: str) -> str:
    median, low, high = np.nanpercentile(values, [50, 5, 95], method="nearest")
    return f"{median:{form}} ({low:{form}} to {high:{form}})"


def in_file_order(mice: Mice) -> Rows:
    yield ["Mouse", "Experts, dB", "Rule", "Threshold, dB", "Sweeps", "Saved", "Needs review"]
    for name, experts_db in recorded.EXPERTS_DB.items():
        for method in METHODS:
            o = recorded.run(mice[name], experts_db, method)
            cells = f"{experts_db + o.error_db:g}", f"{o.sweeps:,}", f"{o.saving:.1%}"
            yield [name, experts_db, method, *cells, "yes" if o.needs_review else "no"]


def in_shuffled_orders(mice: Mice) -> Rows:
    yield ["Mouse", "Rule", "Error, dB", "Within 5 dB", "Saved", "Saved 75%", "Needs review"]
    for name, experts_db in recorded.EXPERTS_DB.items():
        for method in METHODS:
            rng = np.random.default_rng(0)
            files = (recorded.shuffled(mice[name], rng) for _ in range(RUNS))
            runs = [recorded.run(file, experts_db, method) for file in files]
            errors_db, savings = np.array([(o.error_db, o.saving) for o in runs]).T
            yield [
                name,
                method,
                spread(errors_db, "+g"),
                share(abs(errors_db) <= 5),
                spread(savings, ".0%"),
                share(savings >= 0.75),
                share(o.needs_review for o in runs),
            ]


def false_alarms(mice: Mice) -> Rows:
    yield ["Noise", *METHODS]
    for name, file in mice.items():
        yield [
            f"Real: {name}",
            *(share(recorded.false_alarms(file, m, MANY_RUNS)) for m in METHODS),
        ]
    for name, room in simulated.ROOMS.items():
        yield [
            f"Simulated: {name}",
            *(share(simulated.false_alarms(room, m, MANY_RUNS)) for m in METHODS),
        ]


def muted_starts(mice: Mice) -> Rows:
    yield ["Mouse", "Within 5 dB", "Wrong"]
    for name, experts_db in recorded.EXPERTS_DB.items():
        rng = np.random.default_rng(0)
        runs = [faults.muted_start(mice[name], experts_db, rng) for _ in range(RUNS)]
        yield [name, share(abs(o.error_db) <= 5 for o in runs), share(map(faults.is_wrong, runs))]


def faulty_deliveries(mice: Mice) -> Rows:
    yield ["Fault", *mice]
    for delivery in faults.DELIVERIES:
        yield [delivery, *(share(faults.heard(file, delivery, RUNS)) for file in mice.values())]


def deaf_ears(_: Mice) -> Rows:
    def row(name: str, people: Iterable[Subject]) -> list[object]:
        found = [simulated.search(person, analyzer)[0] for person in people]
        statuses, heard = [t.status for t in found], [t for t in found if t.level_db is not None]
        return [
            *(name, share(t.level_db is None for t in found)),
            statuses.count("no_response"),
            statuses.count("inconclusive"),
            len(heard),
            sum(not t.needs_review for t in heard),
        ]

    analyzer = Analyzer("human")
    yield [
        "Deaf ear",
        "No threshold",
        "`no_response`",
        "`inconclusive`",
        "A threshold",
        "Unflagged",
    ]
    for name, room in simulated.ROOMS.items():
        yield row(name, simulated.deaf_subjects(room, MANY_RUNS))
    yield row("very noisy", simulated.deaf_subjects(simulated.VERY_NOISY, RUNS))
    yield row("locked artefact", simulated.impostors(IMPOSTOR_RUNS))


def hearing_ears(_: Mice) -> Rows:
    analyzer = Analyzer("human")
    yield ["Hearing ear", "Error, dB", "Within 10 dB", "`inconclusive`", "`no_response`", "Sweeps"]
    for name, room in (simulated.ROOMS | {"very noisy": simulated.VERY_NOISY}).items():
        errors_db, statuses, sweeps = [], [], []
        for person in simulated.hearing_subjects(room, RUNS):
            found, used = simulated.search(person, analyzer)
            level_db = np.nan if found.level_db is None else found.level_db
            errors_db.append(level_db - simulated.clear_db(person))
            statuses.append(found.status)
            sweeps.append(used)
        yield [
            name,
            spread(errors_db, "+g"),
            share(np.abs(errors_db) <= 10),
            statuses.count("inconclusive"),
            statuses.count("no_response"),
            spread(sweeps, ","),
        ]


def on_the_board(mice: Mice) -> Rows:
    yield [
        "Mouse",
        "Threshold, dB",
        "Replies as on x86-64",
        "Instructions per row: mean",
        "Worst case",
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, file in mice.items():
            threshold_db, different, answers = recorded.on_the_board(Path(folder), file)
            rows = [answer.instructions for answer in answers if answer.kind == link.SWEEPS]
            same = f"{len(answers) - different:,} of {len(answers):,}"
            yield [name, f"{threshold_db:g}", same, f"{np.mean(rows):,.0f}", f"{max(rows):,}"]


def main() -> None:
    if "ABR_EDGE_DATA" not in os.environ:
        sys.exit("set ABR_EDGE_DATA to the folder of recordings that holds sweeps/")
    mice = recorded.read_mice(Path(os.environ["ABR_EDGE_DATA"]))
    trials = in_file_order, in_shuffled_orders, false_alarms, muted_starts, faulty_deliveries
    trials += deaf_ears, hearing_ears, on_the_board
    for trial in trials:
        fill(trial.__name__, table(*trial(mice)))
    fill("live_models", model_names(released_packs()))


if __name__ == "__main__":
    main()
