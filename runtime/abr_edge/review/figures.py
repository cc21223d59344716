"""A series' sheet as one figure, for a paper or a patient's file."""

import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from abr_edge.output.columns import printable
from abr_edge.output.text import verdict
from abr_edge.results import Analysis, Level
from abr_edge.review import conventions
from abr_edge.review.conventions import EAR_COLOURS, WAVE_COLOURS
from abr_edge.review.norms import NORMS, Norm
from abr_edge.review.plotting import SOFT, house_style, render, stimulus_axis
from abr_edge.review.traces import level_traces
from abr_edge.series import is_tone

_SHEET_LAYOUT = [
    ["stack", "latency", "growth"],
    ["stack", "overlay", "map"],
    ["stack", "audio", "audio"],
]
_PLOT_LAYOUT = [["stack", "latency"], ["stack", "growth"]]
_A4_INCHES, _PLOT_INCHES = (11.7, 8.3), (8.5, 6.5)
_TITLE_LETTERS_PER_INCH, _CAVEAT_LETTERS_PER_INCH = 11, 17
_EAR_MARKERS = {"right": "o", "left": "x"}
_BONE_MARKERS = {"right": "<", "left": ">", "": "^"}
_MAP_COLUMNS = 400


@dataclass(frozen=True)
class _Traces:
    """Loudest first, each about its mean. `extent` is the largest swing of any."""

    curves: list[tuple[NDArray[np.float64], NDArray[np.float64]]]
    window_ms: tuple[float, float]
    extent: float
    unit: str


def file_names(analyses: Sequence[Analysis], image_format: str) -> list[str]:
    """Numbered, since two series may differ only in letters that a file's name cannot hold."""
    digits = len(str(len(analyses)))
    names = (re.sub(r"\W+", "-", analysis.series.name)[:60].strip("-") for analysis in analyses)
    return [f"{at:0{digits}}-{name}.{image_format}" for at, name in enumerate(names, 1)]


def images(analyses: Sequence[Analysis], image_format: str, norm: str) -> Iterator[bytes]:
    visits = defaultdict(list)
    for analysis in analyses:
        visits[conventions.audiogram_key(analysis.series)].append(analysis)
    for analysis in analyses:
        with house_style():
            figure = _sheet(
                analysis, visits[conventions.audiogram_key(analysis.series)], NORMS.get(norm)
            )
            image = render(figure, image_format)
        yield image


def series_figure(analysis: Analysis) -> Figure:
    """Made by pyplot, so that a notebook or `pyplot.show` displays it."""
    from matplotlib import pyplot

    with house_style():
        figure = pyplot.figure(figsize=_PLOT_INCHES)
        _draw_series(figure, _PLOT_LAYOUT, analysis, _centred(analysis))
    return figure


def _sheet(analysis: Analysis, visit: Sequence[Analysis], norm: Norm | None) -> Figure:
    figure, traces = Figure(figsize=_A4_INCHES), _centred(analysis)
    axes = _draw_series(figure, _SHEET_LAYOUT, analysis, traces)
    if norm and conventions.has_norms(analysis):
        _normal_range(axes["latency"], norm)
    _overlay(axes["overlay"], analysis, traces)
    _map(axes["map"], analysis, traces)
    _audiogram(axes["audio"], visit)
    return figure


def _draw_series(
    figure: Figure, layout: list[list[str]], analysis: Analysis, traces: _Traces
) -> dict[str, Axes]:
    """The title, the caveat, and the panels that every layout has."""
    result, model, inches = analysis.result, analysis.model, figure.get_figwidth()
    ratios = [2] + [1] * (len(layout[0]) - 1)
    axes: dict[str, Axes] = figure.subplot_mosaic(layout, width_ratios=ratios)  # type: ignore[arg-type]
    title = [f"{printable(analysis.series.name)[:80]}. Threshold: {verdict(result)}"]
    if result.threshold.needs_review:
        doubts = printable(f"Needs review: {'; '.join(result.warnings)}")
        title += textwrap.wrap(doubts, int(_TITLE_LETTERS_PER_INCH * inches))[:4]
    figure.suptitle("\n".join(title), x=0.01, ha="left", fontsize=11)
    caveat = f"abr-edge, {model.species} model {model.sha256[:12]}. {conventions.LIMITS}"
    caveat = textwrap.fill(caveat, int(_CAVEAT_LETTERS_PER_INCH * inches))
    figure.supxlabel(caveat, x=0.01, ha="left", fontsize=7, color=SOFT)
    _stack(axes["stack"], analysis, traces)
    _against_level(axes["latency"], analysis, "latency_ms", "Latency", "ms")
    _against_level(axes["growth"], analysis, "amplitude_uv", "Growth", "µV")
    axes["growth"].set_ylim(bottom=0)
    return axes


