"""Numba's disk cache, keyed on every source that a kernel can depend on.

Numba looks only at the kernel's own file, though it builds in the functions and constants of others.
"""

import ast
import contextlib
import functools
import hashlib
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

# The cache files that this process has read or written, each with the SHA-256 of its sources.
USED: dict[Path, dict[Path, str]] = {}
_IMPORT = re.compile(rb"^[ \t]*((?:from [\w.]+ )?import (?:\([^)]*\)|.*))", re.MULTILINE)


def _import_statements(source: bytes) -> Iterator[ast.stmt]:
    """Parsing whole files would take a tenth of a short run."""
    for statement in _IMPORT.findall(source):
        # A line of a docstring may look like one.
        with contextlib.suppress(SyntaxError):
            yield from ast.parse(statement).body


def _imported(root: Path, file: Path, source: bytes) -> Iterator[Path]:
    """The files under `root` that `source` imports from."""
    for node in _import_statements(source):
        if isinstance(node, ast.Import):
            places = [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            start = file.parents[node.level - 1] if node.level else root
            places = [start.joinpath(*(node.module or "").split("."), alias.name) for alias in node.names]
        else:
            continue
        for place in places:
            # The last name is a module, or else something that a module defines.
            modules = [place, place.parent] if isinstance(node, ast.ImportFrom) else [place]
            files = (path for module in modules for path in (Path(f"{module}.py"), module / "__init__.py"))
            yield from [path for path in files if path.is_file()][:1]


@functools.cache
def _read(root: Path, package: str, file: Path) -> tuple[str, list[Path]]:
    source = file.read_bytes()
    folders = root / package, Path(__file__).parent
    own = [path for path in _imported(root, file, source) if any(map(path.is_relative_to, folders))]
    return hashlib.sha256(source).hexdigest(), own


@functools.cache
def sources_of(module: str) -> dict[Path, str]:
    """The SHA-256 of a module's file, and of all that it imports from its package or from this one."""
    file = Path(sys.modules[module].__file__ or "")
    root = file.parents[module.count(".") + (file.name == "__init__.py")]
    found, waiting = dict[Path, str](), [file]
    while waiting:
        if (file := waiting.pop()) not in found:
            found[file], imported = _read(root, module.partition(".")[0], file)
            waiting += imported
    return found


def _short(value: object) -> str:
    return hashlib.sha256(str(value).encode()).hexdigest()[:16]


class _Cache(FunctionCache):
    """A file's name fixes its content, so processes that compile at once cannot mix up their entries."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._sources = sources_of(function.__module__)
        self._stamp = _short(sorted(self._sources.values()))
        self._module = function.__module__.rpartition(".")[2]

    def _select(self, signature: Any, codegen: Any) -> Path:
        variant = _short([self._impl.filename_base, self._index_key(signature, codegen)])
        name = f"{self._module}.{self._stamp}.{self._py_func.__name__}.{variant}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, self._stamp)
        return Path(self.cache_path, f"{name}.nbi")

    def load_overload(self, signature: Any, context: Any) -> Any:
        USED[self._select(signature, context.codegen())] = self._sources
        try:
            # Numba's own method first loads all that it needs for compiling, a quarter of a short run.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        index = self._select(signature, result.codegen)
        # A full disk costs the next run some time, and is no reason to stop this one.
        with contextlib.suppress(OSError):
            super().save_overload(signature, result)
            for path in index.parent.glob(f"{self._module}.*.nb[ic]"):
                if path.name.split(".")[1] != self._stamp:
                    path.unlink(missing_ok=True)


def cache_on_disk(dispatcher: Any) -> Any:
    """Give a Numba function this cache, or none where no folder is writable."""
    if hasattr(dispatcher, "py_func"):
        with contextlib.suppress(RuntimeError, OSError):
            dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher
