"""Small changes to one function of a checker. Messages are left alone."""

import ast
import copy

SWAPS = {
    ast.Lt: [ast.LtE],
    ast.LtE: [ast.Lt],
    ast.Gt: [ast.GtE],
    ast.GtE: [ast.Gt],
    ast.Eq: [ast.LtE, ast.GtE],
    ast.NotEq: [ast.Lt, ast.Gt],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.BitAnd: [ast.BitOr],
    ast.BitOr: [ast.BitAnd],
    ast.BitXor: [ast.BitOr],
}
CALLS = {"min": "max", "max": "min", "any": "all", "all": "any"}


def changed(node, **fields):
    twin = copy.copy(node)
    vars(twin).update(fields)
    return twin


def variants(node):
    """What may stand in place of this node."""
    if isinstance(node, ast.Compare):
        for at, op in enumerate(node.ops):
            for swap in SWAPS.get(type(op), []):
                yield changed(node, ops=[*node.ops[:at], swap(), *node.ops[at + 1 :]])
    elif isinstance(node, ast.BinOp | ast.AugAssign):
        yield from (changed(node, op=swap()) for swap in SWAPS.get(type(node.op), []))
    elif isinstance(node, ast.BoolOp):
        for at in range(len(node.values)):
            rest = node.values[:at] + node.values[at + 1 :]
            yield rest[0] if len(rest) == 1 else changed(node, values=rest)
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not | ast.USub):
        yield node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, bool):
        yield ast.Constant(not node.value)
    elif isinstance(node, ast.Raise) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)):
        yield ast.Pass()
    elif isinstance(node, ast.Continue):
        yield ast.Break()
    elif isinstance(node, ast.Name) and node.id == "SIDES":
        yield from (ast.parse(f"('{side}',)", mode="eval").body for side in "XZ")
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        if node.func.id in CALLS:
            yield changed(node, func=ast.Name(CALLS[node.func.id], ast.Load()))
        elif node.func.id == "range":
            for cut in ("1:", ":-1"):
                yield ast.parse(f"{ast.unparse(node)}[{cut}]", mode="eval").body


def sites(node):
    """(parent, field, index or None, child) for each node below this one that is logic."""
    for field, value in ast.iter_fields(node):
        for index, child in enumerate(value) if isinstance(value, list) else [(None, value)]:
            words = isinstance(child, ast.JoinedStr) or field in (
                "annotation",
                "returns",
                "decorator_list",
                "defaults",
                "kw_defaults",
                "exc",
            )
            if isinstance(child, ast.AST) and not words:
                yield node, field, index, child
                yield from sites(child)


def mutants(function):
    """(description, source of the whole function) for each mutant."""
    for parent, field, index, node in list(sites(function)):
        original = getattr(parent, field)
        for variant in variants(node):
            setattr(
                parent,
                field,
                variant if index is None else [*original[:index], variant, *original[index + 1 :]],
            )
            source = ast.unparse(changed(function, decorator_list=[]))
            setattr(parent, field, original)
            yield f"{ast.unparse(node)[:70]} -> {ast.unparse(variant)[:70]}", source
