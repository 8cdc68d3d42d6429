"""The solutions of the orthogonality congruences, for any modulus.

Labels form one vector: the entries of H_X in row-major order, then those of H_Z.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse


def orthogonality_system(hx: sparse.csr_array, hz: sparse.csr_array) -> np.ndarray:
    """One row x(r,u) - z(s,u) - x(r,v) + z(s,v) for each X row r and Z row s that meet in {u, v}."""
    z_entries = defaultdict(list)
    meetings: dict[tuple[int, int], list[int]] = defaultdict(list)
    for z, (s, column) in enumerate(zip(*hz.nonzero(), strict=True), start=hx.nnz):
        z_entries[column].append((s, z))
    for x, (r, column) in enumerate(zip(*hx.nonzero(), strict=True)):
        for s, z in z_entries[column]:
            meetings[r, s] += x, z
    system = np.zeros((len(meetings), hx.nnz + hz.nnz), np.int32)
    for equation, labels in zip(system, meetings.values(), strict=True):
        if len(labels) != 4:
            raise ValueError("every X row must meet every Z row in 0 or 2 columns")
        equation[labels] = 1, -1, -1, 1
    return system


def _prime_powers(number: int) -> list[tuple[int, int]]:
    primes = [p for p in range(2, number + 1) if number % p == 0 and all(p % q for q in range(2, p))]
    return [(p, math.gcd(number, p ** number.bit_length())) for p in primes]


class _LocalSolutions:
    """Solutions modulo a prime power q. Each pivot divides its row, so back-substitution cannot fail."""

    def __init__(self, system: np.ndarray, prime: int, q: int) -> None:
        self.q, self.pivots = q, list[tuple[int, int, np.ndarray]]()
        rows, divisor = system.astype(np.int32) % q, 1
        while divisor < q:
            for row in rows:
                places = np.flatnonzero(row)
                units = places[row[places] // divisor % prime != 0]
                if len(units):
                    column = int(units[-1])
                    pivot = row // divisor * pow(int(row[column]) // divisor, -1, q) % q
                    self.pivots.append((column, divisor, pivot))
                    block = np.ix_(np.flatnonzero(rows[:, column]), places)
                    rows[block] = (rows[block] - rows[block[0], column] * pivot[places]) % q
            # A row that was passed over is divisible by the next power, and subtraction keeps it so.
            divisor *= prime

    def complete(self, draws: np.ndarray) -> np.ndarray:
        """The solutions that agree with the columns of `draws` wherever the system leaves a choice."""
        values = draws.astype(np.int64) % self.q
        for column, divisor, pivot in reversed(self.pivots):
            places = np.flatnonzero(pivot)
            values[column] -= pivot[places] @ values[places] % (self.q // divisor)
            values[column] %= self.q
        return values


class Solutions:
    """All x with `system @ x = 0 (mod order)`."""

    def __init__(self, system: np.ndarray, order: int) -> None:
        self.order, self.size = order, system.shape[1]
        self._parts = [_LocalSolutions(system, prime, q) for prime, q in _prime_powers(order)]

    @property
    def free(self) -> list[int]:
        """The unknowns that the others do not determine. `complete` reads only these rows of its draws."""
        fixed = [{column for column, divisor, _ in part.pivots if divisor == 1} for part in self._parts]
        return [column for column in range(self.size) if not all(column in known for known in fixed)]

    def complete(self, draws: np.ndarray) -> np.ndarray:
        """Map each column to a solution. Uniform draws give uniform solutions, and a solution stays put."""
        total = np.zeros(draws.shape, np.int64)
        for part in self._parts:
            rest = self.order // part.q
            total += part.complete(draws) * rest * pow(rest, -1, part.q)
        return total % self.order

    def sample(self, seed: int | Sequence[int]) -> np.ndarray:
        """A uniform solution. NumPy keeps the raw PCG64 stream fixed across releases, so seeds last."""
        draws = np.random.PCG64(seed).random_raw((self.size, 1)) % np.uint64(self.order)
        return self.complete(draws)[:, 0]
