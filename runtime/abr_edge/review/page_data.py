"""What the page is given: each series with its waveforms, the model's results and any labels."""

import base64
import dataclasses
import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from abr_edge import batch
from abr_edge.errors import InputError
from abr_edge.formats import limits
from abr_edge.formats.conditions import POLARITY, condition_name
from abr_edge.formats.table_writer import kept_apart, named_cells
from abr_edge.inference import library
from abr_edge.levels import TIGHT_DB, level_key
from abr_edge.output.document import describe_model
from abr_edge.results import Analysis, Model, Result
from abr_edge.review import conventions
from abr_edge.review.corrections import CorrectionTable
from abr_edge.review.labelled import with_labels
from abr_edge.review.labels import labelled_levels
from abr_edge.review.norms import NORMS
from abr_edge.review.traces import level_traces
from abr_edge.rounded import level_document, threshold_document
from abr_edge.series import WAVES, Series, Waveform, condition_names

Data = dict[str, Any]
# The saved review must be readable again, and a sample takes up to 25 bytes in it.
MOST_SAMPLES = 5_000_000
MOST_WAVEFORMS = limits.WAVEFORMS // 2


class Sheet(NamedTuple):
    """The page runs no model, so it is also given the result of the series upside down.

    `corrections` are those that were made in reading it.
    """

    analysis: Analysis
    inverted: Result
    corrections: str


def make_sheet(analysis: Analysis, choice: batch.ModelChoice, corrections: str) -> Sheet:
    inverted = batch.analyze_series(choice, analysis.series.inverted())
    return Sheet(analysis, inverted.result, corrections)


class Room:
    """Counts what goes into one page."""

    def __init__(self) -> None:
        self._sample_count = self._waveform_count = 0

    def take(self, series: Series) -> None:
        self._waveform_count += len(series.waveforms)
        self._sample_count += sum(len(waveform.samples) for waveform in series.waveforms)
        if self._sample_count > MOST_SAMPLES or self._waveform_count > MOST_WAVEFORMS:
            raise InputError(
                f"{series.source}: over the limit of {MOST_SAMPLES:,} samples or "
                f"{MOST_WAVEFORMS:,} waveforms in a report; make several, each of fewer files"
            )


def page_data(
    sheets: Sequence[Sheet], norm: str, left_out: Sequence[str], table: CorrectionTable | None
) -> Data:
    recordings = [sheet.analysis.series for sheet in sheets]
    models = {sheet.analysis.model.sha256: sheet.analysis.model for sheet in sheets}
    places = _audiogram_places(recordings)
    found, seen = [], Counter[str]()
    # The page saves all its series as one table, in which no two may share a name.
    for sheet, renamed in zip(sheets, kept_apart(recordings), strict=True):
        key = recording_key(sheet.analysis)
        seen[key] += 1
        correction_db = table.for_series(renamed) if table else None
        own = {"key": f"{key}-{seen[key]}", "correction_db": correction_db}
        found.append(_series_data(sheet, renamed) | places[sheet.analysis.series] | own)
    return {
        "version": library.version(),
        "limits": conventions.LIMITS,
        "tight_db": TIGHT_DB,
        "ear_colours": conventions.EAR_COLOURS,
        "wave_colours": conventions.WAVE_COLOURS,
        "norms": {name: dataclasses.asdict(one) for name, one in NORMS.items()},
        "norm": norm,
        "correction_table": table.name if table else None,
        "left_out": list(left_out),
        "models": {sha256: _model_data(model) for sha256, model in models.items()},
        "series": found,
    }


def recording_key(analysis: Analysis) -> str:
    """Unsaved edits are filed under this, so they return only to the same waveforms and labels."""
    series = analysis.series
    digest = hashlib.sha256(f"{analysis.model.sha256} {series.threshold_db}".encode())
    for w in series.waveforms:
        timing = w.level_db, w.sample_rate_hz, w.start_ms
        labels = w.present, w.latencies_ms, series.reviewed_at, w.extra.get("review_draft", "")
        digest.update(json.dumps([timing, labels]).encode() + w.samples.tobytes())
    return digest.hexdigest()[:32]


def _model_data(model: Model) -> Data:
    return describe_model(model) | {
        "waves": model.waves,
        "key_wave": model.key_wave,
        "start_ms": model.start_ms,
        "snap_ms": model.snap_ms,
        "trough_ms": dict(zip(WAVES, model.trough_ms, strict=True)),
    }


