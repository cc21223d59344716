"""What follows from the released models is up to date."""

import pytest

from benchmarks.firmware import BRIDGE, RENEW, released_packs, sbom
from benchmarks.pages import FIGURES, model_names


def holds(name, content):
    return (BRIDGE / name).exists() and (BRIDGE / name).read_bytes() == content


@pytest.mark.parametrize("model", released_packs())
def test_the_bridge_has_the_released_pack(model):
    assert holds(f"models/{model}.abrpack", released_packs()[model]), f"the copy {RENEW}"


def test_the_bill_of_materials_lists_the_released_packs():
    assert holds("sbom.cdx.json", sbom.bill_of_materials(released_packs())), f"it {RENEW}"


@pytest.mark.parametrize("part", ["firmware", "live"])
def test_the_figures_are_of_the_released_packs(part):
    stamp = f"<!-- {part}_models -->\n{model_names(released_packs())}"
    current = stamp in FIGURES.read_text("utf-8")
    assert current, f"the {part} part of {FIGURES.name} {RENEW}"
