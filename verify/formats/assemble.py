"""Put one or two files together as a code of the kind that was asked for."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from verify.codes.classical import ClassicalCode
from verify.codes.css import CssCode
from verify.codes.kinds import AnyCode
from verify.codes.lift import Lift
from verify.codes.matrix import without_empty_rows
from verify.codes.stabilizer import StabilizerCode, SubsystemCode, as_css, generators_of
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.detect import Content, WholeCode, parse_file
from verify.formats.matrices.alist import Alist, generator_code
from verify.formats.matrices.ambiguity import css_pair
from verify.formats.paulis.symplectic import one_matrix
from verify.formats.shared.building import operators
from verify.formats.shared.compression import unpacked
from verify.formats.shared.stated import Stated, StatedCode, applying_to


def code_of(found: WholeCode) -> AnyCode:
    return (
        found.expand() if isinstance(found, Lift) else found.code if isinstance(found, StatedCode) else found
    )


def _as_asked(code: AnyCode, reading: Reading, remarks: list[str]) -> AnyCode:
    if isinstance(code, ClassicalCode):
        if reading.gauge:
            raise InputError(f"{code.name}: a classical code has no gauge group")
        return code
    if reading.classical:
        raise InputError(f"{code.name}: holds a quantum code, but --classical takes one matrix of checks")
    if reading.gauge:
        return SubsystemCode(generators_of(code), code.name)
    if not isinstance(code, StabilizerCode) or (css := as_css(code)) is None:
        return code
    operators_left = without_empty_rows(code.generators).shape[0]
    if identities := code.generators.shape[0] - operators_left:
        remarks.append(f"{code.name}: left out {identities} generator(s) equal to the identity")
    if css.hx.shape[0] + css.hz.shape[0] > operators_left:
        remarks.append(f"{code.name}: a CSS code; took the X and Z parts of its generators as the checks")
    return css


def settled(found: WholeCode, reading: Reading, remarks: list[str]) -> WholeCode:
    """Stabilizers become a CSS code where they can, and any operators gauge generators if asked."""
    if isinstance(found, Lift) and not (reading.gauge or reading.classical):
        return found
    code = _as_asked(code_of(found), reading, remarks)
    if not isinstance(found, StatedCode):
        return code
    if not reading.gauge:
        return replace(found, code=code, stated=applying_to(code, found.stated, remarks))
    if found.stated not in (None, Stated()):
        remarks.append(
            f"{code.name}: not checked: n, k and the distances, which the file states of a stabilizer code"
        )
    return code


def _halves(pair: CssCode) -> StabilizerCode:
    if pair.hx.shape != pair.hz.shape:
        raise InputError(
            f"{pair.name}: halves need as many rows each, found {pair.hx.shape[0]} and {pair.hz.shape[0]}"
        )
    return operators(pair.hx, pair.hz, pair.name)


def _from_one(name: str, content: Content, reading: Reading, usual: bool, remarks: list[str]) -> WholeCode:
    if reading.halves:
        if isinstance(content, CssCode):
            return _halves(content)
        if isinstance(content, StatedCode) and isinstance(content.code, CssCode):
            return replace(content, code=_halves(content.code))
        raise InputError(f"{name}: --halves takes two matrices, the X half and then the Z half")
    if isinstance(content, WholeCode):
        return content
    if isinstance(content, Alist) and content.paulis:
        return generator_code(content, reading.alist, remarks)
    return one_matrix(content, name, reading, remarks, usual)


def is_whole(content: Content) -> bool:
    return isinstance(content, WholeCode) or (isinstance(content, Alist) and bool(content.paulis))


def _from_two(
    names: Sequence[str], contents: Sequence[Content], reading: Reading, remarks: list[str]
) -> WholeCode:
    both = " and ".join(names)
    for name, content in zip(names, contents, strict=True):
        if is_whole(content):
            raise InputError(f"{name}: holds a whole code, so give it alone")
    if reading.classical:
        raise InputError(f"{both}: --classical takes one matrix of checks")
    pair = css_pair(contents, both, reading, remarks)
    return _halves(pair) if reading.halves else pair


def assemble(
    parts: Sequence[tuple[str, Content]], reading: Reading, remarks: list[str], usual: bool = True
) -> WholeCode:
    """The code in one or two named parts. If `usual`, a lone matrix that fits both column orders is [X|Z]."""
    names, contents = zip(*parts, strict=True)
    if len(parts) == 1:
        return settled(_from_one(names[0], contents[0], reading, usual, remarks), reading, remarks)
    return settled(_from_two(names, contents, reading, remarks), reading, remarks)


def parse_files(files: Iterable[tuple[str, bytes]], reading: Reading, remarks: list[str]) -> WholeCode:
    """The code in one file or two, each given as its name and bytes."""
    parts, usual = [], True
    for name, data in files:
        data = unpacked(name, data)
        parts.append((name, parse_file(name, data, reading, remarks)))
        # QDistRnd writes MatrixMarket files in both column orders.
        usual &= b"matrixmarket" not in data[:4096].replace(b"\0", b"").lower()
    return assemble(parts, reading, remarks, usual)
