"""npy and npz files, as NumPy and SciPy write them and as they should not be."""

import pickle
import re
import zipfile

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from tests.formats.samples import LAYOUTS, npy_header, read, saved, shor, supports, zipped
from verify.errors import InputError

CSR = {"format": b"csr", "shape": [2, 3], "data": [1, 1], "indices": [0, 2], "indptr": [0, 1, 2]}
EYE = saved(np.save, np.eye(3))


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", np.float32])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("save", [np.save, np.savez_compressed])
def test_dense_arrays(dtype, order, save):
    files = [saved(save, side.toarray().astype(dtype, order=order)) for side in (shor().hx, shor().hz)]
    assert supports(read(*files)) == supports(shor())


def test_an_array_longer_than_one_chunk():
    matrix = np.eye(1100, 1200, 7, dtype=bool)
    code = read(saved(np.save, matrix), saved(np.save, np.asfortranarray(matrix)))
    assert np.array_equal(code.hx.toarray(), matrix) and np.array_equal(code.hz.toarray(), matrix)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_sparse_layouts(layout):
    sides = [
        side.tobsr((2, 3)) if layout == "bsr" else side.asformat(layout) for side in (shor().hx, shor().hz)
    ]
    assert supports(read(*(saved(sparse.save_npz, side) for side in sides))) == supports(shor())


def test_stored_zeros_and_diagonal_padding_are_no_entries():
    padded = sparse.dia_array((np.ones((1, 3)), [1]), shape=(2, 3))
    code = read(saved(np.savez, **CSR | {"data": [0, 1]}), saved(sparse.save_npz, padded))
    assert supports(code) == (3, [[], [2]], [[1], [2]])


def test_both_matrices_in_one_archive():
    content = saved(np.savez, H_Z=shor().hz.toarray(), Hx=shor().hx.toarray(), lx=np.ones(9))
    assert supports(read(content)) == supports(shor())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(np.save, [[1, 2]]), "a: row 0, column 1 holds 2; only binary"),
        (saved(np.save, [[np.nan]]), "holds nan"),
        (saved(np.save, [[[1, 0]]]), "found a 3-D array"),
        (saved(np.save, [[1j]]), "found a 2-D array of 'complex128'"),
        (EYE[:-1], "ends before the 9 values"),
        (EYE + EYE, "more data follows the array"),
        (EYE.replace(b"shape", b"((((("), "the npy header is damaged"),
        (npy_header("|u1", (-1, 2)), "impossible shape"),
        (saved(np.savez, a=np.eye(2), b=np.eye(2)), "found the arrays 'a, b'"),
        (saved(np.savez, **CSR | {"indices": [0, 3]}), "column 3 is outside 0..2"),
        (saved(np.savez, **CSR | {"indices": [-1, 0]}), "column -1 is outside 0..2"),
        (saved(np.savez, **CSR | {"indices": [0.5, 1]}), "expected a 1-D array of integers"),
        (saved(np.savez, **CSR | {"indices": [1, 1], "indptr": [0, 2, 2]}), "listed twice"),
        (saved(np.savez, **CSR | {"indptr": [0, 9, 2]}), "indptr does not rise"),
        (saved(np.savez, **CSR | {"indptr": [0, 1, 1]}), "differ in length"),
        (saved(np.savez, **CSR | {"data": [1, 3]}), "row 1, column 2 holds 3"),
        (saved(np.savez, **CSR)[:-30], "the zip archive is damaged"),
        (zipped({"a.npy": EYE}, zipfile.ZIP_STORED).replace(b"\xf0\x3f", b"\0\0"), "Bad CRC"),
        (zipped({"a.npy": EYE}, zipfile.ZIP_BZIP2), "a method that NumPy does not use"),
        (zipped({"xl/workbook.xml": b""}), "save it as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(content, EYE)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    trap = np.array([[Trap()]])
    for content in saved(np.save, trap), saved(np.savez, trap), pickle.dumps(Trap()):
        with pytest.raises(InputError, match="never loaded"):
            read(content, content)
    assert not (tmp_path / "sprung").exists()


def test_a_long_variable_beside_the_checks_is_no_obstacle():
    hamming = (np.arange(1, 8) >> np.arange(3)[:, None]) & 1
    variables = {"Hx": hamming, "Hz": hamming, "samples": np.zeros(2**20 + 1, np.uint8)}
    remarks = []
    code = read(saved(savemat, variables), remarks=remarks)
    assert (code.hx.toarray() == hamming).all() and (code.hz.toarray() == hamming).all()
    assert remarks == ["a: not checked: 'samples'"]
    with pytest.raises(InputError, match=r"a: Hx: .*1,048,577 columns"):
        read(saved(savemat, variables | {"Hx": variables["samples"]}))
