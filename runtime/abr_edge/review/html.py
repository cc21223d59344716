"""The report: one HTML file that holds its data, style and script, and may load nothing else."""

import base64
import dataclasses
import hashlib
import json
import string
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from abr_edge.formats.table_writer import kept_apart, named_cells
from abr_edge.inference import library
from abr_edge.levels import TIGHT_DB, level_key
from abr_edge.output.document import describe_model, series_document
from abr_edge.results import Analysis, Model
from abr_edge.review import conventions
from abr_edge.review.labelled import with_labels
from abr_edge.review.traces import level_traces
from abr_edge.series import WAVES, Series, condition_names

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("data", "edits", "drawing", "stack", "charts", "sheet", "files", "controls")


def as_html(analyses: Sequence[Analysis], norm: str = "adult", left_out: Sequence[str] = ()) -> str:
    """`analyses` hold the model's own results; the page shows any labels in their place."""
    # The page saves all its series as one table.
    renamed = kept_apart([analysis.series for analysis in analyses])
    models = {analysis.model.sha256: analysis.model for analysis in analyses}
    places = _audiogram_places(renamed)
    data = {
        "version": library.version(),
        "limits": conventions.LIMITS,
        "tight_db": TIGHT_DB,
        "ear_colours": conventions.EAR_COLOURS,
        "wave_colours": conventions.WAVE_COLOURS,
        "norms": {name: dataclasses.asdict(norm) for name, norm in conventions.NORMS.items()},
        "norm": norm,
        "left_out": list(left_out),
        "models": {sha256: _model_data(model) for sha256, model in models.items()},
        "series": [
            _series_data(dataclasses.replace(analysis, series=series)) | places[series]
            for analysis, series in zip(analyses, renamed, strict=True)
        ],
    }
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    return string.Template(_asset("page.html")).substitute(
        style=_asset("page.css"),
        script=script,
        script_sha256=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # With no `<`, users' text cannot end the element that holds it.
        data=json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"),
    )


def _asset(name: str) -> str:
    return (_PAGE / name).read_text("utf-8")


def _model_data(model: Model) -> dict[str, Any]:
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


def _series_data(analysis: Analysis) -> dict[str, Any]:
    series, labelled = analysis.series, with_labels(analysis)
    traces, found = level_traces(series), series_document(analysis.result)
    levels_db = [level.level_db for level in analysis.result.levels]
    rows = [
        {
            "level": levels_db.index(level_key(waveform.level_db)),
            "cells": named_cells(series, waveform),
            "samples": _packed(waveform.samples, "<f8"),
        }
        for waveform in series.waveforms
    ]
    for level, with_label in zip(found["levels"], labelled.result.levels, strict=True):
        trace = traces[with_label.level_db]
        level["labelled_decision"] = with_label.decision
        level |= {"start_ms": trace.start_ms, "sample_rate_hz": trace.sample_rate_hz}
        level |= {"sweeps": trace.sweeps, "trace": _packed(trace.samples, "<f4")}
    shown = labelled.result.threshold
    return {
        **found,
        "session": series.session,
        "name": series.name,
        "condition_names": condition_names(series.conditions, series.session),
        "is_by_bone": conventions.is_by_bone(series),
        # Unsaved edits are filed under this, so they return only to the same recording.
        "key": hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:32],
        "model": analysis.model.sha256,
        "calibrated": series.waveforms[0].unit != "arbitrary",
        "has_norms": conventions.has_norms(analysis),
        "window_ms": conventions.window_ms(labelled, traces),
        "rows": rows,
        "opening": {
            "decided_by": labelled.decided_by,
            "threshold": {"status": shown.status, "level_db": shown.level_db},
            "marks": [
                {name: round(wave.latency_ms, 6) for name, wave in level.waves.items()}
                for level in labelled.result.levels
            ],
        },
    }


def _packed(values: NDArray[np.float64], dtype: str) -> str:
    return base64.b64encode(values.astype(dtype).tobytes()).decode()
