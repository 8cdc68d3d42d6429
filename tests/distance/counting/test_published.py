"""The counts of ../shared/counts.tsv whose subjects we can rebuild."""

import csv
import re

import pytest

from tests.families import bivariate_bicycle, colour, rotated_surface, rotated_toric, toric
from tests.support import SHARED
from tests.test_examples import EXAMPLES, memory
from verify import certify

TABLE = SHARED / "counts.tsv"
pytestmark = pytest.mark.skipif(not TABLE.exists(), reason="the table of counts is absent")
FAMILIES = {
    "rotated surface": rotated_surface,
    "toric": toric,
    "rotated toric": rotated_toric,
    "6.6.6 colour": colour,
}


def test_every_count_of_a_code_at_its_distance():
    compared = 0
    for row in csv.DictReader(TABLE.read_text().splitlines(), delimiter="\t"):
        found = re.search(r"\[\[(\d+),\d+,(\d+)\]\]", row["subject"])
        if found and "circuit" not in row["subject"] and found[2] == row["weight"]:
            family = FAMILIES.get(row["subject"].partition(" code")[0])
            code = family(int(found[2])) if family else bivariate_bicycle(found[1])
            assert certify(code, count=True, workers=1).count["X"].number == int(row["count"]), row["subject"]
            compared += 1
    assert compared == 20


@pytest.mark.parametrize(("basis", "number"), [("X", 1524), ("Z", 912)])
def test_the_sector_of_a_bicycle_circuit(basis, number):
    outcome = certify(SHARED / f"circuits/bb72_si1000_{basis}.stim", count=True, workers=1)
    assert outcome.sector_counts == [number]


def idle_instruction(cycles, basis):
    """Noisy cycles of [[144,12,12]], between two that have no noise."""
    whole = memory(EXAMPLES / "bicycle/bb-144.toml", cycles + 2, basis, one_sector=True).flattened()
    starts = [
        at for at, step in enumerate(whole) if step.name == "RX" and step.targets_copy()[0].value == 144
    ]
    first, last = starts[1], starts[-1]
    return whole[:first].without_noise() + whole[first:last] + whole[last:].without_noise()


@pytest.mark.parametrize(("cycles", "basis", "number"), [(1, "Z", 144), (1, "X", 288), (10, "Z", 1440)])
def test_the_idle_instruction_of_the_gross_code(cycles, basis, number):
    count = certify(idle_instruction(cycles, basis), count=True, workers=1).count["all"]
    assert (count.weight, count.number) == (10, number)
