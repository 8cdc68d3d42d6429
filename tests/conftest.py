import gc
import json
import multiprocessing
import os
from types import SimpleNamespace

import igraph  # noqa: F401 - imported once here, and not by each forked search for symmetries
import matplotlib  # noqa: F401 - a search for symmetries hides it unless it is already loaded
import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
MOST_COLUMNS_IN_PROCESS = 600


def pytest_addoption(parser):
    parser.addoption("--start-method", choices=["fork", "spawn"], help="how workers start; macOS spawns them")


def pytest_configure(config):
    if method := config.getoption("--start-method"):
        multiprocessing.set_start_method(method, force=True)
    # Otherwise each test process would compile the same kernels.
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        from verify.wiring.rehearsals import REHEARSALS, compile_for

        compile_for(REHEARSALS, None)


def pytest_collection_finish():
    """As the command does. Each collection would otherwise walk all that the tests have imported."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def no_waiting_for_the_disk():
    """No test cuts the power."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", lambda _: None)
        yield


@pytest.fixture(autouse=True, scope="session")
def own_config_folder(tmp_path_factory):
    """Tests never touch the user's signing key."""
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("config"))


@pytest.fixture(autouse=True)
def small_symmetries_in_process(request, monkeypatch):
    """Each search for symmetries gets a process, so that it can be stopped. Most tests have nothing to stop.

    For a small problem, forking the test process costs far more than the search. `forked` tests keep it.
    """
    from verify.distance import symmetry
    from verify.jobs.executor import InlineExecutor, LocalExecutor

    class BySize(LocalExecutor):
        def map(self, function, problem, *rest):
            executor = InlineExecutor() if problem.n <= MOST_COLUMNS_IN_PROCESS else super()
            return executor.map(function, problem, *rest)

    if "forked" not in request.fixturenames:
        monkeypatch.setattr(symmetry, "LocalExecutor", BySize)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `verify ...` in an empty folder."""
    from verify.cli import main
    from verify.jobs.compiler import NOTICE

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        objects = list(map(json.loads, out.splitlines())) if out[:1] == "{" else []
        return SimpleNamespace(
            status=status,
            out=out,
            # Which test is the first to need a kernel is a matter of chance.
            err=err.replace(f"verify: {NOTICE}\n", ""),
            json=objects[0] if len(objects) == 1 else None,
            objects=objects,
        )

    return run


@pytest.fixture
def job(tmp_path):
    from verify.jobs.job import Job

    (tmp_path / "scratch").mkdir()
    return Job(tmp_path / "scratch")


@pytest.fixture
def fine_steps(monkeypatch):
    """Plan small trees as large ones are planned: many steps, with images of pairs and triples."""
    from solvers.distance.clusters import plan
    from verify.distance.methods import tree_plans

    monkeypatch.setattr(plan, "STEP_NODES", 8)
    monkeypatch.setattr(tree_plans, "mapped_size", lambda *_: 3)


@pytest.fixture
def no_time(monkeypatch):
    """A time limit under which `verify check` replays what is in a folder, and redoes nothing."""
    from verify.audit import replay

    monkeypatch.setattr(replay, "_LEAST_REPLAY_SECONDS", 600)
    monkeypatch.setattr(replay, "_LEAST_OPENING_SECONDS", 600)
    return 1e-9


@pytest.fixture
def no_girth(monkeypatch):
    """For tests of other claims on long codes, where finding the girth takes most of the time."""
    from verify.checkers.structure import girth

    monkeypatch.setattr(girth, "shortest_cycle", lambda _: [])


@pytest.fixture
def in_process(monkeypatch):
    """The audit's worker is this process, with no time limit. Forking a large test process is slow."""
    from verify.jobs.timed import TimedWorker

    monkeypatch.setattr(TimedWorker, "call", lambda self, _, method, *rest: method(self._state, *rest))


@pytest.fixture
def no_workers(monkeypatch, in_process):
    """Every task runs in this process. For tests of many small answers, not of workers or time limits."""
    from verify.jobs.executor import InlineExecutor, LocalExecutor

    monkeypatch.setattr(LocalExecutor, "map", InlineExecutor.map)


@pytest.fixture
def forked(monkeypatch):
    """For tests whose workers must inherit a patch, or need not pay for a new interpreter."""
    from verify.jobs import worker

    monkeypatch.setattr(worker, "FORKING", True)
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none=False: "fork")
