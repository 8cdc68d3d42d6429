import itertools

import numpy as np
import pytest

from tests.families import steane
from verify.checkers.finding import Context
from verify.checkers.structure.grid import grids_of, require_grid
from verify.codes.matrix import rows_of
from verify.errors import Rejected
from verify.lifts.sampling import rebased, sample_lift


@pytest.mark.parametrize("side", "XZ")
def test_checks_are_the_grids_lines_and_generators_lie_over_its_cubes(side):
    lift = rebased(sample_lift(5, 0), [3, 6, 12, 24, 48, 96, 192, 384, 256])
    code = lift.expand()
    grid, lines = grids_of(code)[side], set()
    for colour, point, sheet in itertools.product(range(3), range(512), range(5)):
        line = point & ~(7 << 3 * colour) | np.arange(8) << 3 * colour
        lines.add(tuple(grid.qubits(line * 5 + (sheet + grid.labels[colour, line]) % 5)))
    assert lines == set(map(tuple, rows_of(code.detecting(side))))
    points = np.argsort(grid.columns)
    spans = {
        int(np.bitwise_or.reduce(points[row] ^ points[row[0]])) for row in rows_of(lift.base.matrix(side))
    }
    assert spans == {73, 146, 292}


def test_another_code_has_no_grid():
    with pytest.raises(Rejected, match="lift of the paper's base"):
        require_grid(Context(steane()), "X")
