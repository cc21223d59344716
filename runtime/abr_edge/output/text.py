"""Results as tables for a person to read."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from abr_edge.output.columns import align, printable
from abr_edge.results import Level, Result

_SMALLEST_P_SHOWN = 0.001
_DECIDERS = {"model": "", "label": " (from the file's label)", "review": " (reviewed)"}


def text_pieces(results: Iterable[Result]) -> Iterator[str]:
    models: dict[str, None] = {}
    for result in results:
        models[result.model.name] = None
        yield _text_block(result)
    if models:
        yield f"Model: {', '.join(models)}. Not clinically validated.\n"


def _text_block(result: Result) -> str:
    model = result.model
    heading = [printable(f"Level {result.level_unit}"), "Decision", "Probability", "p", "Noise uV"]
    heading += [*(f"Wave {wave} ms" for wave in model.waves), f"Wave {model.key_wave} uV"]
    rows = [_text_row(level, model.waves, model.key_wave) for level in result.levels]
    species = model.species + " model" * bool(model.sha256)
    origin = ", ".join(filter(None, (species, result.source)))
    doubt = "Needs review" if result.threshold.needs_review else "The model's doubt"
    return (
        f"{printable(f'{result.name}  ({origin})')}\n"
        f"{align([heading, *rows], left=0, indent='  ')}  Threshold: {verdict(result)}\n"
        + "".join(f"  {doubt}: {printable(warning)}\n" for warning in result.warnings)
        + "".join(f"  Note: {printable(note)}\n" for note in result.notes)
        + "".join(f"  {note}\n" for note in _level_notes(result))
        + "\n"
    )


def _text_row(level: Level, waves: Sequence[str], key_wave: str) -> list[str]:
    return [
        f"{level.level_db:g}",
        level.decision,
        f"{level.probability:.2f}",
        f"<{_SMALLEST_P_SHOWN}" if level.p_value < _SMALLEST_P_SHOWN else f"{level.p_value:.3f}",
        "-" if level.noise_uv is None else f"{level.noise_uv:#.2g}".removesuffix("."),
        *(_mark_cell(level, wave, "latency_ms", ".2f") for wave in waves),
        _mark_cell(level, key_wave, "amplitude_uv", "#.3g"),
    ]


def _mark_cell(level: Level, wave: str, measure: str, form: str) -> str:
    value = getattr(level.waves.get(wave) or level.likely_waves.get(wave), measure, None)
    if value is None:
        return "-"
    return f"{value:{form}}" if wave in level.waves else f"({value:{form}})"


def _level_notes(result: Result) -> Iterator[str]:
    """Why levels are inconclusive, unless the series' own warnings have said it."""
    levels_by_reason = defaultdict(list)
    for level in result.levels:
        for reason in level.reasons:
            levels_by_reason[reason].append(f"{level.level_db:g}")
    for reason, levels in levels_by_reason.items():
        if reason not in result.warnings:
            yield f"Inconclusive at {', '.join(levels)} dB: {reason}"
    if any(level.likely_waves for level in result.levels):
        yield "Marks in brackets are only the likeliest, at an inconclusive level."


def verdict(result: Result) -> str:
    """The threshold's bracket in words, and whose it is unless the model's."""
    whose = _DECIDERS.get(result.decided_by, f" (by {result.decided_by})")
    threshold, unit = result.threshold, printable(result.level_unit)
    if threshold.status == "inconclusive":
        return f"inconclusive{whose}"
    if threshold.status == "no_response":
        return f"no response up to {result.loudest_tested_db:g} {unit}{whose}"
    heard = f"{threshold.level_db:g} {unit}"
    if threshold.status == "at_or_below_lowest":
        return f"at or below {heard}, the lowest usable level{whose}"
    if threshold.absent_db is None:
        return f"at most {heard}, with no absent level under it{whose}"
    absent = f"{threshold.absent_db:g} dB"
    if not threshold.is_tight:
        return f"at most {heard} and over {absent}{whose}"
    return f"{heard}{whose}, absent at {absent}" if whose else f"{heard} (absent at {absent})"
