"""The parts of a result as plain values, rounded once for JSON, CSV and `Result.rows`."""

from collections.abc import Mapping
from typing import Any

from abr_edge.levels import Level, Threshold, Wave
from abr_edge.measures import HasLevels, amplitude_ratios, intervals_ms, slopes


def threshold_document(threshold: Threshold) -> dict[str, Any]:
    return {
        "status": threshold.status,
        "level_db": _plain(threshold.level_db),
        "absent_db": _plain(threshold.absent_db),
        "needs_review": threshold.needs_review,
    }


def slopes_document(result: HasLevels) -> dict[str, dict[str, float | None]]:
    return {wave: _significant(slope) for wave, slope in slopes(result).items()}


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
