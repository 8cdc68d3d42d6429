"""H_X and H_Z in one text, each under its name."""

import re

from verify.codes.css import SIDES
from verify.errors import InputError
from verify.formats.shared.matrix_names import is_logical, side_of
from verify.formats.shared.stated import unchecked
from verify.formats.shared.text import Text, shown

# A name alone on its line, perhaps in a comment, or a name that something is assigned to.
_HEADING = re.compile(
    r"""(?:^[ \t]*+(?:(?P<comment>[#%]++)[ \t]*+(?:name:)?)?|(?<=[\]\)][;,]))[ \t"'{*$\[]*+"""
    r"""(?P<name>[A-Za-z\\][\w.{}\\ -]{0,40}+)["'*$\]]*+[ \t]*+(?:\([^()\n]{0,30}\)[ \t]*+)?"""
    r"(?:(?::=|=|<-|:)|[,; \t]*+$)",
    re.MULTILINE,
)
_SCALAR = re.compile(r"^[ \t]*[nkd][ \t]*:?=[ \t]*\d+[ \t;,]*$", re.MULTILINE)


def split_sides(text: Text) -> tuple[list[Text], bool] | None:
    """The texts of H_X and H_Z with their own line numbers, and whether only comments name them."""
    # Pauli strings have no numbers, and a letter of theirs may stand alone on its line like a name.
    if not re.search("[zZ]", text.content) or not re.search(r"(?i)[0-9]|true", text.content):
        return None
    headings = [h for h in _HEADING.finditer(text.content) if side_of(h["name"]) or is_logical(h["name"])]
    if not {*SIDES} <= {side_of(heading["name"]) for heading in headings}:
        return None
    bodies: dict[str, list[tuple[re.Match[str], Text]]] = {side: [] for side in SIDES}
    skipped = []
    for heading, following in zip(headings[:64], [*headings[1:], None], strict=False):
        start, end = heading.end(), following.start() if following else len(text.content)
        if heading["comment"]:
            start += len(text.content[start:end].partition("\n")[0])
        body = _SCALAR.sub("", text.content[start:end])
        if body.count("}") == body.count("{") + 1:
            body = body.rstrip().removesuffix("}")
        part = text.with_content("\n" * (text.line_of(start) - 1) + body)
        if (side := side_of(heading["name"])) is None:
            skipped.append(f"{text.at(text.line_of(start))}: skipped {shown(heading['name'].strip())}")
        elif next(part.lines(), None):
            bodies[side].append((heading, part))
    if not all(bodies.values()):
        return None
    commented = all(heading["comment"] for found in bodies.values() for heading, _ in found)
    for name, found in bodies.items():
        if len(found) > 1 or len(headings) > 64:
            if commented:
                return None
            raise InputError(f"{text.at(text.line_of(found[-1][0].end()))}: H_{name} is given a second time")
    above = text.with_content(_SCALAR.sub("", text.content[: headings[0].start()]).rstrip("{ \t\n"))
    try:
        above.skip_titles(len(above.content))
    except InputError:
        if commented:
            return None
        raise
    text.remarks += skipped
    text.remarks += unchecked(text.name, [line.strip(" \t;,") for line in _SCALAR.findall(text.content)])
    return [bodies[side][0][1] for side in SIDES], commented
