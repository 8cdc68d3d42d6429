"""The two logicals that the paper prints in section 4.1."""

from verify.codes.css import Side

ORDER = 32
PERIOD = 8
# (base column, sheet); the logical also holds that column at every PERIOD-th sheet.
PRINTED: dict[Side, tuple[tuple[int, int], ...]] = {
    "X": ((64, 0), (68, 7), (72, 1), (76, 7), (80, 5), (84, 5), (88, 6), (92, 6)),
    "Z": ((134, 0), (135, 5), (142, 4), (143, 7), (262, 0), (263, 2), (270, 6), (271, 5)),
}


def printed_support(side: Side) -> list[int]:
    return sorted(v * ORDER + (t + k) % ORDER for v, t in PRINTED[side] for k in range(0, ORDER, PERIOD))
