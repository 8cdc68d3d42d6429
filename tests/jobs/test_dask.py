"""A real scheduler and two worker processes, all on loopback."""

import os
import signal
import socket

import pytest

from tests.circuits import generated
from tests.families import bivariate_bicycle
from tests.support import planted
from verify import certify
from verify.distance.methods import clusters, patterns
from verify.errors import InputError
from verify.jobs import dask_executor

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    patterns.load_kernels()
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **local) as running:
        yield running


def content(outcome):
    return [(certificate.digest, certificate.data) for certificate in outcome.certificates]


@pytest.mark.parametrize("method", ["patterns", "sat", "clusters"])
def test_results_are_identical_on_a_cluster(cluster, method):
    code, weight = (planted(20)[0].expand(), 20) if method == "patterns" else (bivariate_bicycle(72), 6)
    options = {"method": method, "max_weight": weight, "keep_proofs": True}
    assert content(certify(code, scheduler=cluster.scheduler_address, **options)) == content(
        certify(code, **options)
    )


def test_a_circuit_gets_the_same_lower_bound_on_a_cluster(cluster, monkeypatch):
    monkeypatch.setattr(clusters, "INLINE_SECONDS", -1)
    circuit = generated("color_code:memory_xyz", 5, 4)
    there, here = (certify(circuit, scheduler=at) for at in (cluster.scheduler_address, None))
    assert there.d == here.d == 3


def test_error_counts_are_identical_on_a_cluster(cluster, cli):
    common = "fer", "base", "-p", 0.05, "--shots", 600, "--json"
    runs = cli(*common, "--out", "a"), cli(*common, "--out", "b", "--scheduler", cluster.scheduler_address)
    here, there = (
        [run.json["points"][0][key] for key in ("shots", "unconverged", "logical")] for run in runs
    )
    assert here == there and here[1] + here[2] > 0


def test_a_worker_killed_mid_run_changes_nothing(cluster, monkeypatch):
    real, killed = dask_executor.DaskExecutor.map, []

    def killing(self, *arguments):
        for task, result in real(self, *arguments):
            if not killed:
                killed.append(next(iter(cluster.workers.values())).pid)
                os.kill(killed[0], signal.SIGKILL)
            yield task, result

    monkeypatch.setattr(dask_executor.DaskExecutor, "map", killing)
    code, options = bivariate_bicycle(72), {"method": "sat", "max_weight": 4}
    assert content(certify(code, scheduler=cluster.scheduler_address, **options)) == content(
        certify(code, **options)
    )
    assert killed


def test_an_absent_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(dask_executor, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach"):
            certify("base", scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
