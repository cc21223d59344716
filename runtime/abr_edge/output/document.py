"""Results as the JSON document, a series at a time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from abr_edge.results import Model, Result
from abr_edge.rounded import level_document, slopes_document, threshold_document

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
    return {
        "subject": result.subject,
        "session": result.session,
        "ear": result.ear,
        "stimulus": result.stimulus,
        "source": result.source,
        "warnings": list(result.warnings),
        "threshold": threshold_document(result.threshold),
        "levels": [level_document(level) for level in result.levels],
        "slopes": slopes_document(result),
        "conditions": dict(result.conditions),
        "level_scale": result.level_scale,
        "notes": list(result.notes),
    }
