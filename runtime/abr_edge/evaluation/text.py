"""An evaluation, for the terminal."""

from collections.abc import Mapping

from abr_edge.evaluation import ESTIMATES, RATES, Scores
from abr_edge.evaluation.intervals import Estimate, Rate
from abr_edge.output.columns import align, printable


def score_table(groups: Mapping[str, Scores]) -> str:
    blocks = []
    for name, scores in groups.items():
        rows = [["", "count", "", "95% interval"]]
        rows += [[RATES[key], *_rate(key, rate)] for key, rate in scores.rates.items()]
        rows += [[ESTIMATES[key], *_estimate(value)] for key, value in scores.estimates.items()]
        subjects = f"{scores.subjects} subject{'s' * (scores.subjects != 1)}"
        heading = f"{printable(name)}: {subjects}, {scores.series} series\n"
        blocks.append(heading + align(rows, indent="  "))
    return "\n".join(blocks)


def _rate(measure: str, rate: Rate) -> list[str]:
    if measure == "detection_f1":
        return ["", f"{rate.value:.3f}", f"{rate.low:.3f} to {rate.high:.3f}"]
    return [f"{rate.count}/{rate.total}", f"{rate.value:.1%}", f"{rate.low:.1%} to {rate.high:.1%}"]


def _estimate(estimate: Estimate) -> list[str]:
    interval = "" if estimate.low is None else f"{estimate.low:.3f} to {estimate.high:.3f}"
    return [str(estimate.total), f"{estimate.value:.3f}", interval]
