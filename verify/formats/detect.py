"""Tell a file's format from its content."""

import itertools
import re
from dataclasses import replace
from typing import TypeAlias

from verify.codes.css import CssCode
from verify.codes.kinds import AnyCode
from verify.codes.lift import Lift
from verify.codes.stabilizer import StabilizerCode
from verify.errors import InputError
from verify.formats import Reading
from verify.formats.constructions import recipe
from verify.formats.constructions.affine import parse_affine
from verify.formats.constructions.labels import header_line, parse_labels
from verify.formats.matrices.alist import Alist, parse_alist
from verify.formats.matrices.ambiguity import Part, css_pair
from verify.formats.matrices.bracketed import parse_printed
from verify.formats.matrices.decorated_tables import shown_shape, undressed
from verify.formats.matrices.dense import parse_dense
from verify.formats.matrices.matlab import MAT_MAGIC, parse_mat
from verify.formats.matrices.matrix_market import BANNER, parse_market
from verify.formats.matrices.named_sections import split_sides
from verify.formats.matrices.number_tables import Lists, parse_lists
from verify.formats.matrices.numpy_files import NPY_MAGIC, ZIP_MAGIC, parse_npy, parse_npz
from verify.formats.paulis.strings import parse_pauli, starts_paulis
from verify.formats.paulis.symplectic import BARRED, parse_barred, parse_tabled
from verify.formats.records.json_code import parse_record
from verify.formats.shared import wrong_files
from verify.formats.shared.fields import require_binary_text
from verify.formats.shared.json_fields import MANY_CODES
from verify.formats.shared.stated import StatedCode
from verify.formats.shared.text import TITLE_LINES, Text, number, shown

WholeCode: TypeAlias = AnyCode | Lift | StatedCode
Content: TypeAlias = WholeCode | Part

_SAMPLE = 4096
_OBJECT = re.compile(r'^[ \t]*+(\[\s*+)?\{\s*+(?:"[^"\n]*+"\s*+:|\})', re.MULTILINE)


def _is_numbers(text: Text, line: int, content: str) -> bool:
    cells = text.filled(line, content[:_SAMPLE])
    if len(cells) == 1 and 2 * (cells[0].count("0") + cells[0].count("1")) > len(cells[0]):
        return True
    # A dash is an empty block in a table of exponents.
    values = [cell for cell in cells if cell != "-"]
    return 2 * sum(number(cell) is not None for cell in values) > len(values)


def _is_alist(text: Text, start: int) -> bool:
    """Both an alist and a dense matrix of two columns start with two pairs, but the latter has only bits."""
    rows = (text.filled(line, content[:_SAMPLE]) for line, content in text.lines(start))
    sizes, weights = next(rows), next(rows, [])
    if len(weights) != 2 or len(sizes) not in (2, 3):
        return False
    if len(sizes) == 3:
        return (number(sizes[2]) or 0) > 1  # MacKay's header over GF(q), which gets its own refusal
    pairs = itertools.chain([weights], rows)
    return not all(len(row) == 2 and all(number(cell) in (0, 1) for cell in row) for row in pairs)


def _parse_numbers(text: Text, start: int, titles: list[tuple[int, str]]) -> Content:
    """Bits and alists are read first. Only a table that is neither may be a construction or lists."""
    refusal, noted = None, len(text.remarks)
    if text.reading.layout in ("auto", "dense"):
        try:
            if tabled := parse_tabled(text, start):
                return tabled
            return parse_alist(text, start) if _is_alist(text, start) else parse_dense(text, start, titles)
        except InputError as fault:
            refusal = fault
        del text.remarks[noted:]
        wrong_files.require_uncut(text, start)
        if code := parse_affine(text, start):
            return code
    return parse_lists(text, start, titles, refusal)


