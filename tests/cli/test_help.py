"""Each command's help, and the reading options that it shares with the API."""

import inspect
import shlex
import typing

import pytest

import verify
from tests.support import commands
from verify.cli import _parser
from verify.cli.source import reading_of
from verify.formats import READING_OPTIONS, Reading

COMMANDS = commands(_parser())


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_parse(name, cli):
    done = cli(*name.split(), "--help")
    heading, *examples = done.out.split("\n\n")[-1].splitlines()
    assert done.status == 0 and heading.startswith("example") and examples
    for example in examples:
        assert example.startswith(f"  verify {name} ")
        assert _parser().parse_args(shlex.split(example)[1:]).run


@pytest.mark.parametrize("name", ["code", "batch", "check", "fer", "export", "report"])
def test_the_reading_options_stand_below_the_everyday_ones(name):
    everyday, _, reading = COMMANDS[name].format_help().partition("\nreading options")
    for option in READING_OPTIONS:
        entry = "\n  --" + option.replace("_", "-")
        assert entry in reading and entry not in everyday
    assert "\noptions:" in everyday and "--alist" not in everyday


def test_flags_and_keywords_give_the_same_reading():
    def read(flags):
        return reading_of(_parser().parse_args(["code", "file", *flags.split()]))

    assert read("") == read("--alist auto") == Reading()
    assert read("--gauge --first-index 0 --size-line no") == Reading(
        gauge=True, first_index=0, size_line=False
    )
    assert read("--spaces join --size-line yes") == Reading(spaces="join", size_line=True)


@pytest.mark.parametrize("function", [verify.load, verify.certify])
def test_the_api_spells_out_the_reading_options(function):
    signature = inspect.signature(function)
    assert signature.parameters.keys() >= READING_OPTIONS.keys()
    assert typing.get_type_hints(function).keys() == {*signature.parameters, "return"}
    with pytest.raises(
        TypeError, match=rf"{function.__name__}\(\) got an unexpected keyword argument 'guage'"
    ):
        function("base", guage=True)
