"""Lifts that meet every fact that the paper prints."""

import itertools

import numpy as np

from solvers.lifts.congruences import Solutions, orthogonality_system
from verify.codes.base import affine_base
from verify.codes.css import SIDES, other
from verify.codes.lift import Lift
from verify.lifts.sampling import label_index, lift_from_vector
from verify.paper import witnesses


def reconstruction(seed: int) -> Lift:
    """A random P=32 lift in which both of the paper's printed words have zero syndrome.

    Two columns of a word that share a check must agree on its sheet modulo the word's period. The sheets
    enter as one more unknown, fixed at 1, so that the system stays homogeneous.
    """
    base, order = affine_base(), witnesses.ORDER
    system = [np.pad(orthogonality_system(base.hx, base.hz), ((0, 0), (1, 0)))]
    for side in SIDES:
        index = label_index(base, other(side))
        for (u, s), (v, t) in itertools.combinations(witnesses.PRINTED[side], 2):
            for row in [row for row, column in index if column == u and (row, v) in index]:
                equation = np.zeros((1, system[0].shape[1]), np.int32)
                equation[0, [0, 1 + index[row, u], 1 + index[row, v]]] = t - s, 1, -1
                system.append(equation * (order // witnesses.PERIOD))
    solutions = Solutions(np.vstack(system), order)
    # An odd multiple of a solution is one, so any draw whose first unknown is odd can be scaled.
    labels = next(x for attempt in itertools.count() if (x := solutions.sample([seed, attempt]))[0] % 2)
    return lift_from_vector(base, order, labels[1:] * pow(int(labels[0]), -1, order) % order)
