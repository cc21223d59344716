"""An evaluation, for the terminal."""

from collections.abc import Mapping

from abr_edge.evaluation import MEASURES, Rate, Scores
from abr_edge.output.columns import align, printable


def score_table(groups: Mapping[str, Scores]) -> str:
    blocks = []
    for name, scores in groups.items():
        rows = [[MEASURES[key], *_cells(key, rate)] for key, rate in scores.rates.items()]
        if scores.mean_latency_error_ms is not None:
            rows.append(["Mean latency error", "", f"{scores.mean_latency_error_ms:.3f} ms", ""])
        people = f"{scores.subjects} subject{'s' * (scores.subjects != 1)}"
        heading = f"{printable(name)}: {people}, {scores.series} series\n"
        blocks.append(heading + align([["", "count", "", "95% interval"], *rows], indent="  "))
    return "\n".join(blocks)


def _cells(measure: str, rate: Rate) -> list[str]:
    if measure == "detection_f1":
        return ["", f"{rate.value:.3f}", f"{rate.low:.3f} to {rate.high:.3f}"]
    return [f"{rate.count}/{rate.total}", f"{rate.value:.1%}", f"{rate.low:.1%} to {rate.high:.1%}"]
