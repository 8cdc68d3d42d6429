"""The lightest logicals as a matrix in a file, with a row for each."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

from verify.checkers.distance.counting.diagram import NO_COLUMN, Diagram, summed
from verify.checkers.distance.counting.orbits import Orbits
from verify.codes.code import Code
from verify.codes.css import CssCode
from verify.codes.matrix import Matrix, modulo_two
from verify.codes.stabilizer import PauliCode
from verify.distance.counting.counter import Tally
from verify.distance.counts import Listed
from verify.system.files import write_atomic

# A list has at most so many rows for each side, and so many entries that are written out.
MAX_ROWS = 1_000_000
MAX_ENTRIES = 1 << 26
MAX_SPARSE_ENTRIES = 1 << 23
_SPARSE = ".mtx", ".npz"


def first_words(diagram: Diagram, weight: int, most: int) -> np.ndarray:
    """Up to `most` of its words, as sorted rows. The path of each rank is read off the numbers of paths."""
    wanted = min(most, diagram.number) * diagram.repeats
    onward = [np.ones(diagram.layers[-1].target.max() + 1, np.int64)]
    for source, target, _ in reversed(diagram.layers):
        onward.append(np.minimum(summed(onward[-1][target], source), wanted))
    ends, ranks = np.cumsum(starting := onward.pop()), np.arange(wanted)
    nodes = np.searchsorted(ends, ranks, side="right")
    ranks -= (ends - starting)[nodes]
    words, filled = np.zeros((wanted, weight + 1), np.int32), np.zeros(wanted, np.int64)
    for layer in diagram.layers:
        order = np.argsort(layer.source, kind="stable")
        source, target, column = (part[order] for part in layer)
        firsts = np.concatenate([[0], np.cumsum(onward.pop()[target])])
        ranks += firsts[np.searchsorted(source, nodes)]
        edges = np.searchsorted(firsts, ranks, side="right") - 1
        ranks -= firsts[edges]
        nodes = target[edges]
        words[np.arange(wanted), filled] = column[edges]
        filled += column[edges] != NO_COLUMN
    return np.unique(np.sort(words[:, :weight]), axis=0)[:most]


def _words(tally: Tally, weight: int, most: int, by_orbits: bool) -> Iterator[np.ndarray]:
    for family in tally.census.families:
        if by_orbits and isinstance(family, Orbits):
            family = Diagram.of_words(family.words)
        for diagram in family.diagrams():
            if most > 0:
                yield (words := first_words(diagram, weight, most))
                most -= len(words)


def _columns(code: Code, tally: Tally) -> Matrix:
    """The row that each counted column stands for: [X|Z] for a quantum code, and else itself."""
    eye = sparse.eye_array(code.n, dtype=np.int32, format="csr")
    if isinstance(code, CssCode):
        own = eye if tally.duality is None else eye[tally.duality]
        return sparse.kron([[tally.side["side"] == side for side in "XZ"]], own, format="csr")
    if isinstance(code, PauliCode):
        return sparse.hstack([sparse.kron(eye, part) for part in ([[1], [0], [1]], [[0], [1], [1]])], "csr")
    return eye


def _encoded(matrix: Matrix, suffix: str, notes: list[str]) -> bytes:
    content = io.BytesIO()
    if suffix == ".npz":
        sparse.save_npz(content, matrix)
    elif suffix == ".mtx":
        from scipy.io import mmwrite

        mmwrite(content, matrix, comment="\n".join(notes), field="integer", symmetry="general")
    elif suffix == ".npy":
        np.save(content, matrix.toarray())
    else:
        text = np.full((*matrix.shape, 2), ord("," if suffix == ".csv" else " "), np.uint8)
        text[:, :, 0] = ord("0") + matrix.toarray()
        text[:, -1, 1] = ord("\n")
        content.write("".join(f"# {note}\n" for note in notes).encode() + text.tobytes())
    return content.getvalue()


def write_list(path: Path, code: Code, tallies: dict[str, Tally]) -> dict[str, Listed]:
    """The suffix picks the format. Returns what the rows of each side are."""
    suffix, blocks, listed = path.suffix.lower(), [], {}
    for key, tally in tallies.items():
        columns, weight, families = _columns(code, tally), tally.weight or 1, tally.census.families
        room = MAX_SPARSE_ENTRIES // weight if suffix in _SPARSE else MAX_ENTRIES // columns.shape[1]
        most = min(room // len(tallies), MAX_ROWS)
        orbits = sum(len(family.words) for family in families if isinstance(family, Orbits))
        by_orbits = 0 < orbits < tally.census.number > most
        words = np.concatenate([np.empty((0, weight), np.int32), *_words(tally, weight, most, by_orbits)])
        starts = weight * np.arange(len(words) + 1)
        chosen = sparse.csr_array(
            (np.ones(words.size), words.ravel(), starts), (len(words), columns.shape[0])
        )
        blocks.append(modulo_two(chosen @ columns))
        is_whole = tally.evidence is not None and len(words) == (orbits if by_orbits else tally.number)
        listed[key] = Listed(len(words), "some" if not is_whole else "orbits" if by_orbits else "all")
    notes = [found.sentence(key) for key, found in listed.items()]
    write_atomic(path, _encoded(sparse.vstack(blocks, format="csr").astype(np.uint8), suffix, notes))
    return listed
