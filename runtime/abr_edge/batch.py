"""The one loop over files and folders: to read them, or to read and analyse them."""

import dataclasses
import functools
import inspect
import itertools
import os
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from abr_edge.errors import InputError
from abr_edge.formats.completion import completed
from abr_edge.formats.folders import Listing, list_files
from abr_edge.formats.hints import Hints, make_hints
from abr_edge.formats.parts import Parts
from abr_edge.formats.reading import Content, read_file
from abr_edge.formats.reviews import Reviews
from abr_edge.inference.analyzer import Analyzer
from abr_edge.results import Analysis
from abr_edge.series import Series

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

__all__ = ["Analysis", "Outcome", "analyze_files", "read"]

_FILES_IN_FLIGHT = 4 * (os.cpu_count() or 1)
_Made = TypeVar("_Made")
Progress = Callable[[Iterator[Any]], Iterator[Any]]


@dataclass
class Outcome:
    """Of one file, or of a series that spans files. `errors` and `skipped` are messages."""

    analyses: list[Analysis] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ModelChoice:
    """`options` are the Analyzer's, other than the species."""

    species: str | None = None
    options: tuple[tuple[str, Any], ...] = ()
    # A model may change on disk between runs, so no run uses another's open analyzers.
    token: bytes = field(default_factory=lambda: os.urandom(8))


def read(
    path: str | os.PathLike[str],
    *,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
    time_zero_ms: float | None = None,
    split_on: str | Iterable[str] = (),
    ignore_columns: str | Iterable[str] = (),
) -> list[Series]:
    """Every series in a file, or in a folder and those inside it. Raises InputError.

    The options fill in what a file lacks. `calibration_db` is the level at no attenuation: one
    number, or one for each stimulus. `time_zero_ms` corrects a file's times: it is when the
    stimulus came, on the file's own axis. `split_on` and `ignore_columns` name columns that do,
    or do not, tell series apart. Whatever is skipped is named in a warning.
    """
    hints = make_hints(
        sample_rate_hz=sample_rate_hz,
        unit=unit,
        calibration_db=calibration_db,
        encoding=encoding,
        time_zero_ms=time_zero_ms,
        split_on=split_on,
        ignore_columns=ignore_columns,
    )
    whole = Content()
    for content in contents(list_files([path]), hints):
        if content.errors:
            raise InputError(content.errors[0])
        whole.series += content.series
        whole.skipped += content.skipped
    if not whole.series:
        raise InputError(f"{path}: the folder has no recordings; check the path")
    for skipped in whole.skipped:
        warnings.warn(f"skipped {skipped}", stacklevel=2)
    return whole.series


def analyze_files(
    paths: Iterable[str | os.PathLike[str]],
    *,
    executor: "Executor | None" = None,
    species: str | None = None,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
    time_zero_ms: float | None = None,
    split_on: str | Iterable[str] = (),
    ignore_columns: str | Iterable[str] = (),
    **analyzer_options: Any,
) -> Iterator[Outcome]:
    """An outcome for each file in or under `paths`, in order. A bad file stops no other.

    Files run on `executor`, of threads or processes, or else here. Without `species`, each
    file's format chooses the model. The other options are those of `read` and of `Analyzer`.
    """
    hints = make_hints(
        sample_rate_hz=sample_rate_hz,
        unit=unit,
        calibration_db=calibration_db,
        encoding=encoding,
        time_zero_ms=time_zero_ms,
        split_on=split_on,
        ignore_columns=ignore_columns,
    )
    is_one = isinstance(paths, str | bytes) or not isinstance(paths, Iterable)
    listing = list_files([paths] if is_one else paths)  # type: ignore[list-item]
    if unknown := analyzer_options.keys() - inspect.signature(Analyzer).parameters.keys():
        raise InputError(f"no option {min(unknown)!r}; use those of `read` and of `Analyzer`")
    choice = ModelChoice(species, tuple(analyzer_options.items()))
    yield from outcomes(listing, hints, choice, executor)


