"""The overhead of Dask on direct sampling, with many workers on loopback that sleep instead of decoding.

python -m benchmarks.decoding_dask [--workers N] [--seconds S]

The scheduler, the client and all workers share one process, so a real cluster's overhead is smaller.
"""

import argparse
import contextlib
import time

import dask
import distributed
import numpy as np

from tests.families import steane
from verify.fer.experiment import Experiment, Judged
from verify.jobs.executor import open_executor

FRAME_SECONDS = 1e-4  # about that of p32 at p = 0.085
BATCH = 64  # that of p32, which sets the size of the first tasks


class Sleeper(Experiment):
    def load_kernels(self, p):
        """It decodes nothing."""

    def judge(self, chunk):
        time.sleep(seconds := chunk.count * FRAME_SECONDS)
        none = np.empty(0, int)
        return Judged(chunk.count, none, none, none, none, seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=64)
    parser.add_argument("--seconds", type=float, default=100, help="the length of the job with no overhead")
    args = parser.parse_args()
    experiment, frames = Sleeper(steane()), int(args.workers * args.seconds / FRAME_SECONDS)
    experiment.setup.model.batch = BATCH
    options = {"threads_per_worker": 1, "processes": False, "host": "127.0.0.1", "protocol": "tcp://"}
    options |= {
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    quiet = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.interval": "2s"}
    quiet |= {
        "distributed.admin.system-monitor.interval": "60s",
        "distributed.worker.memory.monitor-interval": "60s",
    }
    with (
        dask.config.set(quiet),
        distributed.LocalCluster(n_workers=args.workers, **options) as cluster,
        contextlib.closing(open_executor(None, cluster.scheduler_address)) as executor,
    ):
        began = time.monotonic()
        tasks = sum(1 for _ in experiment.run(executor, experiment.series(0.085, 0), 0, frames))
        took = time.monotonic() - began
        print(
            f"{args.workers} workers, {frames:,} frames in {tasks:,} tasks: {took:.1f} s "
            f"for {args.seconds:g} s of work, an overhead of {took / args.seconds - 1:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
