"""Results as a table to read and as the JSON document, whole or a series at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from abr_edge.analysis import Analysis, Model
from abr_edge.analyzer import Analyzer
from abr_edge.measures import amplitude_ratios, intervals_ms, slopes
from abr_edge.output.columns import align, printable
from abr_edge.results import Level, Result, Threshold, Wave
from abr_edge.series import Series

SCHEMA = 1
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
    heading = ["Level dB", "Response", "Probability"]
    heading += [*(f"Wave {wave} ms" for wave in settings.waves), f"Wave {settings.key_wave} uV"]
    rows = [_text_row(level, settings.waves, settings.key_wave) for level in result.levels]
    species = settings.species + " model" * bool(analysis.model.sha256)
    origin = ", ".join(filter(None, (species, result.source)))
    doubt = "Needs review" if result.threshold.needs_review else "The model's doubt"
    return (
        f"{printable(f'{analysis.series.name}  ({origin})')}\n"
        f"{align([heading, *rows], left=0, indent='  ')}  Threshold: {verdict(analysis)}\n"
        + "".join(f"  {doubt}: {printable(warning)}\n" for warning in result.warnings)
        + "\n"
    )


def _text_row(level: Level, waves: Sequence[str], key_wave: str) -> list[str]:
    key = level.waves.get(key_wave)
    return [
        f"{level.level_db:g}",
        "yes" if level.present else "no",
        f"{level.probability:.2f}",
        *(f"{level.waves[wave].latency_ms:.2f}" if wave in level.waves else "-" for wave in waves),
        f"{key.amplitude_uv:#.3g}" if key and key.amplitude_uv is not None else "-",
    ]


def verdict(analysis: Analysis) -> str:
    """The threshold, and whose it is unless the model's."""
    whose = _DECIDERS.get(analysis.decided_by, f" (by {analysis.decided_by})")
    return threshold_text(analysis.result.threshold, analysis.result.levels) + whose


def threshold_text(threshold: Threshold, levels: Sequence[Level]) -> str:
    if threshold.status == "found":
        return f"{threshold.level_db:g} dB"
    if threshold.status == "at_or_below_lowest":
        return f"at or below {threshold.level_db:g} dB, the lowest usable level"
    if threshold.status == "no_response":
        return f"no response up to {levels[0].level_db:g} dB"
    return "inconclusive"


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
            "needs_review": threshold.needs_review,
        },
        "levels": [
            {
                "level_db": _plain(level.level_db),
                "present": level.present,
                "probability": round(level.probability, 4),
                "waves": {name: _wave_document(wave) for name, wave in level.waves.items()},
                "intervals_ms": {key: round(ms, 3) for key, ms in intervals_ms(level).items()},
                "amplitude_ratios": _significant(amplitude_ratios(level)),
            }
            for level in result.levels
        ],
        "slopes": {name: _significant(slope) for name, slope in slopes(result).items()},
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
