"""Gauges: random flips of several detectors together. They are free, and so no faults.

A vector of *symptoms* has the detectors first and then the observables. The real detectors are the sums of
detectors that every gauge leaves alone.
"""

from scipy import sparse

from verify.codes.matrix import Matrix, matrix_from_rows, rows_of
from verify.errors import InputError


def _echelon(gauges: Matrix, detectors: int, name: str) -> dict[int, set[int]]:
    """A basis of the gauges, by the last detector of each."""
    basis: dict[int, set[int]] = {}
    for gauge in map(set, rows_of(gauges.T)):
        while gauge:
            last = max((symptom for symptom in gauge if symptom < detectors), default=None)
            if last is None:
                raise InputError(f"{name}: L{min(gauge) - detectors} is random even without noise")
            if last not in basis:
                basis[last] = gauge
                break
            gauge ^= basis[last]
    return basis


def gauge_fixing(gauges: Matrix, detectors: int, name: str) -> Matrix:
    """The map that adds gauges, the columns, to a vector of symptoms until it lacks their last detectors.

    It sends exactly the sums of gauges to 0, and depends only on their span. Detectors keep their numbers:
    the row of each is a real detector that includes it, or else is empty.
    """
    count = gauges.shape[0]
    images = [{symptom} for symptom in range(count)]
    for last, gauge in sorted(_echelon(gauges, detectors, name).items()):
        images[last] = set()
        for symptom in gauge - {last}:
            images[last] ^= images[symptom]
    return sparse.csr_array(matrix_from_rows(list(map(sorted, images)), count, name, most_columns=count).T)
