"""Results as a table to read, as the JSON document, and as CSV."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from abr_edge.analyzer import Analyzer
from abr_edge.output.columns import align, printable
from abr_edge.output.spreadsheet import Cell, to_csv
from abr_edge.results import Level, Result, Threshold, Wave
from abr_edge.series import Series

SCHEMA = 1


def describe_model(analyzer: Analyzer) -> dict[str, str]:
    return {
        "species": analyzer.species,
        "sha256": analyzer.sha256,
        "engine": analyzer.engine,
        "provider": analyzer.provider,
        "precision": analyzer.precision,
    }


def as_text(analyzer: Analyzer, results: Sequence[Result]) -> str:
    waves, key_wave = analyzer.settings.waves, analyzer.settings.key_wave
    heading = ["Level dB", "Response", "Probability", *(f"Wave {wave} ms" for wave in waves)]
    blocks = []
    for result in results:
        rows = [[*heading, f"Wave {key_wave} uV"]]
        rows += [_text_row(level, waves, key_wave) for level in result.levels]
        name = Series((), result.subject, result.session, result.ear, result.stimulus).name
        origin = f"  ({result.source})" if result.source else ""
        blocks.append(
            f"{printable(name + origin)}\n{align(rows, left=0, indent='  ')}"
            f"  Threshold: {_threshold_text(result.threshold, result.levels)}\n"
            + "".join(f"  Needs review: {printable(warning)}\n" for warning in result.warnings)
        )
    footer = f"Model: {analyzer.species} {analyzer.sha256[:12]}. Not clinically validated.\n"
    return "\n".join([*blocks, footer])


def _text_row(level: Level, waves: Sequence[str], key_wave: str) -> list[str]:
    key = level.waves.get(key_wave)
    return [
        f"{level.level_db:g}",
        "yes" if level.present else "no",
        f"{level.probability:.2f}",
        *(f"{level.waves[wave].latency_ms:.2f}" if wave in level.waves else "-" for wave in waves),
        f"{key.amplitude_uv:#.3g}" if key and key.amplitude_uv is not None else "-",
    ]


def _threshold_text(threshold: Threshold, levels: Sequence[Level]) -> str:
    if threshold.status == "found":
        return f"{threshold.level_db:g} dB"
    if threshold.status == "at_or_below_lowest":
        return f"at or below {threshold.level_db:g} dB, the lowest usable level"
    if threshold.status == "no_response":
        return f"no response up to {levels[0].level_db:g} dB"
    return "inconclusive"


def as_json(analyzer: Analyzer, results: Sequence[Result], errors: Sequence[str] = ()) -> str:
    document = {
        "schema": SCHEMA,
        "model": describe_model(analyzer),
        "series": [series_document(result) for result in results],
        "errors": list(errors),
    }
    return json.dumps(document, allow_nan=False) + "\n"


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
            }
            for level in result.levels
        ],
    }


def _plain(level_db: float | None) -> float | None:
    return int(level_db) if level_db is not None and level_db.is_integer() else level_db


def _wave_document(wave: Wave) -> dict[str, float | None]:
    return {
        "latency_ms": round(wave.latency_ms, 3),
        "amplitude_uv": wave.amplitude_uv and float(f"{wave.amplitude_uv:.4g}"),
        "trough_ms": round(wave.trough_ms, 3),
    }


def as_csv(analyzer: Analyzer, results: Sequence[Result]) -> str:
    """A row for each level."""
    waves = analyzer.settings.waves
    heading = [
        *("subject", "session", "ear", "stimulus", "threshold_status", "threshold_db"),
        *("needs_review", "level_db", "present", "probability"),
        *(f"wave_{wave.lower()}_{unit}" for wave in waves for unit in ("ms", "uv")),
        *("warnings", "source"),
    ]
    return to_csv([heading, *(row for result in results for row in _csv_rows(result, waves))])


def _csv_rows(result: Result, waves: Sequence[str]) -> Iterator[list[Cell]]:
    threshold = result.threshold
    for level in series_document(result)["levels"]:
        found = [level["waves"].get(wave, {}) for wave in waves]
        yield [
            *(result.subject, result.session, result.ear, result.stimulus),
            *(threshold.status, _plain(threshold.level_db), int(threshold.needs_review)),
            *(level["level_db"], int(level["present"]), level["probability"]),
            *(wave.get(key) for wave in found for key in ("latency_ms", "amplitude_uv")),
            *("; ".join(result.warnings), result.source),
        ]