def _audiogram_places(recordings: Sequence[Series]) -> dict[Series, dict[str, str]]:
    visits = defaultdict(list)
    for series in recordings:
        visits[conventions.audiogram_key(series)].append(series)
    return {
        series: {"audiogram": key, "line": line}
        for key, visit in visits.items()
        for series, line in zip(visit, conventions.audiogram_lines(visit), strict=True)
    }


def _series_data(sheet: Sheet, series: Series) -> Data:
    analysis, labelled = sheet.analysis, with_labels(sheet.analysis)
    traces = level_traces(series)
    levels_db = [level.level_db for level in analysis.result.levels]
    rows = [
        {
            "level": levels_db.index(level_key(waveform.level_db)),
            "polarity": _polarity(waveform),
            "cells": named_cells(series, waveform),
            "samples": _packed(waveform.samples, "<f8"),
        }
        for waveform in series.waveforms
    ]
    names = ("subject", "session", "ear", "stimulus", "source", "name", "level_scale", "notes")
    return {
        **{name: getattr(series, name) for name in names},
        "patient": conventions.patient_key(series),
        "conditions": dict(series.conditions),
        "condition_names": condition_names(series.conditions, series.session),
        "is_by_bone": conventions.is_by_bone(series),
        "model": analysis.model.sha256,
        "calibrated": series.waveforms[0].unit != "arbitrary",
        "corrections": sheet.corrections,
        "has_norms": conventions.has_norms(analysis),
        "window_ms": conventions.window_ms(labelled, traces),
        "traces": [_trace_data(traces[level_db]) for level_db in levels_db],
        "findings": [_findings(analysis.result), _findings(sheet.inverted)],
        # As text, which the page parses only when it needs it.
        "rows_json": json.dumps(rows, separators=(",", ":"), allow_nan=False),
        "draft_json": series.waveforms[0].extra.get("review_draft", ""),
        "conclusion": _conclusion(series),
        "opening": _opening_state(labelled, analysis.result),
    }


def _polarity(waveform: Waveform) -> str:
    stated = (cell for name, cell in waveform.extra.items() if condition_name(name) == POLARITY)
    return next(stated, "").casefold()


def _trace_data(trace: Waveform) -> Data:
    return {
        "start_ms": trace.start_ms,
        "sample_rate_hz": trace.sample_rate_hz,
        "sweeps": trace.sweeps,
        "trace": _packed(trace.samples, "<f4"),
    }


def _findings(result: Result) -> Data:
    levels = list(map(level_document, result.levels))
    for level in levels:  # the page measures these itself
        del level["intervals_ms"], level["amplitude_ratios"]
    threshold = threshold_document(result.threshold)
    return {"threshold": threshold, "warnings": result.warnings, "levels": levels}


def _conclusion(series: Series) -> Data:
    extra = series.waveforms[0].extra
    suffixes = {"text": "", "by": "_by", "at": "_at"}
    return {key: extra.get(f"review_conclusion{end}", "") for key, end in suffixes.items()}


def _opening_state(labelled: Analysis, by_model: Result) -> Data:
    series, result = labelled.series, labelled.result
    stated = {level_key(w.level_db): w.extra.get("review_placed") for w in series.waveforms}
    placed = []
    for level, own in zip(result.levels, by_model.levels, strict=True):
        # An early review does not say, but a mark that is not the model's must have been placed.
        moved = [name for name, wave in level.waves.items() if wave != own.waves.get(name)]
        cell = stated[level.level_db]
        names = moved if cell is None else cell.split()
        placed.append([name for name in names if name in level.waves and series.reviewed])
    return {
        "decided_by": labelled.decided_by,
        "by": series.reviewed_by if series.reviewed else "",
        "at": series.reviewed_at if series.reviewed else "",
        "inverted": False,
        "threshold": {"status": result.threshold.status, "level_db": result.threshold.level_db},
        "decisions": [level.decision for level in result.levels],
        "marks": [
            {name: round(wave.latency_ms, 6) for name, wave in level.waves.items()}
            for level in result.levels
        ],
        "troughs": [label.troughs_ms for label in labelled_levels(series, labelled.model.key_wave)],
        "placed": placed,
    }


def _packed(values: NDArray[np.float64], dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
