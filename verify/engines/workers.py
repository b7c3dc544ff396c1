"""Runs the ranges of a check on threads or a cluster, under a deadline and Ctrl-C."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from itertools import islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...netlist.errors import ToffolioError, brief
from ..effort import Deadline
from .cluster import Cluster

T = TypeVar("T")
Halt = NDArray[np.uint8]
"""One byte, which a task reads as it works. Once that is set, nobody wants its result."""
Task = Callable[[Halt], T]

_POLL_SECONDS = 0.1


def run_tasks(
    tasks: Iterable[Task[T]],
    deadline: Deadline,
    executor: Executor | None = None,
    at_once: int = 1,
) -> Generator[T, None, None]:
    """Each task's result, once and in order. Closing the iterator stops the tasks under way.

    Without an executor, `at_once` threads run them. Twice that many tasks exist at a time, so
    memory does not grow with their number. The calling thread only waits, free to take Ctrl-C.
    """
    halt = np.zeros(1, np.uint8)
    waiting = iter(tasks)
    running: deque[Future[T]] = deque()
    with ThreadPoolExecutor(at_once) as local:
        try:
            while True:
                for task in islice(waiting, 2 * at_once - len(running)):
                    running.append((executor or local).submit(task, halt))
                if not running:
                    return
                deadline.check()
                if isinstance(executor, Cluster):
                    executor.check()
                if wait([running[0]], _POLL_SECONDS).done:
                    yield running.popleft().result()
        except (BrokenExecutor, CancelledError) as error:
            raise ToffolioError(
                f"the executor broke down: {brief(error)}. Start a new one and run again."
            ) from None
        finally:
            halt[0] = 1
            for future in running:
                future.cancel()


def run_task(task: Task[T], deadline: Deadline) -> T:
    """The result of one task."""
    (result,) = run_tasks([task], deadline)
    return result


def cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
