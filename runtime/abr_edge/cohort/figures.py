"""Group audiograms and the volcano plot."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from abr_edge.cohort.comparison import (
    LARGE_DELTA,
    SIGNIFICANT_P,
    Comparison,
    Summary,
    stimulus_order,
)
from abr_edge.cohort.thresholds import Cohort
from abr_edge.output.columns import printable
from abr_edge.review.plotting import SOFT, house_style, render, stimulus_axis
from abr_edge.series import is_tone

_CONTROL_COLOUR = "#37474f"
_COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_MOST_PANELS = 48
_MOST_LABELS = 8
_NO_RESPONSE_GAP_DB = 15


def audiograms(cohort: Cohort, points: Sequence[Summary], control: str, image_format: str) -> bytes:
    """A panel for each group beside the control; of very many groups, the first."""
    colours = _colours([point.group for point in points], control)
    wanted = list(dict.fromkeys((p.group, p.conditions) for p in points if p.group != control))
    groups = wanted[:_MOST_PANELS]
    with house_style():
        title = "Thresholds: median, quartiles and each subject"
        if len(wanted) > len(groups):
            title += f" (the first {len(groups)} of {len(wanted)} panels)"
        figure, panels = _panels(cohort, len(groups), title, (4.6, 3.6))
        for axes, (group, conditions) in zip(panels, groups, strict=True):
            places = stimulus_axis(axes, (point.stimulus for point in points))
            for name, shift in ((control, -0.07), (group, 0.07)):
                own = [p for p in points if (p.group, p.conditions) == (name, conditions)]
                if not own:
                    continue
                shifted = {stimulus: place + shift for stimulus, place in places.items()}
                _draw_group(axes, cohort, own, shifted, colours.get(name, _CONTROL_COLOUR))
            _threshold_axis(axes, cohort)
            axes.set_title(_shown(conditions), pad=20)
        return render(figure, image_format)


def volcano(cohort: Cohort, tests: Sequence[Comparison], image_format: str) -> bytes:
    """A panel for each stimulus, and a point for each group."""
    kinds = {(test.stimulus, test.conditions) for test in tests}
    stimuli = sorted(kinds, key=lambda kind: (kind[1], stimulus_order(kind[0])))[:_MOST_PANELS]
    colours = _colours([test.group for test in tests], tests[0].control)
    top = 1.25 * max(2, *map(_height, tests))
    with house_style():
        title = f"Each group against {_shown(tests[0].control)}: right is worse hearing"
        figure, panels = _panels(cohort, len(stimuli), title, (3.4, 3))
        for axes, (stimulus, conditions) in zip(panels, stimuli, strict=True):
            guide = {"color": SOFT, "linewidth": 0.8, "linestyle": "--"}
            axes.hlines(-math.log10(SIGNIFICANT_P), -2, 2, **guide)  # type: ignore[arg-type]
            axes.vlines([-LARGE_DELTA, LARGE_DELTA], 0, top, **guide)  # type: ignore[arg-type]
            own = [t for t in tests if (t.stimulus, t.conditions) == (stimulus, conditions)]
            _draw_tests(axes, own, colours)
            name = f"{float(stimulus) / 1000:g} kHz" if is_tone(stimulus) else _shown(stimulus)
            name += f"\n{_shown(conditions)}" if conditions else ""
            axes.set(title=name, xlim=(-1.15, 1.15), ylim=(-0.04 * top, top))
            axes.set(xlabel="Cliff's delta", ylabel="-log10 p, Wilcoxon rank-sum")
        if len(colours) <= len(_COLOURS):
            keys = [Line2D([], [], color=c, marker="o", linestyle="") for c in colours.values()]
            figure.legend(keys, list(map(_shown, colours)), loc="outside right center")
        return render(figure, image_format)


def _panels(
    cohort: Cohort, count: int, title: str, inches: tuple[float, float]
) -> tuple[Figure, list[Axes]]:
    columns = min(count, 3 if count <= 9 else 6)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(6, inches[0] * columns), inches[1] * rows + 0.6))
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    caveat = (
        f"abr-edge, {cohort.species} model {cohort.model_sha256[:12]}. Not clinically validated."
    )
    figure.supxlabel(caveat, x=0.01, ha="left", fontsize=7, color=SOFT)
    return figure, [figure.add_subplot(rows, columns, at + 1) for at in range(count)]


def _colours(groups: Sequence[str], control: str) -> dict[str, str]:
    others = dict.fromkeys(group for group in groups if group != control)
    return {group: _COLOURS[at % len(_COLOURS)] for at, group in enumerate(others)}


def _shown(name: str) -> str:
    return printable(name)[:40]


def _ceiling_db(cohort: Cohort) -> float:
    """Where no response is drawn."""
    found = (one.threshold_db for one in cohort.thresholds if one.threshold_db is not None)
    return max([cohort.highest_level_db, *filter(math.isfinite, found)]) + _NO_RESPONSE_GAP_DB


def _draw_group(
    axes: Axes, cohort: Cohort, points: Sequence[Summary], places: dict[str, float], colour: str
) -> None:
    ceiling_db, group = _ceiling_db(cohort), points[0].group
    own = [
        one
        for one in cohort.thresholds
        if (one.group, one.conditions) == (group, points[0].conditions)
        and one.threshold_db is not None
    ]
    across = np.array([places[one.stimulus] for one in own])
    across += np.random.default_rng(0).uniform(-0.05, 0.05, len(own))  # ties would hide each other
    up = np.minimum(np.array([one.threshold_db for one in own]), ceiling_db)
    axes.scatter(across, up, 9, colour, alpha=0.3, linewidths=0)
    across = np.array([places[point.stimulus] for point in points])
    quartiles = [(p.lower_quartile_db, p.median_db, p.upper_quartile_db) for p in points]
    lower, median, upper = np.minimum(quartiles, ceiling_db).T
    tones = [is_tone(point.stimulus) for point in points]
    axes.plot(across[tones], median[tones], color=colour, linewidth=1.3)
    axes.vlines(across, lower, upper, colour, linewidth=1.3)
    label = (
        f" {_shown(group)}, n = {len({one.subject for one in own})}"  # a leading _ would hide it
    )
    axes.plot(across, median, "o", color=colour, markersize=5, label=label)


def _threshold_axis(axes: Axes, cohort: Cohort) -> None:
    ceiling_db = _ceiling_db(cohort)
    found = [one.threshold_db for one in cohort.thresholds if one.threshold_db is not None]
    floor_db = 10 * math.floor(min(0, *found) / 10)
    levels_db = range(floor_db, int(ceiling_db - _NO_RESPONSE_GAP_DB) + 1, 10)
    axes.set_yticks([*levels_db, ceiling_db], [*map(str, levels_db), "NR"])
    axes.set(ylim=(floor_db - 5, ceiling_db + 5), ylabel="Threshold (dB)")
    if cohort.species == "human":
        axes.invert_yaxis()
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, handletextpad=0, borderpad=0)


def _height(test: Comparison) -> float:
    return -math.log10(max(test.p_value, 1e-300))


def _draw_tests(axes: Axes, tests: list[Comparison], colours: dict[str, str]) -> None:
    """Candidates are filled. Where there are too many groups for a key, the strongest are named."""
    for rank, test in enumerate(sorted(tests, key=lambda test: test.p_value)):
        point, fill = (test.cliffs_delta, _height(test)), "full" if test.candidate else "none"
        axes.plot(*point, "o", color=colours[test.group], fillstyle=fill)
        if len(colours) > len(_COLOURS) and test.candidate and rank < _MOST_LABELS:
            offset, side = ((-6, -3), "right") if point[0] > 0 else ((6, -3), "left")
            axes.annotate(_shown(test.group), point, offset, textcoords="offset points", ha=side)
