"""The intrinsics, at the edges of a machine word."""

from verify.kernels.bits import lowest_bit, without_lowest
from verify.kernels.jit import kernel


@kernel
def sum_of_places(bits):
    total = 0
    while bits:
        total += lowest_bit(bits)
        bits = without_lowest(bits)
    return total


def test_a_loop_over_lanes_ends_with_the_last_one():
    assert list(map(sum_of_places, [-(2**63), -1, 6, 0])) == [63, sum(range(64)), 3, 0]
