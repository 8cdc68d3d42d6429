"""Polynomials over GF(2) in cyclic variables, as papers write them. They are parsed, never evaluated."""

import re
from collections import Counter, deque
from collections.abc import Mapping

from verify.codes.blocks import Monomial
from verify.errors import InputError
from verify.formats.shared.json_fields import Node
from verify.formats.shared.text import shown

Polynomial = frozenset[Monomial]

_DEEPEST = 40
_MOST_PRODUCTS = 1 << 20
_LONGEST = 1 << 16
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "0123456789-T")
_POWER = r"\^\s*[({]?\s*(?:-?[0-9]{1,18}|T)(?![0-9])"


class Ring:
    """The variables with their orders, and the named polynomials that an entry may use."""

    def __init__(self, orders: Mapping[str, int], definitions: Mapping[str, Node]) -> None:
        self._orders, self._definitions = list(orders.values()), definitions
        self._known = {
            name: frozenset([tuple(int(name == other) % order for other, order in orders.items())])
            for name in orders
        }
        self._one = frozenset([(0,) * len(orders)])
        self._open: list[str] = []
        self._products = 0
        names = "|".join(map(re.escape, sorted([*orders, *definitions], key=len, reverse=True)))
        self._token = re.compile(rf"{_POWER}|{names}|\w+|\S")

    def parse(self, node: Node, depth: int = 0) -> Polynomial:
        node.mark_read()
        if type(node.value) not in (str, int) or len(written := str(node.value)) > _LONGEST:
            raise node.unexpected(f"a polynomial in quotes, of at most {_LONGEST:,} characters")
        written = re.sub("[⁰¹²³⁴-⁹⁻ᵀ]+", lambda run: "^" + run[0].translate(_RAISED), written)
        tokens = deque([*self._token.findall(written.replace("**", "^")), ""])
        total = self._sum(tokens, node, depth)
        _expect(tokens, "", node)
        return total

    def _sum(self, tokens: deque[str], node: Node, depth: int) -> Polynomial:
        if depth > _DEEPEST:
            raise InputError(f"{node.where}: brackets or names are nested too deeply")
        total = set(self._product(tokens, node, depth))
        while tokens[0] in ("+", "-"):
            tokens.popleft()
            total ^= self._product(tokens, node, depth)
        return frozenset(total)

    def _product(self, tokens: deque[str], node: Node, depth: int) -> Polynomial:
        product = self._factor(tokens, node, depth)
        while tokens[0] not in ("+", "-", ")", ""):
            if tokens[0] in ("*", "·"):
                tokens.popleft()
            elif tokens[0].isdigit():
                raise InputError(f"{node.where}: found {shown(tokens[0])} after a factor; a power needs ^")
            product = self._times(product, self._factor(tokens, node, depth), node)
        return product

    def _factor(self, tokens: deque[str], node: Node, depth: int) -> Polynomial:
        value = self._atom(tokens, node, depth)
        if not re.fullmatch(_POWER, tokens[0]):
            return value
        power = tokens.popleft()
        if bracket := re.search("[({]", power):
            _expect(tokens, ")" if bracket[0] == "(" else "}", node)
        if power.endswith("T"):
            return self._transpose(value)
        exponent = int(re.sub(r"[^0-9-]", "", power))
        if exponent < 0 and len(value) != 1:
            raise InputError(f"{node.where}: only a single term has a negative power; ^T transposes")
        return self._power(self._transpose(value) if exponent < 0 else value, abs(exponent), node)

    def _atom(self, tokens: deque[str], node: Node, depth: int) -> Polynomial:
        token = tokens.popleft()
        if token == "(":
            value = self._sum(tokens, node, depth + 1)
            _expect(tokens, ")", node)
            return value
        if token in self._definitions and token not in self._known:
            if token in self._open:
                raise InputError(f"{node.where}: {token} is defined in terms of itself")
            self._open.append(token)
            self._known[token] = self.parse(self._definitions[token], depth + 1)
        if token in self._known:
            return self._known[token]
        if token in ("0", "1", "I"):
            return frozenset() if token == "0" else self._one
        found = shown(token) if token else "the end"
        raise InputError(f"{node.where}: expected 0, 1, a variable of 'orders' or a name, found {found}")

    def _reduced(self, powers: list[int]) -> Monomial:
        return tuple(power % order for power, order in zip(powers, self._orders, strict=True))

    def _transpose(self, value: Polynomial) -> Polynomial:
        return frozenset(self._reduced([-power for power in term]) for term in value)

    def _times(self, left: Polynomial, right: Polynomial, node: Node) -> Polynomial:
        self._products += len(left) * len(right)
        if self._products > _MOST_PRODUCTS:
            raise InputError(f"{node.where}: multiplying out takes more than {_MOST_PRODUCTS:,} terms")
        terms = Counter(
            self._reduced([p + q for p, q in zip(a, b, strict=True)]) for a in left for b in right
        )
        return frozenset(term for term, count in terms.items() if count % 2)

    def _power(self, value: Polynomial, exponent: int, node: Node) -> Polynomial:
        result = self._one
        for bit in f"{exponent:b}":
            result = self._times(result, result, node)
            if bit == "1":
                result = self._times(result, value, node)
        return result


def _expect(tokens: deque[str], wanted: str, node: Node) -> None:
    if (token := tokens.popleft()) != wanted:
        expected, found = (shown(word) if word else "the end" for word in (wanted, token))
        raise InputError(f"{node.where}: expected {expected}, found {found}")
