import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from itertools import count

import pytest
from check_specimens import adder
from distributed import LocalCluster

from toffolio.netlist.errors import ToffolioError
from toffolio.verify.dispatch import verify
from toffolio.verify.effort import Deadline
from toffolio.verify.engines import search
from toffolio.verify.engines.cluster import scheduler_executor
from toffolio.verify.engines.workers import run_tasks


def test_results_come_in_order_and_tasks_are_made_as_needed():
    numbers = count()
    tasks = (partial(lambda number, halt: number, number) for number in numbers)
    results = run_tasks(tasks, Deadline(), at_once=2)
    assert [next(results) for _ in range(100)] == list(range(100))
    results.close()
    assert next(numbers) <= 104


def test_any_executor_gives_the_same_report(monkeypatch):
    monkeypatch.setattr(search, "_CLUSTER_TASK_SECONDS", 1e-4)
    with ThreadPoolExecutor(3) as executor:
        assert verify(adder(11), executor=executor).inputs == 4**11
        found = verify(adder(11, needle=1234), executor=executor).counterexample
    assert found.inputs == {"a": 1234, "b": 0}


def test_a_broken_executor_is_an_error():
    class Broken(ThreadPoolExecutor):
        def submit(self, *args):
            raise BrokenProcessPool("a process died")

    with pytest.raises(ToffolioError, match="executor broke down"):
        verify(adder(3), executor=Broken())


def test_a_killed_worker_loses_no_range_and_repeats_none(monkeypatch):
    monkeypatch.setattr(search, "_CLUSTER_TASK_SECONDS", 0.01)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_once(fraction):
            if fraction > 0.1 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        address = cluster.scheduler_address
        with scheduler_executor(address) as executor:
            report = verify(adder(15), method="exhaustive", executor=executor, progress=kill_once)
    assert not victims
    assert (report.ok, report.inputs) == (True, 4**15)


def test_an_address_that_dask_cannot_read_is_an_error():
    with pytest.raises(ToffolioError, match="no Dask scheduler"), scheduler_executor("nonsense://"):
        pass


ENDLESS = """
import signal, sys
from toffolio.netlist.building.builder import Builder
from toffolio.verify.dispatch import verify

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background shell ignores it.
c = Builder()
c.register("a", 30), c.register("b", 30)
c.promise(ensures=[sys.argv[2]])
try:
    verify(c.finish(), method=sys.argv[1], progress=lambda done: print(flush=True))
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.mark.parametrize(
    ("method", "condition"), [("exhaustive", "a + b >= a"), ("proved", "a * b != 2**59 - 55")]
)
def test_ctrl_c_stops_a_run_that_would_not_end(method, condition):
    """That number is a prime."""
    command = [sys.executable, "-c", ENDLESS, method, condition]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 130
