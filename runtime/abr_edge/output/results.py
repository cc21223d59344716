"""Results as a table to read and as the JSON document, whole or a series at a time."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from abr_edge.analysis import Analysis, Model
from abr_edge.analyzer import Analyzer
from abr_edge.bracket import is_tight, loudest_tested_db
from abr_edge.measures import amplitude_ratios, intervals_ms, slopes
from abr_edge.output.columns import align, printable
from abr_edge.results import Level, Result, Wave
from abr_edge.series import Series

SCHEMA = 1
_SMALLEST_P_SHOWN = 0.001
_DECIDERS = {"model": "", "label": " (from the file's label)", "review": " (reviewed)"}


def describe_model(model: Analyzer | Model) -> dict[str, str]:
    return {
        "species": model.species,
        "sha256": model.sha256,
        "engine": model.engine,
        "provider": model.provider,
        "precision": model.precision,
    }


def as_text(analyzer: Analyzer, results: Sequence[Result]) -> str:
    return "".join(text_pieces(_analyses(analyzer, results)))


def as_json(analyzer: Analyzer, results: Sequence[Result], errors: Sequence[str] = ()) -> str:
    model = describe_model(analyzer)
    series = [analysis_document(analysis) for analysis in _analyses(analyzer, results)]
    document = {"schema": SCHEMA, "model": model, "series": series} | _ending([model], errors, ())
    return json.dumps(document, allow_nan=False) + "\n"


def _analyses(analyzer: Analyzer, results: Sequence[Result]) -> list[Analysis]:
    model = Model.of(analyzer)
    return [
        Analysis(Series((), r.subject, r.session, r.ear, r.stimulus), r, model) for r in results
    ]


def text_pieces(analyses: Iterable[Analysis]) -> Iterator[str]:
    models: dict[str, None] = {}
    for analysis in analyses:
        models[analysis.model.name] = None
        yield _text_block(analysis)
    if models:
        yield f"Model: {', '.join(models)}. Not clinically validated.\n"


def _text_block(analysis: Analysis) -> str:
    result, settings = analysis.result, analysis.model.settings
    heading = ["Level dB", "Decision", "Probability", "p", "Noise uV"]
    heading += [*(f"Wave {wave} ms" for wave in settings.waves), f"Wave {settings.key_wave} uV"]
    rows = [_text_row(level, settings.waves, settings.key_wave) for level in result.levels]
    species = settings.species + " model" * bool(analysis.model.sha256)
    origin = ", ".join(filter(None, (species, result.source)))
    doubt = "Needs review" if result.threshold.needs_review else "The model's doubt"
    return (
        f"{printable(f'{analysis.series.name}  ({origin})')}\n"
        f"{align([heading, *rows], left=0, indent='  ')}  Threshold: {verdict(analysis)}\n"
        + "".join(f"  {doubt}: {printable(warning)}\n" for warning in result.warnings)
        + "".join(f"  {note}\n" for note in _level_notes(result))
        + "\n"
    )


def _text_row(level: Level, waves: Sequence[str], key_wave: str) -> list[str]:
    return [
        f"{level.level_db:g}",
        level.decision,
        f"{level.probability:.2f}",
        f"<{_SMALLEST_P_SHOWN}" if level.p_value < _SMALLEST_P_SHOWN else f"{level.p_value:.3f}",
        "-" if level.noise_uv is None else f"{level.noise_uv:#.2g}".removesuffix("."),
        *(_mark_cell(level, wave, "latency_ms", ".2f") for wave in waves),
        _mark_cell(level, key_wave, "amplitude_uv", "#.3g"),
    ]


def _mark_cell(level: Level, wave: str, measure: str, form: str) -> str:
    value = getattr(level.waves.get(wave) or level.likely_waves.get(wave), measure, None)
    if value is None:
        return "-"
    return f"{value:{form}}" if wave in level.waves else f"({value:{form}})"


def _level_notes(result: Result) -> Iterator[str]:
    """Why levels are inconclusive, unless the series' own warnings have said it."""
    levels_by_reason = defaultdict(list)
    for level in result.levels:
        for reason in level.reasons:
            levels_by_reason[reason].append(f"{level.level_db:g}")
    for reason, levels in levels_by_reason.items():
        if reason not in result.warnings:
            yield f"Inconclusive at {', '.join(levels)} dB: {reason}"
    if any(level.likely_waves for level in result.levels):
        yield "Marks in brackets are only the likeliest, at an inconclusive level."


