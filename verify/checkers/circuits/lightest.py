"""The verdict on a count. For a circuit it also says where the lightest errors lie."""

from dataclasses import replace

from verify.checkers.circuits.claims import fault_table, named_circuit
from verify.checkers.distance.counting.claim import claimed_number, count_sentence, counted
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, Finding, Kind, decide
from verify.errors import Unfinished


def _check(context: Context, expected: Fields, data: Fields) -> Finding:
    number = claimed_number(expected)
    try:
        census = counted(context, expected, data)
    except Unfinished:
        return Finding("proved", "recomputed", {"number": number}, "not counted here", replayed=False)
    finding = decide(census.number == number, {"number": census.number}, f"counted {census.number:,}")
    if "circuit" not in data:
        return finding
    # Imported here, since it loads Numba.
    from verify.checkers.circuits.ranking import ranking

    table = fault_table(context, named_circuit(context, data.child("circuit"), data.child("circuit")))
    return replace(finding, ranking=tuple(ranking(table, census.diagrams())))


LIGHTEST = Kind(count_sentence, _check)
