"""A circuit as plain values. Asking Stim for each target would take ten times as long as reading its text."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

_TARGETS = re.compile(r"\w+(?:\[[^\]]*\])?(?:\([^)]*\))? ?(.*)", re.DOTALL)


class Instruction(NamedTuple):
    """`name` is Stim's main name for the gate, and `targets` is in Stim's own spelling. Tags are dropped."""

    name: str
    arguments: tuple[float, ...]
    targets: str

    def __str__(self) -> str:
        arguments = f"({', '.join(map(_number, self.arguments))})" if self.arguments else ""
        return f"{self.name}{arguments} {self.targets}".rstrip()

    @property
    def groups(self) -> list[list[str]]:
        """The targets of each single operation: a qubit, a pair, or the factors of a Pauli product."""
        words = self.targets.split()
        if self.name in ("E", "ELSE_CORRELATED_ERROR"):
            return [self.targets.replace("*", " ").split()]
        if gate(self.name).is_two_qubit_gate:
            return [words[at : at + 2] for at in range(0, len(words), 2)]
        return [word.split("*") for word in words]

    def on(self, groups: Iterable[list[str]]) -> "Instruction":
        """The same operation on some of its `groups`."""
        joint = "*" if self.name in ("MPP", "SPP", "SPP_DAG") else " "
        return self._replace(targets=" ".join(map(joint.join, groups)))


class Repeat(NamedTuple):
    passes: int
    body: "Block"


Block = list[Instruction | Repeat]


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


@functools.cache
def gate(name: str) -> Any:
    """Stim's table of facts about a gate."""
    import stim

    return stim.gate_data(name)


def block_of(circuit: Any) -> Block:
    """The items of a `stim.Circuit`, with their arguments unrounded."""
    block: Block = []
    for item in circuit:
        if item.name == "REPEAT":
            block.append(Repeat(item.repeat_count, block_of(item.body_copy())))
        else:
            block.append(instruction_of(item))
    return block


def instruction_of(item: Any) -> Instruction:
    return Instruction(item.name, tuple(item.gate_args_copy()), _TARGETS.sub(r"\1", str(item), count=1))


def instructions_in(block: Block, passes: int = 1) -> Iterator[tuple[Instruction, int]]:
    """Each instruction as it is written, with the number of times that it runs."""
    for item in block:
        if isinstance(item, Repeat):
            yield from instructions_in(item.body, passes * item.passes)
        else:
            yield item, passes


def rewritten(block: Block, rewrite: Callable[[Instruction], Iterable[Instruction]]) -> Block:
    """The block with each instruction replaced by any number of others."""
    result: Block = []
    for item in block:
        if isinstance(item, Repeat):
            result.append(Repeat(item.passes, rewritten(item.body, rewrite)))
        else:
            result += rewrite(item)
    return result


def text_of(block: Block) -> str:
    return "".join(
        f"REPEAT {item.passes} {{\n{text_of(item.body)}}}\n" if isinstance(item, Repeat) else f"{item}\n"
        for item in block
    )


def qubit_of(target: str) -> int:
    """The qubit of a target such as `5`, `!5` or `X5`."""
    return int(target.lstrip("!XYZ"))
