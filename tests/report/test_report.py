from dataclasses import replace
from html.parser import HTMLParser

from tests.circuits import generated
from tests.families import steane
from tests.support import ROOT, forge
from verify import certify
from verify.audit.quoting import quoted
from verify.checkers.distance.sat import queries
from verify.paper.pinned import pinned

HOSTILE = "<script>alert(1)</script>|\\input{x}$%[a](b)\x1b[2J"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_report_on_the_paper(cli, no_time, monkeypatch, tmp_path):
    monkeypatch.setattr(queries, "_replay", lambda *_: False)  # building the formulas takes seconds
    assert cli("report", ROOT / "certificates", "-o", "page.html", "--time-limit", no_time).status == 0
    page = Page(tmp_path / "page.html")
    assert all(
        digest in page.text for digest in [*pinned()["claims"].values(), *pinned()["matrix_sha256"].values()]
    )
    assert "reconstruction" in page.text and "SHA256:" in page.text
    assert "[[16384,4142,d]]" in page.text and "[[16384,4142,32]]" not in page.text
    assert "Only attested, on the signer's word: d >= 32" in page.text
    assert [attributes["d"].count("M") for tag, attributes in page.tags if tag == "path"] == [512] * 6
    assert all(a.get("src", "data:").startswith("data:") and "href" not in a for _, a in page.tags)


def test_names_stay_text_in_every_format(cli, tmp_path):
    certify(replace(steane(), name=HOSTILE), out=tmp_path / "out")
    assert cli("report", "out").status == 0
    page = Page(tmp_path / "out" / "report.html")
    assert "script" not in dict(page.tags) and quoted(HOSTILE) in page.text
    markdown, latex = (cli("report", "out", "--format", name).out for name in ("markdown", "latex"))
    assert "<script>" not in markdown and "[a](b)" not in markdown and "| proved |" in markdown
    assert "\\input" not in latex and "\\$\\%" in latex and "& proved &" in latex
    assert "\x1b" not in markdown + latex + cli("check", "out").out


def test_a_rejected_certificate_is_shown_as_rejected(cli, tmp_path):
    certify(steane(), out=tmp_path / "out")
    forge(tmp_path / "out", "dimension", lambda predicate: predicate["claim"]["expected"].update(k=2))
    for name in ("page.html", "page.md", "page.tex"):
        assert cli("report", "out", "-o", name).status == 1
        assert "Rejected" in (tmp_path / name).read_text() and "k = 2" not in (tmp_path / name).read_text()


def test_error_rates_are_plotted_with_or_without_certificates(cli, tmp_path):
    assert cli("fer", "base", "-p", 0.05, "--shots", 200).status == 0
    assert cli("report", "verify-out").status == 0
    page = Page(tmp_path / "verify-out" / "report.html")
    assert dict(page.tags)["img"]["src"].startswith("data:image/svg+xml") and "not signed" in page.text


def test_the_error_rates_of_circuits_name_their_noise(cli, tmp_path):
    noisy = generated("repetition_code:memory", 3, 2, 0.05)
    noisy.to_file("noisy.stim")
    noisy.without_noise().to_file("clean.stim")
    for source in ["noisy.stim"], ["clean.stim", "--noise", "uniform", "-p", 0.002]:
        assert cli("fer", *source, "--shots", 200, "--workers", 1).status == 0
    assert cli("report", "verify-out").status == 0
    for text in (
        Page(tmp_path / "verify-out/report.html").text,
        cli("report", "verify-out", "--format", "markdown").out,
    ):
        assert "own noise" in text and "0.002 uniform" in text


def test_a_count_ranks_the_instructions(cli, tmp_path, in_process):
    circuit = generated("repetition_code:memory", 3, 2)
    outcome = certify(circuit, out="out", list="errors.txt", observable=0, workers=1)
    assert outcome.ranking and (tmp_path / "errors.txt").exists()
    assert cli("report", "out", "--workers", 1).status == 0
    first = outcome.ranking[0]
    assert (
        f"<tr><td>{first.errors}</td><td>{first.instruction}</td>"
        in (tmp_path / "out/report.html").read_text()
    )
