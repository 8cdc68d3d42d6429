"""A circuit's witness is a table, a map and a timeline."""

import re
from xml.etree import ElementTree

import pytest
import stim

from tests.circuits import generated
from tests.support import forge
from verify import certify
from verify.checkers.circuits.faults import Fault
from verify.report.fault_figures import fault_figures
from verify.report.witness import Stage


@pytest.fixture
def report(cli, tmp_path, in_process):
    def write(subject=None):
        outcome = subject and certify(subject, out=tmp_path / "out", workers=1)
        cli("report", "out", "--workers", 1)
        return outcome, (tmp_path / "out" / "report.html").read_text()

    return write


def table_of(page):
    table = ElementTree.fromstring(re.search('class="witness">.*?(<table>.*?</table>)', page)[1])
    headings, *rows = ([cell.text for cell in row] for row in table)
    return dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))


def figure(page, title):
    found = re.search(f'<svg role="img" aria-label="{title} .*?</svg>', page)
    return found and ElementTree.fromstring(found[0])


def markers(svg):
    """The label, the kind and the centre of each."""
    return [
        (g[1].text, g.get("class").split()[1], int(g[1].get("x")), int(g[1].get("y")) - 4)
        for g in svg.iter("g")
    ]


def test_each_fault_is_listed_and_drawn_at_its_qubit_and_tick(report, cli):
    circuit = generated("surface_code:rotated_memory_z", 3, 3)
    outcome, page = report(circuit)
    faults, table = outcome.witness, table_of(page)
    assert table["Tick"] == [str(fault.tick) for fault in faults] and table["Fault"] == ["1", "2", "3"]
    assert table["Flips"] == [fault.symptoms for fault in faults] and str(faults[0]) not in page
    assert table["Error"] == [fault.action for fault in faults]
    where, when = figure(page, "Where"), figure(page, "When")
    # The dots are the qubits in order, and the timeline's grid starts at tick 0.
    dots = re.findall(r"M([\d.]+) ([\d.]+)", where[0].get("d"))
    coordinates = circuit.get_final_qubit_coordinates()
    assert [(float(x), float(y)) for x, y in dots] == [
        (22 + 70 * x, 22 + 70 * y) for x, y in coordinates.values()
    ]
    start, end = map(float, re.fullmatch(r"M(.*) .*H(.*)", when.find("*[@class='wire']").get("d")).groups())
    lanes = {lane.text: float(lane.get("y")) - 4 for lane in when.findall("*[@class='lane']")}
    for number, fault in enumerate(faults, 1):
        for letter, qubit in re.findall(r"([XYZ])(\d+)", fault.action):
            x, y = coordinates[int(qubit)]
            assert (str(number), letter, 22 + 70 * x, 22 + 70 * y) in markers(where)
            time = round(start + (end - start) * fault.tick / circuit.num_ticks)
            assert (str(number), letter, time, lanes[f"q{qubit}"]) in markers(when)
    assert len(markers(where)) >= 3
    assert f"| 3 | {faults[2].tick} | " in cli("report", "out", "--format", "markdown").out


def test_without_coordinates_there_is_only_a_timeline(report):
    lines = (
        "X_ERROR[<b>](0.1) 0",
        "TICK",
        "M 0",
        "MPAD(0.1) 0",
        "DETECTOR rec[-1] rec[-2]",
        "OBSERVABLE_INCLUDE(0) rec[-1]",
    )
    _, page = report(stim.Circuit("\n".join(lines)))
    assert figure(page, "Where") is None and "Coordinates" not in table_of(page)
    assert [marker[:2] for marker in markers(figure(page, "When"))] == [("1", "X"), ("2", "M")]
    assert "[<b>]" not in page


def test_a_bare_model_has_only_the_table(report):
    _, page = report(stim.DetectorErrorModel("error(0.1) D0\nerror(0.1) D0 L0"))
    assert table_of(page) == {"Fault": ["1", "2"], "Flips": ["D0", "D0 L0"]} and not figure(page, "When")


def test_a_witness_that_was_rejected_is_not_shown(report, tmp_path):
    report(generated("repetition_code:memory", 3, 2))
    forge(tmp_path / "out", "witness", lambda predicate: predicate["data"]["support"].pop())
    _, page = report()
    assert "Rejected" in page and 'class="witness"' not in page


@pytest.mark.parametrize("far", [[], [3.0], [3.0, 1.0, 9.0], [1e308, -1e308], [1e-320, 0.0]])
def test_odd_coordinates_and_faults_at_one_spot(far):
    def fault(pauli):
        return Fault(0, [], [0], "noise", [1], [], 0, [0, 1], pauli, None, [[0.0, 0.0], far])

    page = fault_figures([fault("XI"), fault("ZY")], Stage([[0.0, 0.0], far], 0))
    assert markers(figure(page, "Where"))[0] == ("1,2", "mixed", 22, 22)
    assert len(markers(figure(page, "When"))) == 2 and not re.search(r"\b(?:nan|inf)\b", page)
