"""An evaluation's figure: a line for each method or rater in every panel."""

import io
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from abr_edge.errors import require_extra
from abr_edge.evaluation import curves
from abr_edge.evaluation.intervals import Values
from abr_edge.evaluation.observations import Pair, observe

FORMATS = ("png", "svg", "pdf")
_PANEL_INCHES = 4.2
_COLUMNS = 3


def new_figure() -> Any:
    require_extra("report", "a plot", "matplotlib")
    from matplotlib.figure import Figure

    return Figure(layout="constrained")


def accuracy_figure(methods: Mapping[str, Sequence[Pair]], wave: str, form: str) -> bytes:
    figure = new_figure()
    roc, precision, reliability, thresholds, latencies = _panels(figure, 5)
    for index, (name, pairs) in enumerate(methods.items()):
        seen, style = _collect(pairs, wave), {"label": _plain(name), "color": f"C{index}"}
        calls = seen.get("probability")
        if calls is not None and np.ptp(calls[:, 0]):
            roc.plot(*curves.roc(calls), **style)
            precision.step(*curves.precision_recall(calls), **style)
            reliability.plot(*curves.reliability(calls)[:2], marker="o", **style)
        limits_db, limits_ms = np.arange(0, 31, 5), np.linspace(0, 0.5, 101)
        if "threshold_exact" in seen:
            deaf = np.zeros(int(seen.get("deaf_no_response", np.zeros(0)).sum()))
            errors_db = np.r_[seen.get("threshold_bias_db", []), deaf]
            shares = _within(errors_db, limits_db, len(seen["threshold_exact"]))
            thresholds.plot(limits_db, shares, marker="o", **style)
        if "latency_error_ms" in seen:
            shares = _within(
                seen["latency_error_ms"], limits_ms, len(seen["marks_within_tolerance"])
            )
            latencies.plot(limits_ms, shares, **style)
    reliability.plot((0, 1), (0, 1), color="0.7", linestyle=":")
    roc.set(title="ROC", xlabel="False positive rate", ylabel="True positive rate")
    precision.set(title="Precision and recall", xlabel="Recall", ylabel="Precision")
    reliability.set(title="Calibration", xlabel="Stated probability", ylabel="Labelled present")
    thresholds.set(title="Threshold", xlabel="Error, at most (dB)", ylabel="Share of series")
    latencies.set(title=f"Wave {wave}", xlabel="Error, at most (ms)", ylabel="Share of labels")
    for axes in figure.axes:
        axes.set_ylim(-0.02, 1.02)
    return _saved(figure, form)


def curves_figure(methods: Mapping[str, Sequence[Pair]], form: str) -> bytes:
    """Thalmeier's evaluation curves, a panel for each stimulus."""
    stimuli = {series.stimulus for pairs in methods.values() for series, _ in pairs}
    figure = new_figure()
    ordered = sorted(stimuli, key=lambda name: (len(name), name))
    for axes, stimulus in zip(_panels(figure, len(ordered)), ordered, strict=True):
        for index, (name, pairs) in enumerate(methods.items()):
            own = [pair for pair in pairs if pair[0].stimulus == stimulus]
            axes.plot(*curves.evaluation_curve(own), label=_plain(name), color=f"C{index}")
        title = f"{stimulus} Hz" if stimulus[:1].isdigit() else stimulus
        axes.set(title=_plain(f"{title}, {len(own)} series"), yscale="log")
        axes.set(xlabel="Share of waveforms averaged", ylabel="Relative variance (lower is better)")
    return _saved(figure, form)


def _collect(pairs: Sequence[Pair], wave: str) -> dict[str, Values]:
    seen = defaultdict(list)
    for series, result in pairs:
        for measure, value in observe(series, result, wave, 0):
            seen[measure].append(value)
    return {measure: np.array(values, float) for measure, values in seen.items()}


def _within(errors: Values, limits: Any, total: int) -> Values:
    return np.asarray((np.abs(errors)[:, None] <= limits + 1e-6).sum(0) / total)


def _plain(text: str) -> str:
    """matplotlib would read a pair of dollars as mathematics."""
    return text.replace("$", r"\$")


def _panels(figure: Any, count: int) -> list[Any]:
    rows, columns = -(-count // _COLUMNS), min(count, _COLUMNS)
    figure.set_size_inches(columns * _PANEL_INCHES + 2, rows * _PANEL_INCHES)
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def _saved(figure: Any, form: str) -> bytes:
    lines: dict[str, Any] = {}
    for axes in figure.axes:
        axes.grid(color="0.92")
        handles, names = axes.get_legend_handles_labels()
        lines.update(zip(names, handles, strict=True))
        if not names:
            axes.text(0.5, 0.3, "No labels for this", ha="center", transform=axes.transAxes)
    figure.legend(lines.values(), lines.keys(), loc="outside right upper")
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=110)
    return buffer.getvalue()