def verdict(analysis: Analysis) -> str:
    """The threshold's bracket in words, and whose it is unless the model's."""
    whose = _DECIDERS.get(analysis.decided_by, f" (by {analysis.decided_by})")
    threshold = analysis.result.threshold
    if threshold.status == "inconclusive":
        return f"inconclusive{whose}"
    if threshold.status == "no_response":
        return f"no response up to {loudest_tested_db(analysis.result):g} dB{whose}"
    heard = f"{threshold.level_db:g} dB"
    if threshold.status == "at_or_below_lowest":
        return f"at or below {heard}, the lowest usable level{whose}"
    if threshold.absent_db is None:
        return f"at most {heard}, with no absent level under it{whose}"
    absent = f"{threshold.absent_db:g} dB"
    if not is_tight(threshold):
        return f"at most {heard} and over {absent}{whose}"
    return f"{heard}{whose}, absent at {absent}" if whose else f"{heard} (absent at {absent})"


def json_pieces(
    analyses: Iterable[Analysis], errors: Sequence[str], skipped: Sequence[str]
) -> Iterator[str]:
    """One document; nothing if there is no series. The messages are read after the last series."""
    models: dict[str, dict[str, str]] = {}
    for analysis in analyses:
        model = describe_model(analysis.model)
        lead = (
            ", " if models else f'{{"schema": {SCHEMA}, "model": {json.dumps(model)}, "series": ['
        )
        models[model["sha256"] or model["species"]] = model
        yield lead + json.dumps(analysis_document(analysis), allow_nan=False)
    if models:
        yield f"], {json.dumps(_ending(models.values(), errors, skipped))[1:]}\n"


def _ending(
    models: Iterable[dict[str, str]], errors: Sequence[str], skipped: Sequence[str]
) -> dict[str, Any]:
    return {"models": list(models), "errors": list(errors), "skipped": list(skipped)}


def analysis_document(analysis: Analysis) -> dict[str, Any]:
    whose = {"species": analysis.model.species, "decided_by": analysis.decided_by}
    return series_document(analysis.result) | whose


def series_document(result: Result) -> dict[str, Any]:
    threshold = result.threshold
    return {
        "subject": result.subject,
        "session": result.session,
        "ear": result.ear,
        "stimulus": result.stimulus,
        "source": result.source,
        "warnings": list(result.warnings),
        "threshold": {
            "status": threshold.status,
            "level_db": _plain(threshold.level_db),
            "absent_db": _plain(threshold.absent_db),
            "needs_review": threshold.needs_review,
        },
        "levels": [level_document(level) for level in result.levels],
        "slopes": {name: _significant(slope) for name, slope in slopes(result).items()},
    }


def level_document(level: Level) -> dict[str, Any]:
    return {
        "level_db": _plain(level.level_db),
        "decision": level.decision,
        "present": level.present,
        "probability": round(level.probability, 4),
        **_significant({"p_value": level.p_value, "noise_uv": level.noise_uv}),
        "reasons": list(level.reasons),
        "waves": {name: _wave_document(wave) for name, wave in level.waves.items()},
        "likely_waves": {name: _wave_document(wave) for name, wave in level.likely_waves.items()},
        "intervals_ms": {key: round(ms, 3) for key, ms in intervals_ms(level).items()},
        "amplitude_ratios": _significant(amplitude_ratios(level)),
    }


def _plain(level_db: float | None) -> float | None:
    return int(level_db) if level_db is not None and level_db.is_integer() else level_db


def _significant(values: Mapping[str, float | None]) -> dict[str, float | None]:
    return {key: value and float(f"{value:.4g}") for key, value in values.items()}


def _wave_document(wave: Wave) -> dict[str, float | None]:
    return {
        "latency_ms": round(wave.latency_ms, 3),
        **_significant({"amplitude_uv": wave.amplitude_uv}),
        "trough_ms": round(wave.trough_ms, 3),
    }
