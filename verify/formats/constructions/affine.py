"""Kasai's parameter files for affine permutation codes."""

import itertools
import math

from verify.codes.blocks import affine_code
from verify.codes.css import CssCode
from verify.errors import InputError
from verify.formats.shared.text import Text, whole
from verify.system.limits import require_size


def parse_affine(text: Text, start: int) -> CssCode | None:
    """`P J L`, a seed, and a line each for a, b, c and d of the maps ax + b and cx + d, if that is here."""
    lines = [(line, text.filled(line, content)) for line, content in itertools.islice(text.lines(start), 7)]
    lengths = [len(cells) for _, cells in lines]
    if len(lines) != 6 or lengths[:2] != [3, 1] or lines[0][1][2] != str(2 * lengths[2]):
        return None
    del lines[1]
    (order, height, width), *maps = (
        [whole(cell, text.at(line), "each parameter") for cell in cells] for line, cells in lines
    )
    if order < 1 or not 1 <= height <= width // 2:
        raise InputError(f"{text.at(start)}: expected P J L with P >= 1 and 1 <= J <= L/2")
    require_size(text.at(start), rows=order * height, columns=order * width, entries=order * height * width)
    for at, ((line, _), values) in enumerate(zip(lines[1:], maps, strict=True)):
        if len(values) != width // 2:
            raise InputError(f"{text.at(line)}: expected L/2 = {width // 2} numbers, found {len(values)}")
        for value in values:
            if not 0 <= value < order:
                raise InputError(f"{text.at(line)}: {value} is outside 0..{order - 1}")
            if at % 2 == 0 and math.gcd(value, order) != 1:
                raise InputError(f"{text.at(line)}: the factor {value} is not coprime to P = {order}")
    text.remarks.append(
        f"{text.name}: read as affine permutations with P = {order}, J = {height}, L = {width}"
    )
    f, g = (list(zip(*maps[at : at + 2], strict=True)) for at in (0, 2))
    return affine_code(order, height, f, g, text.name)
