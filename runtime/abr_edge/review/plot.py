"""`abr_edge.plot`. It can be imported without Matplotlib."""

from typing import TYPE_CHECKING

from abr_edge.arguments import instance
from abr_edge.errors import InputError, require_extra
from abr_edge.levels import level_key
from abr_edge.results import Analysis, Result
from abr_edge.series import Series

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(series: Series, result: Result) -> "Figure":
    """The waveforms with their marks and threshold, and latency and amplitude against level.

    Show it with `matplotlib.pyplot.show()`, or save it with its `savefig`. It needs the `report`
    extra.
    """
    instance("series", series, Series, "a Series first, and then its Result")
    instance("result", result, Result, "what `Analyzer.analyze(series)` returned")
    recorded_db = {level_key(waveform.level_db) for waveform in series.waveforms}
    if (
        not recorded_db
        or recorded_db != {level.level_db for level in result.levels}
        or series.name != result.name
    ):
        raise InputError(f"{result!r} is not the result of {series!r}; give that series' own")
    require_extra("report", "abr_edge.plot", "matplotlib")
    from abr_edge.review.figures import series_figure

    return series_figure(Analysis(series, result))
