"""The manual's examples run, its links lead somewhere, and it names every checker."""

import doctest
import re
import shlex

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE))


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if blocks(p, language)], ids=lambda page: page.name
    )


@pages_with("console")
def test_shell_examples_succeed_and_print_what_they_show(cli, page, tmp_path):
    """A file that an example shows with `cat` is there for the commands after it."""
    _, *examples = re.split(r"^\$ ", blocks(page, "console"), flags=re.MULTILINE)
    assert examples
    for example in examples:
        command, _, shown = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        if program == "cat":
            (tmp_path / arguments[0]).write_text(shown)
            continue
        done = cli(*arguments)
        assert (program, done.status) == ("verify", 0), done.err
        assert {*shown.splitlines()} - {"", "..."} <= {*done.out.splitlines()}, done.out


@pages_with("pycon")
def test_python_examples_print_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(blocks(page, "pycon"), {}, page.name, None, 0)
    )
    assert outcome.attempted and not outcome.failed


@pages_with("sh")
def test_slow_examples_parse(page):
    from verify.cli import _parser

    for line in re.findall(r"^verify (.*)", blocks(page, "sh"), re.MULTILINE):
        assert _parser().parse_args(shlex.split(line, comments=True)).run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    table = (ROOT / "README.md").read_text().partition("## Manual")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in table] == []


def test_the_architecture_names_every_folder():
    text = (ROOT / "docs" / "architecture.md").read_text()
    folders = [path.parent.name for path in ROOT.glob("verify/*/__init__.py")]
    assert [name for name in folders if f"`{name}`" not in text] == []


def test_the_manual_says_what_rests_on_each_checker():
    folder = ROOT / "verify" / "checkers"
    table = (ROOT / "docs" / "trust.md").read_text().partition("\n## ")[0]
    named = set()
    for start, names, end in re.findall(r"`([\w/]*)(?:\{([\w,]+)\})?(\.py|/)`", table):
        named |= {folder / f"{start}{name}{end}" for name in names.split(",")}
    assert [path for path in named if not path.exists()] == []
    files = [path for path in folder.rglob("*.py") if path.name != "__init__.py"]
    assert [path for path in files if not named & {path, *path.parents}] == []
