"""Small random circuits with every noise instruction, and their faults simulated one by one.

Nothing here uses our propagation or Stim's analysis: a tableau runs each fault as plain gates.
"""

import itertools

import numpy as np
import stim

QUBITS = 3
AWKWARD = [0, 0, 1e-17, 1e-300, 0.0196, 0.0004, 0.001, 0.03]
PAIRS = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]
GATES = sorted(name for name, gate in stim.gate_data().items() if gate.is_unitary)


def _product(rng):
    qubits = rng.permutation(QUBITS)[: rng.integers(1, QUBITS + 1)]
    return [f"{rng.choice(list('XYZ'))}{qubit}" for qubit in qubits]


def random_gate(rng):
    name, (a, b) = rng.choice(GATES), rng.permutation(QUBITS)[:2]
    if name.startswith("SPP"):
        return f"{name} {'*'.join(_product(rng))}"
    return f"{name} {a} {b}"


def random_channel(rng):
    """Its text, and its outcomes as (gates, whether the herald fires). One call is one exclusive channel."""
    a, b = rng.permutation(QUBITS)[:2]
    lone = rng.choice([1e-17, 0.01, 0.5, 1])

    def listed(name, paulis, targets, herald=False, chances=None):
        given = rng.choice(AWKWARD, len(paulis)).tolist() if chances is None else chances
        outcomes = [
            ("\n".join(f"{letter} {qubit}" for letter, qubit in zip(pauli, targets, strict=True)), herald)
            for pauli, chance in zip(paulis, itertools.cycle(given))
            if chance
        ]
        return f"{name}({', '.join(map(str, given))}) {' '.join(map(str, targets))}", outcomes

    def chain():
        lines, outcomes, is_reached = [], [], True
        for name in ["E", *["ELSE_CORRELATED_ERROR"] * rng.integers(3)]:
            chance, factors = rng.choice([0, 1e-17, 0.1, 0.9999999, 1]), _product(rng) + _product(rng)[:1]
            lines.append(f"{name}({chance}) {' '.join(factors)}")
            if chance and is_reached:
                outcomes.append(("\n".join(f"{factor[0]} {factor[1:]}" for factor in factors), False))
            is_reached &= chance < 1
        return "\n".join(lines), outcomes

    letter = rng.choice(list("XYZ"))
    makers = [
        lambda: listed(f"{letter}_ERROR", letter, [a], chances=[lone]),
        lambda: listed("DEPOLARIZE1", "XYZ", [a], chances=[lone]),
        lambda: listed("DEPOLARIZE2", PAIRS, [a, b], chances=[lone]),
        lambda: listed("PAULI_CHANNEL_1", "XYZ", [a]),
        lambda: listed("PAULI_CHANNEL_1", "XYZ", [a], chances=[0.0196, 0.0004, 0.0196]),
        lambda: listed("PAULI_CHANNEL_1", "XYZ", [a], chances=[0.1, 0, 0.1]),
        lambda: listed("PAULI_CHANNEL_2", PAIRS, [a, b], chances=(0.01 * (rng.random(15) < 0.2)).tolist()),
        lambda: listed("HERALDED_ERASE", "IXYZ", [a], True, [lone]),
        lambda: listed("HERALDED_PAULI_CHANNEL_1", "IXYZ", [a], True),
        lambda: (f"I_ERROR(0.1) {a}\nII_ERROR {a} {b}", []),
        chain,
        chain,
    ]
    return makers[rng.integers(len(makers))]()


class Sample:
    """A Bell pair on each qubit goes through gates and noise. Its stabilizers are then measured.

    `parts` has (noisy text, text without noise, text of each outcome).
    `rows` has the results of each symptom.
    """

    def __init__(self, rng):
        self.parts, self.results, rows = [], 0, []
        pairs = [f"{letter}{q}*{letter}{q + QUBITS}" for q in range(QUBITS) for letter in "XZ"]
        self.measure("MPP", pairs, rng, 0)
        gates = stim.Circuit()
        for _ in range(rng.integers(2, 6)):
            gates += stim.Circuit(gate := random_gate(rng))
            self.quiet(gate)
            noisy, outcomes = random_channel(rng)
            has_herald = noisy.startswith("HERALDED")
            faulty = [text + "\nMPAD 1" * herald for text, herald in outcomes]
            self.parts.append((noisy, "MPAD 0" * has_herald, faulty))
            rows += [[self.results]] * (has_herald and rng.random() < 0.5)
            self.results += has_herald
        self.quiet(str(gates.inverse()))
        last = self.results
        self.measure("MPP", pairs, rng, 0.15)
        rows += [[at, last + at] for at in range(len(pairs))]
        # One more result, which feedback copies onto a qubit, joins a symptom.
        basis, flip = [("", "X"), ("X", "Z"), ("Y", "X")][rng.integers(3)]
        self.quiet(f"R{basis} 7 8")
        self.measure(
            *[
                ("MPAD", ["0"]),
                (f"M{basis}", ["7"]),
                (f"MR{basis}", ["7"]),
                ("M" + (basis or "Z") * 2, ["7 8"]),
            ][rng.integers(4)],
            rng,
            0.7,
        )
        self.quiet(f"C{flip} rec[-1] 8\nM{basis} 8\nCZ sweep[0] 0")
        rows[rng.integers(len(rows))] = [*rows[-1], self.results]
        self.results += 1
        self.rows = [rows[at] for at in rng.permutation(len(rows))]
        self.observables = rng.integers(1, 3)

    def quiet(self, text):
        self.parts.append((text, text, []))

    def measure(self, name, targets, rng, how_often):
        for target in targets:
            is_noisy, inverted = rng.random() < how_often, "1" if name == "MPAD" else f"!{target}"
            noisy = f"{name}({rng.choice([1e-17, 0.1, 1])}) {target}" if is_noisy else f"{name} {target}"
            self.parts.append((noisy, f"{name} {target}", [f"{name} {inverted}"] * is_noisy))
            self.results += 1

    @property
    def text(self):
        names = [f"OBSERVABLE_INCLUDE({at})" for at in range(self.observables)] + ["DETECTOR"] * len(
            self.rows
        )
        symptoms = [
            f"{name} {' '.join(f'rec[{at - self.results}]' for at in row)}"
            for name, row in zip(names, self.rows, strict=False)
        ]
        return "\nTICK\n".join([*(noisy for noisy, _, _ in self.parts), *symptoms])

    def _run(self, faulty):
        simulator = stim.TableauSimulator(seed=0)
        simulator.do(
            stim.Circuit("\n".join(faulty.get(at, quiet) for at, (_, quiet, _) in enumerate(self.parts)))
        )
        record = np.array(simulator.current_measurement_record())
        return sum(int(record[row].sum() % 2) << at for at, row in enumerate(self.rows))

    def channels(self):
        """The symptoms of each outcome of each channel, as bits with the observables lowest."""
        usual = self._run({})
        return [{self._run({at: text}) ^ usual for text in part[2]} for at, part in enumerate(self.parts)]

    def distance(self):
        """By brute force over at most one outcome of each channel. None if no logical error can occur."""
        fewest = {0: 0}
        for outcomes in self.channels():
            for (symptoms, count), outcome in itertools.product(list(fewest.items()), outcomes):
                fewest[symptoms ^ outcome] = min(count + 1, fewest.get(symptoms ^ outcome, count + 1))
        return min(
            (fewest[flips] for flips in range(1, 1 << self.observables) if flips in fewest), default=None
        )