def contents(listing: Listing, hints: Hints, progress: Progress = iter) -> Iterator[Content]:
    return _loop(listing, hints, lambda content: content, progress=progress)


def outcomes(
    listing: Listing,
    hints: Hints,
    choice: ModelChoice,
    executor: "Executor | None" = None,
    progress: Progress = iter,
) -> Iterator[Outcome]:
    check_model(choice)
    return _loop(listing, hints, functools.partial(_outcome, choice), executor, progress)


def check_model(choice: ModelChoice) -> None:
    """A bad model is one error, not one for each file."""
    _open(choice)


def _loop(
    listing: Listing,
    hints: Hints,
    make: Callable[[Content], _Made],
    executor: "Executor | None" = None,
    progress: Progress = iter,
) -> Iterator[_Made]:
    """What `make` gives for each file, and after a folder's files, for each series that spans
    them. Only a few files are in memory at a time."""
    if listing.errors or listing.skipped:
        yield make(Content(errors=listing.errors, skipped=listing.skipped))
    files = (item for folder in listing.folders for item in folder.items())
    finish = functools.partial(_finished, Reviews.among(listing, hints), hints, make)
    calls = (functools.partial(_one_file, path, named, hints, finish) for path, named in files)
    done = progress(_in_order(executor, calls) if executor else (call() for call in calls))
    for folder in listing.folders:
        parts = Parts(hints)
        for path in folder:
            made, content = next(done)
            parts.add(path, content.parts, has_errors=bool(content.errors))
            yield made
        for series in parts.joined():
            yield finish(Content([series]))


def _in_order(executor: "Executor", calls: Iterator[Callable[[], Any]]) -> Iterator[Any]:
    """Executor.map would submit every file at once, and let the results pile up."""
    pending: deque[Future[Any]] = deque()
    try:
        pending.extend(map(executor.submit, itertools.islice(calls, _FILES_IN_FLIGHT)))
        while pending:
            pending.extend(map(executor.submit, itertools.islice(calls, 1)))
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _one_file(
    path: Path, named: bool, hints: Hints, finish: Callable[[Content], _Made]
) -> tuple[_Made, Content]:
    content = read_file(path, hints, named)
    return finish(content), content


def _finished(
    reviews: Reviews, hints: Hints, make: Callable[[Content], _Made], content: Content
) -> _Made:
    content = reviews.applied(content)
    series, errors = _each_series(content, functools.partial(completed, hints=hints))
    return make(Content(series=series, errors=errors, skipped=content.skipped))


def _outcome(choice: ModelChoice, content: Content) -> Outcome:
    analyses, errors = _each_series(content, functools.partial(analyze_series, choice))
    return Outcome(analyses, errors, content.skipped)


def _each_series(
    content: Content, step: Callable[[Series], _Made]
) -> tuple[list[_Made], list[str]]:
    """What `step` gives, and the errors so far. A bad series stops no other."""
    made, errors = [], list(content.errors)
    for series in content.series:
        try:
            made.append(step(series))
        except InputError as error:
            if str(error) not in errors[-1:]:
                errors.append(str(error))
    return made, errors


def analyze_series(choice: ModelChoice, series: Series) -> Analysis:
    if choice.species or dict(choice.options).get("model"):
        analyzer = _open(choice)
    else:
        try:
            analyzer = _open(dataclasses.replace(choice, species=series.species or None))
        except InputError as error:
            raise InputError(f"{series.source}: {error}; --species chooses another") from None
    # A species that the user names overrules the one that the file implies.
    stated = dataclasses.replace(series, species=choice.species) if choice.species else series
    return Analysis(series, analyzer.analyze(stated))


@functools.lru_cache(maxsize=8)
def _open(choice: ModelChoice) -> Analyzer:
    return Analyzer(choice.species, **dict(choice.options))
