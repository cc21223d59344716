"""Normal latencies of clicks by air, against dB nHL."""

from dataclasses import dataclass

_MEASURES = ("I", "III", "V", "I-III", "III-V", "I-V")


@dataclass(frozen=True)
class Norm:
    """Wave V at each level, and the upper limits (mean + 2 SD) of all measures at the last."""

    title: str
    levels_db: tuple[float, ...]
    latencies_ms: tuple[float, ...]
    spread_ms: float
    upper_limits_ms: dict[str, float]
    source: str


# The spread is twice the SD at one loud level, so it is too narrow at quiet ones.
def _of_adults(title: str, limits_ms: tuple[float, ...], remark: str = "") -> Norm:
    return Norm(
        title=title,
        levels_db=(20, 40, 60, 80),
        latencies_ms=(7.91, 6.67, 5.93, 5.55),
        spread_ms=0.5,
        upper_limits_ms=dict(zip(_MEASURES, limits_ms, strict=True)),
        source=(
            f"at 80 dB nHL, Sanfins 2026{remark}; at other levels, the means of Gorga et al. 1989 "
            "with the spread of Elberling et al. 2010; all quoted second-hand"
        ),
    )


_ADULT_GROUPS = {
    "men": ("men of 18 to 49", (1.80, 4.05, 6.03, 2.45, 2.33, 4.49)),
    "women": ("women of 18 to 49", (1.80, 3.94, 5.89, 2.42, 2.11, 4.33)),
    "older-men": ("men of 50 and over", (1.90, 4.16, 6.16, 2.54, 2.17, 4.53)),
    "older-women": ("women of 50 and over", (1.87, 4.17, 6.08, 2.71, 2.16, 4.51)),
}
_WIDEST_MS = tuple(map(max, *(limits_ms for _, limits_ms in _ADULT_GROUPS.values())))
NORMS = {
    "adult": _of_adults("adults", _WIDEST_MS, ", the highest of its four groups"),
    **{name: _of_adults(*group) for name, group in _ADULT_GROUPS.items()},
    "newborn": Norm(
        title="term newborns",
        levels_db=(20, 40, 60, 80),
        latencies_ms=(9.37, 8.09, 7.28, 6.79),
        spread_ms=0.76,
        upper_limits_ms=dict(zip(_MEASURES, (2.19, 5.16, 7.51, 3.47, 2.66, 5.83), strict=True)),
        source=(
            "at 80 dB nHL, Arq Neuropsiquiatr 2003, 61:906; at other levels, the means of Gorga et "
            "al. 1989, quoted second-hand"
        ),
    ),
}
