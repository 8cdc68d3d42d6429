"""A code in a JSON object, under the keys that people use."""

from dataclasses import replace

from verify.codes.matrix import Matrix
from verify.errors import InputError
from verify.formats.constructions.recipe import bicycle_code, recipe_code
from verify.formats.matrices.ambiguity import css_pair
from verify.formats.matrices.dense import bit_matrix
from verify.formats.matrices.number_tables import Lists, matrix_or_lists
from verify.formats.paulis.strings import parse_pauli
from verify.formats.paulis.symplectic import one_matrix
from verify.formats.records.board import board_code
from verify.formats.shared.fields import require_binary_keys
from verify.formats.shared.json_fields import Node, parse_document
from verify.formats.shared.matrix_names import chosen
from verify.formats.shared.stated import StatedCode, stated_parameters, unchecked_keys
from verify.formats.shared.text import Text, shown


def _strings(node: Node) -> list[str] | None:
    values = [node.value] if isinstance(node.value, str) else node.value
    return values if isinstance(values, list) and values and all(type(v) is str for v in values) else None


def _are_paulis(node: Node) -> bool:
    return any(letter in word.upper() for word in _strings(node) or () for letter in "XYZ")


def _part(node: Node, text: Text) -> Matrix | Lists:
    inner = replace(text, name=node.where)
    if strings := _strings(node):
        lines = enumerate("\n".join(strings).split("\n"), 1)
        return bit_matrix(inner, [(at, inner.cells(at, line)) for at, line in lines if line.strip()])
    rows = [row.bits() or row.integers() for row in node.items()]
    if (found := matrix_or_lists(rows, node.where, text.reading)) is not None:
        return found
    return bit_matrix(inner, [(at, list(map(str, row))) for at, row in enumerate(rows, 1)])


def _is_board(checks: Node) -> bool:
    """Whether these are the board's supports. Rows of three or more bits would name a qubit twice."""
    if not isinstance(checks.value, dict):
        return False
    rows = [
        row for side in "XZ" if isinstance(checks.get(side).value, list) for row in checks.get(side).items()
    ]
    return not rows or not all(len(row.bits()) > 2 for row in rows)


def _code(root: Node, text: Text) -> StatedCode:
    if root.get("orders"):
        return recipe_code(root)
    require_binary_keys(root)
    if root.get("A_terms"):
        return bicycle_code(root)
    if _is_board(root.get("checks")):
        return board_code(root, text)
    holder = root.get("checks") if isinstance(root.get("checks").value, dict) else root
    members = {key: node for key, node in holder.members().items() if isinstance(node.value, list | str)}
    nodes = [members[key] for key in chosen(members, text.name)]
    if not nodes:
        is_certificate = root.get("matrix_sha256") or root.get("payloadType")
        found = "a certificate, not a code" if is_certificate else f"the keys {shown(', '.join(root.value))}"
        raise InputError(
            f"{text.name}: expected hx and hz, stabilizers, or checks.X and checks.Z, found {found}"
        )
    for node in nodes:
        node.mark_read()
    stated = stated_parameters(root)
    n = stated.n if stated else None
    if all(map(_are_paulis, nodes)):
        lines = "\n".join(word for node in nodes for word in _strings(node) or ())
        code = parse_pauli(replace(text, name=nodes[0].where, content=lines), 1, [], n)
        return StatedCode(replace(code, name=text.name), stated)
    parts = [_part(node, text) for node in nodes]
    if len(parts) == 2:
        return StatedCode(css_pair(parts, text.name, text.reading, text.remarks, n), stated)
    return StatedCode(one_matrix(parts[0], text.name, text.reading, text.remarks, n=n), stated)


def parse_record(text: Text) -> StatedCode:
    root = parse_document(text)
    found = _code(root, text)
    text.remarks += unchecked_keys(root, found.stated)
    return found