def _centred(analysis: Analysis) -> _Traces:
    traces = level_traces(analysis.series)
    start_ms, end_ms = conventions.window_ms(analysis, traces)
    curves, extent = [], 0.0
    for level in analysis.result.levels:
        times_ms, samples = traces[level.level_db].times_ms, traces[level.level_db].samples
        shown = (times_ms >= start_ms) & (times_ms <= end_ms)
        body = samples[shown & (times_ms >= analysis.model.start_ms)]  # no artefact
        curves.append((times_ms[shown], samples[shown] - body.mean()))
        extent = max(extent, np.abs(body - body.mean()).max())
    unit = "arbitrary unit" if analysis.series.waveforms[0].unit == "arbitrary" else "µV"
    return _Traces(curves, (start_ms, end_ms), extent or 1, unit)


def _colour(ear: str) -> str:
    return EAR_COLOURS.get(ear, EAR_COLOURS[""])


def _level_title(analysis: Analysis) -> str:
    return f"Level ({printable(analysis.result.level_unit)})"


def _level_label(level: Level) -> str:
    return f"{'? ' * (level.decision == 'inconclusive')}{level.level_db:g}"


def _level_ticks(axes: Axes, analysis: Analysis, step: float, most: int) -> None:
    levels = analysis.result.levels
    rows = range(0, len(levels), math.ceil(len(levels) / most))
    axes.set_yticks([step * at for at in rows], [_level_label(levels[at]) for at in rows])
    axes.set(xlabel="Time (ms)", ylabel=_level_title(analysis))


def _stack(axes: Axes, analysis: Analysis, traces: _Traces) -> None:
    levels, threshold_db = analysis.result.levels, analysis.result.threshold.level_db
    step = -traces.extent / max(0.9, len(levels) / 11)
    reach = []
    for at, (level, (times_ms, values)) in enumerate(zip(levels, traces.curves, strict=True)):
        # Each starts beside its level's label, however it drifts afterwards.
        values = values - np.median(values[: math.ceil(len(values) / 16)])
        reach += [at * step + np.clip(values, -2 * traces.extent, 2 * traces.extent)]
        colour, alpha = _colour(analysis.series.ear), 1 if level.present else 0.6
        axes.plot(times_ms, values + at * step, color=colour, alpha=alpha, linewidth=1)
        for name, wave in level.waves.items():
            point = (
                wave.latency_ms,
                float(np.interp(wave.latency_ms, times_ms, values)) + at * step,
            )
            axes.plot(*point, marker=7, color="black", markersize=4)
            axes.annotate(name, point, (0, 6), textcoords="offset points", ha="center", size=7)
    if threshold_db is not None:
        responding = sum(level.level_db >= threshold_db for level in levels)
        axes.axhline((responding - 0.5) * step, color="black", linestyle="--", linewidth=0.8)
    _level_ticks(axes, analysis, step, 40)
    limits = (min(map(min, reach)) + 0.3 * step, max(map(max, reach)) - 0.6 * step)
    title = f"Waveforms, {-step:.2g} {traces.unit} apart"
    axes.set(title=title, xlim=traces.window_ms, ylim=limits)
    axes.grid(False, axis="y")


def _against_level(axes: Axes, analysis: Analysis, field: str, title: str, unit: str) -> None:
    levels = analysis.result.levels
    ends = []
    for name, colour in WAVE_COLOURS.items():
        points = [(one.level_db, getattr(one.waves.get(name), field, None)) for one in levels]
        if points := [(level_db, value) for level_db, value in points if value is not None]:
            axes.plot(*zip(*points, strict=True), "o-", color=colour, markersize=3, linewidth=1)
            ends.append((points[0][1], points[0][0], name))
    gap, height = 0.07 * float(np.ptp(axes.get_ylim())), -math.inf
    for value, level_db, name in sorted(ends):  # kept apart, since I over V would read as IV
        height = max(value, height + gap)
        axes.text(level_db + 2, height, name, color=WAVE_COLOURS[name], va="center")
    if not axes.lines:
        axes.text(0.5, 0.5, "Nothing to measure", ha="center", color=SOFT, transform=axes.transAxes)
    limits = (levels[-1].level_db - 5, levels[0].level_db + 12)
    axes.set(title=title, xlabel=_level_title(analysis), ylabel=unit, xlim=limits)


