"""Recipes: codes given by polynomials in cyclic shifts."""

import math
import re
import tomllib

from verify.codes.blocks import polynomial_matrix
from verify.codes.css import CssCode
from verify.codes.matrix import Matrix
from verify.codes.stabilizer import StabilizerCode
from verify.errors import InputError
from verify.formats.constructions.polynomials import Ring
from verify.formats.shared.fields import require_binary_keys
from verify.formats.shared.json_fields import Node
from verify.formats.shared.stated import StatedCode, stated_parameters, unchecked_keys
from verify.formats.shared.text import Text, number, shown
from verify.system.limits import MAX_QUBITS, require_size

MARK = re.compile(r"^[ \t]*(?:orders[ \t]*[=.]|\[orders\])", re.MULTILINE | re.IGNORECASE)
_FIRST_KEY = re.compile(
    r"""^[ \t]*(?:[\w.]+[ \t]*=[ \t]*(?:["'\[{]|\d+[ \t]*(?:#|$))|\[orders\])""", re.M | re.I
)
_NAME = re.compile(r"[A-Za-z]\w{0,40}")
_MOST_VARIABLES = 16
_LARGEST = 1 << 22


def _orders(node: Node) -> dict[str, int]:
    if not isinstance(node.value, dict) or not 0 < len(node.value) <= _MOST_VARIABLES:
        raise node.unexpected(f"1 to {_MOST_VARIABLES} variables with their orders, as in {{x = 12, y = 6}}")
    orders = {name: member.integer() for name, member in node.members().items()}
    for name, order in orders.items():
        if not _NAME.fullmatch(name) or not 1 <= order <= MAX_QUBITS:
            raise InputError(
                f"{node.where}: expected a name and an order in 1..{MAX_QUBITS:,}, "
                f"found {shown(name)} = {order}"
            )
    return orders


def _matrix(node: Node, ring: Ring, orders: list[int], width: int = 1) -> Matrix:
    """`width` is the number of columns for each qubit."""
    rows = node.items()
    if not rows or not rows[0].items():
        raise node.unexpected('rows of blocks, as in [["A", "B"]]')
    count, size = len(rows[0].items()), math.prod(orders)
    if count % width:
        raise InputError(f"{node.where}: the X and Z halves need as many blocks each, found {count} in all")
    require_size(node.where, rows=len(rows) * size, columns=count * size // width)
    entries, terms = [], 0
    for row in rows:
        if len(row.items()) != count:
            raise InputError(f"{row.where}: has {len(row.items())} block(s), but the first row has {count}")
        entries.append([ring.parse(entry) for entry in row.items()])
        terms += sum(map(len, entries[-1]))
        require_size(row.where, entries=terms * size)
    return polynomial_matrix(entries, orders)


def _built(root: Node) -> CssCode | StabilizerCode:
    orders = _orders(root.get("orders"))
    definitions = {name: node for name, node in root.members().items() if _NAME.fullmatch(name)}
    definitions = {name: node for name, node in definitions.items() if isinstance(node.value, str)}
    if both := sorted(orders.keys() & definitions.keys()):
        raise InputError(f"{root.file}: {both[0]} is both a variable and the name of a polynomial")
    ring, sizes = Ring(orders, definitions), list(orders.values())
    hx, hz, stabilizers = map(root.get, ("hx", "hz", "stabilizers"))
    if stabilizers and not (hx or hz):
        return StabilizerCode(_matrix(stabilizers, ring, sizes, 2), root.file)
    if hx and hz and not stabilizers:
        return CssCode(_matrix(hx, ring, sizes), _matrix(hz, ring, sizes), root.file)
    raise InputError(f"{root.file}: a recipe needs either both hx and hz, or stabilizers")


def _may_be_claim(key: str, value: object) -> bool:
    """A polynomial that no block uses may be called n, k or d. It is left for the warning."""
    return key.lower() == "status" or not isinstance(value, str) or number(value.strip()) is not None


def recipe_code(root: Node) -> StatedCode:
    code = _built(root)
    # A key that the blocks use is a polynomial, whatever its name.
    rest = root.unread_members()
    require_binary_keys(root.restricted(rest))
    claims = root.restricted(key for key, node in rest.items() if _may_be_claim(key, node.value))
    name = root.value.get("name")
    return StatedCode(code, stated_parameters(claims), name if isinstance(name, str) else "")


def bicycle_code(root: Node) -> StatedCode:
    """A row of IBM's catalogue, (A B | C D; 0 0 | B^T A^T), in which a term [i, j] is x^i y^j."""
    recipe: dict[str, object] = {}
    for name in "ABCD":
        node = root.get(f"{name}_terms")
        terms = [term.integers() for term in node.items()] if node or name in "AB" else []
        if any(len(term) != 2 for term in terms):
            raise node.unexpected("pairs of exponents")
        recipe[name] = " + ".join(f"x^{i} y^{j}" for i, j in terms) or "0"
    recipe["orders"] = {"x": root.get("ell").integer(), "y": root.get("m").integer()}
    recipe["stabilizers"] = [["A", "B", "C", "D"], ["0", "0", "B^T", "A^T"]]
    return StatedCode(_built(Node(recipe, root.file)), stated_parameters(root))


def parse_recipe(text: Text) -> StatedCode:
    if len(text.content) > _LARGEST:
        raise InputError(f"{text.name}: a recipe is limited to {_LARGEST:,} characters")
    start = _FIRST_KEY.search(text.content)
    try:
        document = tomllib.loads(text.below_titles(start.start() if start else 0).content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{text.name}: the recipe is not valid TOML: {str(error)[:120]}") from None
    root = Node(document, text.name)
    found = recipe_code(root)
    text.remarks += unchecked_keys(root, found.stated)
    return found
