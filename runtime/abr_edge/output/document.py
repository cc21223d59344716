"""Results as the JSON document, a series at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from abr_edge.measures import amplitude_ratios, intervals_ms, slopes
from abr_edge.results import Level, Model, Result, Wave

SCHEMA = 1


def describe_model(model: Model) -> dict[str, str]:
    return {
        "species": model.species,
        "sha256": model.sha256,
        "engine": model.engine,
        "provider": model.provider,
        "precision": model.precision,
    }


def json_pieces(
    results: Iterable[Result], errors: Sequence[str] = (), skipped: Sequence[str] = ()
) -> Iterator[str]:
    """One document; nothing if there is no series. The messages are read after the last series."""
    models: dict[str, dict[str, str]] = {}
    for result in results:
        model = describe_model(result.model)
        lead = (
            ", " if models else f'{{"schema": {SCHEMA}, "model": {json.dumps(model)}, "series": ['
        )
        models[model["sha256"] or model["species"]] = model
        yield lead + json.dumps(result_document(result), allow_nan=False)
    if models:
        yield f"], {json.dumps(_ending(models.values(), errors, skipped))[1:]}\n"


def _ending(
    models: Iterable[dict[str, str]], errors: Sequence[str], skipped: Sequence[str]
) -> dict[str, Any]:
    return {"models": list(models), "errors": list(errors), "skipped": list(skipped)}


def result_document(result: Result) -> dict[str, Any]:
    whose = {"species": result.model.species, "decided_by": result.decided_by}
    return series_document(result) | whose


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
