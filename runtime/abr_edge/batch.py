"""Many files, analysed one after another or on an executor, in constant memory."""

import dataclasses
import functools
import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from abr_edge.analysis import Analysis, Model
from abr_edge.analyzer import Analyzer
from abr_edge.errors import InputError
from abr_edge.readers.folders import Listing, list_files
from abr_edge.readers.formats import Content, read_file
from abr_edge.readers.hints import Hints, make_hints
from abr_edge.readers.parts import Parts
from abr_edge.series import Series, check_time_zero

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

__all__ = ["Analysis", "Outcome", "analyze_files"]

_FILES_IN_FLIGHT = 4 * (os.cpu_count() or 1)


@dataclass
class Outcome:
    """Of one file, or of a series that spans files. `errors` and `skipped` are messages."""

    analyses: list[Analysis] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    """All that a worker needs. `options` are the Analyzer's, other than the species."""

    hints: Hints
    species: str | None = None
    options: tuple[tuple[str, Any], ...] = ()
    invert: bool = False
    time_zero_ms: float = 0.0
    # A model may change on disk between jobs, so no job uses another's open analyzers.
    token: bytes = field(default_factory=lambda: os.urandom(8))


def analyze_files(
    paths: Iterable[str | os.PathLike[str]],
    *,
    executor: "Executor | None" = None,
    species: str | None = None,
    sample_rate_hz: float | None = None,
    unit: str | None = None,
    calibration_db: float | Mapping[str, float] | None = None,
    encoding: str | None = None,
    time_zero_ms: float = 0.0,
    **analyzer_options: Any,
) -> Iterator[Outcome]:
    """An outcome for each file in or under `paths`, in order. A bad file stops no other.

    Files run on `executor`, of threads or processes, or else here. Without `species`, each
    file's format chooses the model. The other options are those of `read` and of `Analyzer`.
    """
    hints = make_hints(sample_rate_hz, unit, calibration_db, encoding)
    check_time_zero(time_zero_ms)
    listing = list_files([paths] if isinstance(paths, str | os.PathLike) else paths)
    if listing.errors or listing.skipped:
        yield Outcome(errors=listing.errors, skipped=listing.skipped)
    job = Job(hints, species, tuple(analyzer_options.items()), time_zero_ms=time_zero_ms)
    yield from run(job, listing, executor)


def run(
    job: Job,
    listing: Listing,
    executor: "Executor | None",
    progress: Callable[[Iterator[Any]], Iterator[Any]] = iter,
) -> Iterator[Outcome]:
    """An outcome for each file, and after each folder's, one for each series that spans them."""
    _open(job.token, job.species, job.options)  # a bad model is one error, not one for each file
    files = (item for folder in listing.folders for item in folder.items())
    calls = (functools.partial(_analyze_file, job, path, named) for path, named in files)
    done = progress(_in_order(executor, calls) if executor else (call() for call in calls))
    for folder in listing.folders:
        parts = Parts()
        for path in folder:
            outcome, content = next(done)
            parts.add(path, content)
            yield outcome
        for series in parts.joined():
            yield _outcome(job, Content([series]))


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


def _analyze_file(job: Job, path: Path, named: bool) -> tuple[Outcome, Content]:
    content = read_file(path, job.hints, named)
    return _outcome(job, content), content


def _outcome(job: Job, content: Content) -> Outcome:
    outcome = Outcome(errors=list(content.errors), skipped=content.skipped)
    for series in content.series:
        try:
            outcome.analyses.append(_analyze(job, series))
        except InputError as error:
            if str(error) not in outcome.errors[-1:]:
                outcome.errors.append(str(error))
    return outcome


def _analyze(job: Job, series: Series) -> Analysis:
    is_chosen = job.species or dict(job.options).get("model")
    try:
        species = job.species if is_chosen else series.species or None
        analyzer, model = _open(job.token, species, job.options)
    except InputError as error:
        raise InputError(f"{series.source}: {error}; --species chooses another") from None
    if not job.species and series.species not in ("", model.species):
        doubt = f"the file implies a {series.species}, but the model is for a {model.species}"
        series = dataclasses.replace(series, warnings=(*series.warnings, doubt))
    series = corrected(series, job.invert, job.time_zero_ms)
    return Analysis(series, analyzer.analyze(series), model)


@functools.lru_cache(maxsize=8)
def _open(
    token: bytes, species: str | None, options: tuple[tuple[str, Any], ...]
) -> tuple[Analyzer, Model]:
    analyzer = Analyzer(species, **dict(options))
    return analyzer, Model.of(analyzer)


def corrected(series: Series, invert: bool, time_zero_ms: float) -> Series:
    """With what the user says that the recorder got wrong put right."""
    return (inverted(series) if invert else series).with_time_zero(time_zero_ms)


def inverted(series: Series) -> Series:
    waveforms = [dataclasses.replace(w, samples=-w.samples) for w in series.waveforms]
    return dataclasses.replace(series, waveforms=waveforms)
