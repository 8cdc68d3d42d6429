import importlib
import sys

import pytest

from verify.kernels import cache as kernel_cache

HEAD = "from solvers.jit import jit\n"
FILES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "middle": "from toy import constants\nTWICE = 2 * constants.STEP\n",
    "near": f"{HEAD}from .middle import TWICE\n@jit\ndef run(x):\n    return x + TWICE\n",
    "far": f"{HEAD}@jit\ndef run(x):\n    return x\n",
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Runs a kernel as a new process would, and tells its result and whether it was compiled."""
    (tmp_path / "toy").mkdir()
    for name, source in FILES.items():
        (tmp_path / "toy" / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(kernel_cache, "USED", {})

    def run(name):
        kernel_cache.sources_of.cache_clear()
        kernel_cache._read.cache_clear()
        kernel = importlib.import_module(f"toy.{name}").run
        result = kernel(0), bool(kernel.stats.cache_misses)
        for module in [module for module in sys.modules if module.partition(".")[0] == "toy"]:
            del sys.modules[module]
        return result

    return run


def test_an_edit_compiles_again_only_what_imports_it(toy, tmp_path):
    assert [toy("near"), toy("far"), toy("near")] == [(2, True), (0, True), (2, False)]
    (tmp_path / "toy/constants.py").write_text("STEP = 5\n")
    assert [toy("near"), toy("far")] == [(10, True), (0, False)]
    assert [index.exists() for index in kernel_cache.USED] == [False, True, True]


def test_a_damaged_cache_is_made_again(toy):
    toy("far")
    [index] = kernel_cache.USED
    index.write_bytes(b"")
    assert [toy("far"), toy("far")] == [(0, True), (0, False)]


def test_the_decoder_depends_on_its_lanes_and_on_no_search():
    importlib.import_module("solvers.decoding.bp_kernel")
    sources = kernel_cache.sources_of("solvers.decoding.bp_kernel")
    assert {"bp_kernel", "lanes", "jit"} <= {path.stem for path in sources}
    assert not any(path.parent.name == "distance" or path.stem == "osd" for path in sources)
