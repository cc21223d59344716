"""Published methods, to compare with. They join through entry points, from abr_edge_models."""

import dataclasses
from collections.abc import Sequence
from typing import Protocol

from abr_edge.errors import InputError
from abr_edge.results import Result
from abr_edge.series import Series

OURS = "abr-edge"
ENTRY_POINT_GROUP = "abr_edge.methods"
_FOLDS = 4


class Method(Protocol):
    """`analyze` takes a whole study, since a method may learn from its unlabelled waveforms.

    A method may also have a `note` for its users, such as which of its rules is not its authors'.
    """

    needs_labels: bool

    def fit(self, training: Sequence[Series]) -> None: ...

    def analyze(self, study: Sequence[Series]) -> list[Result]: ...

    def size_bytes(self) -> int: ...


def find_method(name: str) -> Method:
    from importlib.metadata import entry_points

    points = {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}
    if name not in points:
        raise InputError(f"no method {name!r}; use {', '.join([OURS, *sorted(points)])}")
    try:
        method: Method = points[name].load()()
    except ModuleNotFoundError as error:
        raise InputError(
            f"the method {name} needs {error.name}; "
            'run `pip install ".[methods]"` in the folder of abr-edge\'s source'
        ) from None
    return method


def method_note(name: str) -> str:
    note = getattr(find_method(name), "note", "")
    return note and f"{name}: {note}"


def run_method(name: str, study: Sequence[Series], training: Sequence[Series]) -> list[Result]:
    """A method never learns from the labels of a subject that it analyses.

    With no `training`, one that needs labels is cross-validated by subject within the study.
    """
    subjects = sorted({series.subject for series in study})
    if training or not find_method(name).needs_labels:
        return _fit_and_analyze(name, study, training)
    results: dict[int, Result] = {}
    for fold in range(min(_FOLDS, len(subjects))):
        held_out = [series for series in study if series.subject in subjects[fold::_FOLDS]]
        results.update(zip(map(id, held_out), _fit_and_analyze(name, held_out, study), strict=True))
    return [results[id(series)] for series in study]


def _fit_and_analyze(name: str, study: Sequence[Series], pool: Sequence[Series]) -> list[Result]:
    method, subjects = find_method(name), {series.subject for series in study}
    try:
        method.fit([series for series in pool if series.subject not in subjects])
        return [_with_absences(result) for result in method.analyze(study)]
    except InputError as error:
        raise InputError(f"the method {name}: {error}") from None


def _with_absences(result: Result) -> Result:
    """A published method knows two outcomes: if it decides, what does not respond is absent."""
    if result.threshold.status == "inconclusive":
        return result
    levels = tuple(
        level if level.present or level.reasons else dataclasses.replace(level, decision="absent")
        for level in result.levels
    )
    return dataclasses.replace(result, threshold=result.threshold.bracketed(levels), levels=levels)
