"""The rules of formats 2 and 3 on plain sets, one node at a time."""

import functools
import operator
from collections import Counter

from verify.checkers.distance.subjects import problems_of
from verify.checkers.distance.tree.cases import Case
from verify.checkers.distance.tree.plan import Plan
from verify.checkers.distance.tree.walker import Walker
from verify.checkers.finding import Context
from verify.codes.matrix import rows_of

UNIT = 36


class Reference:
    """For a well-formed plan with true symmetries. `run` gives each step's count of nodes and its leaves."""

    def __init__(self, problem, header, prices=None, budget=None):
        self.prices, self.budget = prices, budget
        self.header, self.checks = header, list(map(set, rows_of(problem.checks)))
        self.columns, self.generators = (
            rows_of(problem.checks.T),
            list(map(set, rows_of(problem.light_trivial))),
        )
        for numbers in header["sums"]:
            counts = Counter(qubit for number in set(numbers) for qubit in self.generators[number])
            self.generators.append({qubit for qubit, count in counts.items() if count % 2})
        self.generators = [row for row in self.generators if len(row) <= max(10, 2 * header["weight"] // 3)]
        self.mapped, self.plain = set(), []
        self.heavy = {
            q for q, column in enumerate(self.columns) if len(column) > 1.5 * problem.checks.nnz / problem.n
        }
        self.packings = [
            [(cut["weight"], self.cut(packing["observable"], cut["checks"])) for cut in packing["cuts"]]
            for packing in header.get("packings", ())
        ]

    def cut(self, observable, checks):
        return functools.reduce(operator.xor, (self.checks[number] for number in checks), set(observable))

    def run(self):
        for step in self.header["steps"]:
            prefix, lasts = step["prefix"], step["lasts"]
            self.given = [*([qubit] for qubit in prefix), lasts]
            self.fixed = prefix + lasts if len(lasts) == 1 else prefix
            self.nodes, self.leaves = 0, []
            ruled_out = {qubit for lemma in self.mapped if len(lemma) == 1 for qubit in lemma}
            self.children([], self.given[0], ruled_out, set())
            yield self.nodes, self.leaves
            self.plain += [[*prefix, last] for last in lasts]
            fresh = {frozenset([*prefix, last]) for last in lasts if len(prefix) < self.header["mapped"]}
            while fresh := fresh - self.mapped:
                self.mapped |= fresh
                fresh = {
                    frozenset(move[q] for q in old) for old in fresh for move in self.header["symmetries"]
                }

    def children(self, support, qubits, barred, strict):
        self.nodes += len(qubits)
        for qubit in qubits:
            if qubit not in barred:
                self.node([*support, qubit], barred, strict)
                barred = barred | {qubit}

    def node(self, path, before, strict):
        support, barred, strict = set(path), before | set(path), set(strict)
        for number, row in enumerate(self.generators):
            if path[-1] in row:
                if len(row & support) == 1 and row & before and not self.prices:
                    strict.add(number)
                room = (len(row) - (number in strict)) // 2 - len(row & support)
                if room < 0:
                    return
                barred |= set() if room else row
        barred = barred.union(*(lemma for lemma in self.mapped if len(lemma - support) == 1))
        if len(path) <= len(self.fixed):
            barred |= {lemma[-1] for lemma in self.plain if lemma[:-1] == path}
        odd = {number for number, row in enumerate(self.checks) if len(row & support) % 2}
        if not odd:
            self.leaves.append(sorted(support))
        elif len(path) < self.header["weight"]:
            self.branch(path, odd, barred, strict)

    def branch(self, path, odd, barred, strict):
        usable, sizes = self.subtrees(odd, barred, set(path))
        children = {number: sorted(self.checks[number] & set(sizes)) for number in odd}
        if all(children.values()):
            near = set().union(*(self.checks[number] for number in odd))
            barred = barred | (near - usable) | (near & self.heavy - set(sizes))
            best = min(odd, key=lambda number: (sum(map(sizes.get, children[number])), number))
            qubits = self.given[len(path)] if len(path) < len(self.given) else children[best]
            self.children(path, [qubit for qubit in qubits if qubit not in barred], barred, strict)

    def spare(self, packing, odd, touch, support):
        """The slack that each qubit leaves, of those that this packing can use."""
        due = [(weight, cut) for weight, cut in packing if len(cut & support) % 2 == 0]
        slack = (self.header["weight"] - len(support)) * UNIT - sum(weight for weight, _ in due)
        paid = {q: sum(weight for weight, cut in due if q in cut) for q in touch}
        load = {q: sum(weight for weight, cut in packing if q in cut) for q in touch}
        waste = {q: UNIT - paid[q] for q in touch if UNIT + load[q] - 2 * paid[q] <= slack}
        part = {
            q: {1: w, 2: w // 2, 3: w // 4 + w // 16, 4: w // 4}.get(touch[q], w // 8 * (touch[q] < 9))
            for q, w in waste.items()
        }
        share = {c: min((part[q] for q in self.checks[c] if q in part), default=255) for c in odd}
        rest = min(slack - sum(share.values()), 255)
        left = {q: rest - waste[q] + sum(share.get(c, 0) for c in self.columns[q]) for q in waste}
        return {q: spare for q, spare in left.items() if spare >= 0}

    def subtrees(self, odd, barred, support):
        """The qubits in odd checks that cuts leave free, and a guess at the subtree of each child."""
        touch = Counter(qubit for number in odd for qubit in self.checks[number] - barred)
        spares = [self.spare(packing, odd, touch, support) for packing in self.packings]
        by_cuts = {q: max((found.get(q, -1) for found in spares), default=255) for q in touch}
        usable = {q for q in touch if by_cuts[q] >= 0}
        cost = [UNIT] * len(self.columns)
        left = self.slack_left(odd, usable, cost, (self.header["weight"] - len(support)) * UNIT)
        left = {q: min(slack, by_cuts[q]) for q, slack in left.items()}
        if self.prices:
            cost = [price * UNIT // 2 for price in self.prices]
            unspent = max(self.budget * UNIT // 2 - sum(cost[q] for q in support), 0)
            left = self.slack_left(odd, set(left), cost, unspent)
        sizes = {q: 6 + min(s // 2 + max(s - UNIT, 0), 255) // 2 if cost[q] else 255 for q, s in left.items()}
        return usable, sizes

    def slack_left(self, odd, near, cost, budget):
        """The slack that each near qubit leaves, of those that leave any."""
        paid = {c for q in near for c in self.columns[q] if all(cost[other] for other in self.checks[c])}
        own = {q: [c for c in self.columns[q] if c in paid] for q in near}
        touch = {q: len(odd.intersection(own[q])) for q in near}
        share = {c: min(cost[q] // touch[q] for q in self.checks[c] & near) for c in odd & paid}
        unused = {q: cost[q] - sum(share.get(c, 0) for c in own[q]) for q in near}
        slack = min(budget - sum(share.values()), 255)
        left = {q: slack - min(self.waste(q, own[q], odd, unused, cost), 255) for q in near}
        return {q: spare for q, spare in left.items() if spare >= 0}

    def waste(self, qubit, own, odd, unused, cost):
        others, shown = [self.checks[number] - {qubit} for number in own], [unused[qubit]]
        for at, number in enumerate(own):
            apart = next((earlier for earlier in range(at) if others[earlier] & others[at]), at)
            partner = min(cost[qubit], *(unused.get(other, cost[other]) for other in others[at]), UNIT)
            shown.append(max(shown[-1], shown[apart] + (0 if number in odd else partner)))
        return shown[-1]


def walker_of(code, proof):
    return Walker(Plan(problems_of(Context(code)), bytes(proof)))


def reference_of(part):
    header = part.header.raw | {"weight": part.weight}
    if isinstance(part, Case):
        return Reference(part.problem, header, part.prices.tolist(), part.budget)
    return Reference(part.problem, header)


def agrees(code, proof):
    """Whether the plan meets a logical. The kernel must count the same nodes and reach the same leaves."""
    walker, found = walker_of(code, proof), []
    walker._counterexample = lambda _, leaves: found.append(leaves)
    expected = [(part, *step) for part in walker.plan.parts for step in reference_of(part).run()]
    assert len(expected) == len(walker.steps)
    for index, (_, nodes, leaves) in enumerate(expected):
        assert walker.walk(index)["nodes"] == nodes
        assert sorted(map(sorted, found[-1])) == sorted(leaves)
    return not all(part.problem.trivial_span.holds(leaves) for part, _, leaves in expected)
