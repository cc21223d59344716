"""One threshold for each subject, stimulus and condition: two ears are not two animals."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from abr_edge.cohort.groups import Groups, Member
from abr_edge.cohort.strata import SCALE, Recorded, mixed_conditions, strata
from abr_edge.errors import InputError
from abr_edge.formats.text import GUESSED_ENCODING
from abr_edge.results import Analysis, Threshold
from abr_edge.series import NO_RESPONSE


@dataclass(frozen=True)
class SubjectThreshold:
    """`threshold_db` is the median of its conclusive series, if any. It may be NO_RESPONSE."""

    group: str
    subject: str
    stimulus: str
    threshold_db: float | None
    series: int
    needs_review: bool
    at_or_below_lowest: bool
    decided_by: str
    conditions: str = ""


@dataclass(frozen=True)
class Cohort:
    """`notes` say what was left out, and what weakens the comparison."""

    thresholds: list[SubjectThreshold]
    notes: list[str]
    species: str
    model_sha256: str
    highest_level_db: float


@dataclass(frozen=True)
class _Finding:
    member: Member
    session: str
    threshold: Threshold
    highest_level_db: float
    decided_by: str


class _Key(NamedTuple):
    group: str
    subject: str
    stimulus: str
    conditions: str


def gather(analyses: Iterable[Analysis], groups: Groups) -> Cohort:
    recorded, found = list[Recorded](), list[_Finding]()
    models, ungrouped = {}, Counter[str]()
    for analysis in analyses:
        series, result = analysis.series, analysis.result
        if not (member := groups.find(series)):
            ungrouped[series.subject] += 1
            continue
        models[analysis.model.species] = analysis.model.sha256
        stated = {**series.conditions, SCALE: series.level_scale}
        conditions = {k: v for k, v in stated.items() if v and k not in member.conditions}
        recorded.append(Recorded((member.group, series.subject, series.stimulus), conditions))
        found.append(
            _Finding(
                member=member,
                session=series.session,
                threshold=result.threshold,
                highest_level_db=result.loudest_tested_db,
                decided_by=analysis.decided_by,
            )
        )
    findings: dict[_Key, list[_Finding]] = defaultdict(list)
    cells = strata(recorded)
    for one, cell, finding in zip(recorded, cells, found, strict=True):
        findings[_Key(*one.unit, cell)].append(finding)
    if not findings:
        seen = f"; the recordings are of {_some(ungrouped)}" if ungrouped else ""
        raise InputError(f"{groups.path}: none of its subjects has a recording{seen}")
    if len(models) > 1:
        raise InputError("the recordings are of more than one species; give --species")
    order = {name: at for at, name in enumerate(groups.names)}
    keys = sorted(findings, key=lambda key: order[key.group])
    thresholds = [_combine(key, findings[key]) for key in keys]
    notes = [*_left_out(groups, thresholds, ungrouped), *_caveats(findings, thresholds)]
    if mixed := ", ".join(mixed_conditions(recorded, cells)):
        notes.append(
            f"the subjects that are compared differ in {mixed}, which can move a threshold"
        )
    highest_db = max(one.highest_level_db for one in found)
    return Cohort(thresholds, notes, *models.popitem(), highest_db)


def _combine(key: _Key, found: list[_Finding]) -> SubjectThreshold:
    sessions = sorted({one.session for one in found})
    unnamed = next((one for one in found if one.session != one.member.session), None)
    if len(sessions) > 1 and unnamed:
        raise InputError(
            f"{unnamed.member.place}: {key.subject} has the sessions {_some(sessions)}; add a "
            "session column, with a row for each one to use"
        )
    values = [
        NO_RESPONSE if one.threshold.level_db is None else one.threshold.level_db
        for one in found
        if one.threshold.status != "inconclusive"
    ]
    return SubjectThreshold(
        **key._asdict(),
        threshold_db=statistics.median(values) if values else None,
        series=len(found),
        needs_review=any(one.threshold.needs_review for one in found),
        at_or_below_lowest=any(one.threshold.status == "at_or_below_lowest" for one in found),
        decided_by=" ".join(sorted({one.decided_by for one in found})),
    )


def _left_out(
    groups: Groups, thresholds: Sequence[SubjectThreshold], ungrouped: Counter[str]
) -> Iterator[str]:
    if groups.guessed_encoding:
        yield f"{groups.path}: {GUESSED_ENCODING}"
    if ungrouped:
        yield f"{ungrouped.total()} series are in no group, and were left out: {_some(ungrouped)}"
    if absent := sorted(groups.by_subject.keys() - {one.subject for one in thresholds}):
        yield f"no recording was found for {_some(absent)}"
    if unknown := sum(one.threshold_db is None for one in thresholds):
        yield f"{unknown} thresholds are inconclusive, and were left out"


def _caveats(
    findings: dict[_Key, list[_Finding]], thresholds: Sequence[SubjectThreshold]
) -> Iterator[str]:
    if doubtful := sum(one.needs_review for one in thresholds):
        yield f"{doubtful} of {len(thresholds)} thresholds need review; see `abr-edge report`"
    if labelled := sum(one.decided_by != "model" for one in thresholds):
        yield f"{labelled} of {len(thresholds)} thresholds are from labels, not from the model"
    memberships = Counter(
        subject for _, subject in {(one.group, one.subject) for one in thresholds}
    )
    if paired := [subject for subject, count in memberships.items() if count > 1]:
        yield f"the test assumes separate subjects, but these are in two groups: {_some(paired)}"
    worst_db: dict[str, float] = {}
    for one in thresholds:
        if one.threshold_db is not None and one.threshold_db != NO_RESPONSE:
            worst_db[one.stimulus] = max(one.threshold_db, worst_db.get(one.stimulus, -NO_RESPONSE))
    stopped_early = {
        subject
        for (_, subject, stimulus, _), found in findings.items()
        for one in found
        if one.threshold.status == "no_response"
        and one.highest_level_db < worst_db.get(stimulus, -NO_RESPONSE)
    }
    if stopped_early:
        yield (
            "no response ranks as worst, though these were not tested as loud as another's "
            f"threshold: {_some(stopped_early)}"
        )


def _some(names: Iterable[str], most: int = 8) -> str:
    listed = sorted(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(map(repr, listed[:most])) + more
