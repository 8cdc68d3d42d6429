"""Lower bounds from search trees. docs/tree-proofs.md gives the formats and proves each rule."""

import functools
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from verify.checkers.distance.problem import Problem
from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.symmetry import require_duality
from verify.checkers.distance.tree import recorded
from verify.checkers.distance.tree.plan import MAX_HEADER_BYTES, Plan
from verify.checkers.distance.tree.walker import Lifts, Walker
from verify.checkers.fields import Fields
from verify.checkers.finding import Context, LowerBound
from verify.errors import Rejected

# The check of one step. It returns a leaf that is a logical, if there is one.
StepCheck = Callable[[], list[int] | None]


def check_tree(context: Context, problem: Problem, data: Fields) -> LowerBound:
    through, problems = data.integer("through", 1, problem.n), problems_of(context)
    if "unrecorded_branchings" in data:
        data.integer("unrecorded_branchings")
        for other in problems.values() if "duality" in data else ():
            if other.name != problem.name:
                require_duality(other, problem, data.integers("duality", problem.n))
        return LowerBound(through, "exhaustive", replayed=False)
    if "dropped" in data:
        dropped = data.child("dropped")
        dropped.integer("branchings")
        searched, weight = problems[dropped.text("side", problems)], dropped.integer("weight")
        replayed = searched.receipt("tree", weight) in context.receipts
    else:
        name, replayed = data.text("file"), True
        searched, weight = context.once(("tree", name), lambda: check_file(context, name))
    if searched.name != problem.name:
        require_duality(searched, problem, data.integers("duality", problem.n))
    if through > weight and not (through == weight + 1 and through % 2 and problem.all_even):
        raise Rejected(f"the tree covers weights through {weight}, not {through}")
    return LowerBound(through, "proof", replayed)


def check_file(context: Context, name: str, lifts: Lifts | None = None) -> tuple[Problem, int]:
    """The problem and the weight through which the proof excludes logicals, or with `lifts` their lifts."""
    with context.side_file(name).open("rb") as file:
        plan = Plan(problems_of(context), file.readline(MAX_HEADER_BYTES))
        is_recorded = plan.header.integer("format") == 1
        _run(recorded.replays(plan, file) if is_recorded else _walks(context, plan, lifts), context.threads)
        if file.read(1):
            raise Rejected("tree proof: bytes are left over after the last step")
    return plan.problem, plan.weight


def _walks(context: Context, plan: Plan, lifts: Lifts | None) -> Iterator[StepCheck]:
    walker = Walker(plan, lifts)
    for index in walker.missing(context.receipts):
        yield functools.partial(lambda step: walker.walk(step).get("word"), index)


def _run(checks: Iterator[StepCheck], threads: int) -> None:
    pool, running = ThreadPoolExecutor(threads), deque[Future[list[int] | None]]()
    try:
        for check in checks:
            running.append(pool.submit(check))
            if len(running) > 8 * threads:
                _require_none(running.popleft().result())
        for future in running:
            _require_none(future.result())
    finally:
        pool.shutdown(cancel_futures=True)


def _require_none(logical: list[int] | None) -> None:
    if logical:
        raise Rejected(f"tree proof: a leaf is a logical operator, of weight {len(logical)}")