def _parse_table(text: Text) -> Content:
    """The formats with no mark of their own. Lines of words may stand above the data."""
    titles: list[tuple[int, str]] = []
    head = list(itertools.islice(text.lines(), TITLE_LINES))
    for at, (line, content) in enumerate(head):
        below = head[at + 1 : at + 2]
        if _is_numbers(text, line, content):
            return _parse_numbers(text, line, titles)
        # A heading such as H_X looks like a Pauli string, but numbers follow it.
        if starts_paulis(content[:_SAMPLE], below[0][1][:_SAMPLE] if below else "") and not any(
            _is_numbers(text, *following) for following in below
        ):
            return parse_pauli(text, line, titles)
        titles.append((line, content))
        text.remarks.append(f"{text.at(line)}: skipped the heading {shown(content[:_SAMPLE].strip())}")
    if not titles:
        raise InputError(f"{text.name}: the file holds no data")
    raise InputError(
        f"{text.at(titles[0][0])}: expected MatrixMarket, alist, a matrix, Pauli strings, JSON, a recipe "
        f"or a label table, found words: {shown(titles[0][1])}"
    )


def _with_shape(found: Content, text: Text) -> Content:
    """Hold a display to the shape that is printed above it."""
    if (shape := shown_shape(text)) is None or isinstance(found, WholeCode | Alist):
        return found
    if isinstance(found, Lists):
        sized = [
            replace(r, height=shape[0], width=shape[1]) for r in found.readings if r.layout == "coordinates"
        ]
        return replace(found, readings=sized or found.readings)
    if found.shape != shape:
        raise InputError(
            "{}: the heading gives {} x {}, but the rows make {} x {}".format(text.name, *shape, *found.shape)
        )
    return found


def _parse_matrix(text: Text) -> Content:
    if "|" in text.content and BARRED.search(text.content):
        return parse_barred(text)
    plain = undressed(text)
    printed = parse_printed(plain)
    return _with_shape(_parse_table(plain) if printed is None else printed, text)


def _parse_sides(text: Text) -> CssCode | None:
    """The code of a text that has H_X and H_Z under their names."""
    if (split := split_sides(text)) is None:
        return None
    sides, commented = split
    if starts_paulis(next(undressed(sides[0]).lines(), (0, ""))[1][:_SAMPLE], ""):
        return None
    parts = [_parse_matrix(side) for side in sides]
    if any(isinstance(part, WholeCode) for part in parts):
        return None
    code = css_pair(parts, text.name, text.reading, text.remarks)
    one_matrix = text.reading.classical or text.reading.columns != "auto"
    # Comments may also part the X rows of one matrix [X|Z] from its Z rows, and these share no column.
    if commented and (one_matrix or not (code.hx.sum(axis=0) * code.hz.sum(axis=0)).any()):
        return None
    return code


def _parse_matrices(text: Text) -> Content:
    trial = replace(text, remarks=[])
    if code := _parse_sides(trial):
        text.remarks += trial.remarks
        return code
    return _parse_matrix(text)


def _parse_text(text: Text) -> Content:
    if banner := BANNER.search(text.content):
        return parse_market(text, banner)
    if start := _OBJECT.search(text.content, 0, 1 << 16):
        if start[1]:
            raise InputError(f"{text.name}: a list of JSON objects; {MANY_CODES}")
        return parse_record(text.below_titles(start.start()))
    if recipe.MARK.search(text.content):
        return recipe.parse_recipe(text)
    if header_line(text):
        return parse_labels(text)
    wrong_files.refuse_misleading(text)
    try:
        found = _parse_matrices(text)
    except InputError:
        require_binary_text(text, holds_paulis=bool(BARRED.search(text.content)))
        wrong_files.refuse_unread(text)
        raise
    inner = found.code if isinstance(found, StatedCode) else found
    require_binary_text(
        text, isinstance(inner, StabilizerCode) or (isinstance(inner, Alist) and bool(inner.paulis))
    )
    return found


def parse_file(name: str, data: bytes, reading: Reading, remarks: list[str]) -> Content:
    if data.startswith(NPY_MAGIC):
        return parse_npy(name, data, remarks)
    if data.startswith(ZIP_MAGIC):
        return parse_npz(name, data, remarks)
    if data.startswith(MAT_MAGIC):
        return parse_mat(name, data, remarks)
    wrong_files.refuse_binary(name, data)
    return _parse_text(replace(Text.decode(name, data), remarks=remarks, reading=reading))