def _normal_range(axes: Axes, norm: Norm) -> None:
    low, high = (np.add(norm.latencies_ms, side * norm.spread_ms) for side in (-1, 1))
    axes.fill_between(norm.levels_db, low, high, color="#90a4ae", alpha=0.28, linewidth=0)
    caption = f"V in {norm.title}, if dB nHL"
    axes.text(1, 1, caption, ha="right", va="top", size=7, color=SOFT, transform=axes.transAxes)


def _overlay(axes: Axes, analysis: Analysis, traces: _Traces) -> None:
    for at, curve in reversed(list(enumerate(traces.curves))):
        alpha = 0.12 + 0.88 * (1 - at / len(traces.curves)) ** 2
        axes.plot(*curve, color=_colour(analysis.series.ear), alpha=alpha, linewidth=0.8)
    limits = (-1.08 * traces.extent, 1.08 * traces.extent)
    axes.set(title="Overlay", xlabel="Time (ms)", ylabel=traces.unit)
    axes.set(xlim=traces.window_ms, ylim=limits)


def _map(axes: Axes, analysis: Analysis, traces: _Traces) -> None:
    times_ms = np.linspace(*traces.window_ms, _MAP_COLUMNS)
    image = [np.interp(times_ms, *curve, left=0, right=0) for curve in traces.curves]
    shown = axes.imshow(
        image,
        "PuOr_r",
        aspect="auto",
        interpolation="nearest",
        vmin=-traces.extent,
        vmax=traces.extent,
        extent=(*traces.window_ms, len(image) - 0.5, -0.5),
    )
    axes.figure.colorbar(shown, ax=axes, label=traces.unit)
    _level_ticks(axes, analysis, 1, 9)
    axes.set_title("Level by time")
    axes.grid(False)


def _audiogram(axes: Axes, visit: Sequence[Analysis]) -> None:
    places = stimulus_axis(axes, (one.series.stimulus for one in visit))
    remarks = {"no_response": "NR", "inconclusive": "?", "at_or_below_lowest": "≤", "found": "≤"}
    lines = defaultdict(list)
    for one, name in zip(
        visit, conventions.audiogram_lines([a.series for a in visit]), strict=True
    ):
        lines[name].append(one)
    for own in lines.values():
        results, ear = [one.result for one in own], own[0].series.ear
        is_by_bone = conventions.is_by_bone(own[0].series)
        markers, style = (_BONE_MARKERS, ":") if is_by_bone else (_EAR_MARKERS, "-")
        # NaN breaks the line at a frequency where nothing was heard.
        line = sorted(
            (places[r.stimulus], math.nan if r.threshold.level_db is None else r.threshold.level_db)
            for r in results
            if is_tone(r.stimulus)
        )
        axes.plot(*np.reshape(line, (-1, 2)).T, color=_colour(ear), linewidth=1, linestyle=style)
        for result in results:
            threshold = result.threshold
            top_db = result.loudest_tested_db
            point = (
                places[result.stimulus],
                top_db if threshold.level_db is None else threshold.level_db,
            )
            marker = "" if threshold.status == "inconclusive" else markers.get(ear, "s")
            axes.plot(*point, marker=marker, color=_colour(ear), fillstyle="none", markersize=7)
            remark = "" if threshold.is_tight else remarks[threshold.status]
            remark += "*" * threshold.needs_review
            offset = (-18 if ear == "right" else 6, 3)
            axes.annotate(remark, point, offset, textcoords="offset points", color=_colour(ear))
    levels_db = [level.level_db for one in visit for level in one.result.levels]
    levels_db += [db for one in visit if (db := one.result.threshold.level_db) is not None]
    axes.set(title="Thresholds", ylabel=f"Threshold ({printable(visit[0].result.level_unit)})")
    axes.set_title(
        "○ right, x left, < > bone, * needs review, ? inconclusive",
        loc="right",
        size=8,
        weight="normal",
    )
    axes.set_ylim(min(levels_db) - 10, max(levels_db) + 15)
    if visit[0].model.species == "human":
        axes.invert_yaxis()
