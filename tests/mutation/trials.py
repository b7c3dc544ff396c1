"""A pytest plugin that runs the tests once as they are, and then in a fork for each mutant."""

import gc
import os
import resource
import signal
import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import pytest
from hypothesis import Phase, settings
from mutation import patching
from mutation.mutants import Mutant

# A test is stopped after this multiple of its own processor time, plus a margin for copying the
# pages of a fork. Slowness kills no mutant, since `make test` would not notice it.
SLOWDOWN, MARGIN_SECONDS = 3, 0.5
# A mutant that never ends would otherwise take minutes. With only 3, the order of the tests
# decided whether one such mutant met the test that kills it.
MOST_STOPPED = 30
# Some mutants allocate without end. The tests pass within this much address space.
MOST_BYTES = 8 * 2**30


class Stopped(BaseException):
    """A test ran out of time. No `except Exception` may take that for a failure."""


class Trials:
    """Tells `report` of each mutant, and of the test that killed it, or None if it survived."""

    def __init__(
        self,
        tests: Mapping[Mutant, Sequence[str]],
        package: str,
        jobs: int,
        report: Callable[[Mutant, str | None], None],
    ) -> None:
        """`tests` gives each mutant the files and folders whose tests may kill it."""
        self.mutants, self.tests = list(tests), tests
        self.package, self.jobs, self.report = package, jobs, report
        self.seconds: dict[pytest.Item, float] = {}
        self.killers: dict[str, list[pytest.Item]] = defaultdict(list)
        """For each file, the tests that have killed its mutants. They often kill the next too."""
        self.pipe: int | None = None
        """In a fork: where to write the name of the test that fails."""
        self.stopped = 0

    def pytest_sessionstart(self):
        """One failing example is enough, so none is shrunk."""
        phases = [Phase.explicit, Phase.generate]
        settings.register_profile("mutation", settings(), phases=phases, report_multiple_bugs=False)
        settings.load_profile("mutation")

    def pytest_runtestloop(self, session):
        if session.testsfailed:  # A file could not be collected.
            return True
        covering = self._run_unmutated(session.items)
        if not session.testsfailed:
            self._run_mutants(covering)
        return True

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item, call):
        """A fork ends at its first failure, before pytest spends time on a traceback."""
        if self.pipe is not None and call.excinfo:
            if call.excinfo.errisinstance((Stopped, MemoryError)):
                self.stopped += 1
            elif not call.excinfo.errisinstance(pytest.skip.Exception):
                os.write(self.pipe, item.nodeid.encode())
                os._exit(0)
        return (yield)

    def _run_unmutated(self, items):
        """For each mutant, the tests that it might change."""
        covering = {mutant: [] for mutant in self.mutants}
        touched = patching.watch(self.mutants, self.package)
        for item in items:
            touched.clear()
            began = time.process_time()
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            self.seconds[item] = time.process_time() - began
            for mutant in (self.mutants[index] for index in touched):
                if item.nodeid.startswith(tuple(self.tests[mutant])):
                    covering[mutant].append(item)
        patching.restore(self.mutants, self.package)
        gc.freeze()  # Or each fork would copy every page that the collector visits.
        return covering

    def _run_mutants(self, covering):
        by_name = {item.nodeid: item for item in self.seconds}
        running = {}

        def finish_one():
            pid, status = os.wait()
            mutant, reader = running.pop(pid)
            with open(reader) as pipe:
                killer = pipe.read() or None
            if killer:
                self.killers[mutant.path].append(by_name[killer])
            elif os.WIFSIGNALED(status) and os.WTERMSIG(status) in (signal.SIGSEGV, signal.SIGABRT):
                killer = "a crash of the interpreter"
            self.report(mutant, killer)

        for mutant, items in covering.items():
            if len(running) == self.jobs:
                finish_one()
            reader, writer = os.pipe()
            if not (pid := os.fork()):
                try:
                    self._try(mutant, items, writer)
                finally:
                    os._exit(0)
            os.close(writer)
            running[pid] = mutant, reader
        while running:
            finish_one()

    def _try(self, mutant, items, pipe):
        """In a fork: run the tests that promise a kill soonest first."""

        def stop(*_):
            raise Stopped

        self.pipe = pipe
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        signal.signal(signal.SIGPROF, stop)
        patching.apply(mutant, self.package)
        kills = self.killers[mutant.path].count
        for item in sorted(items, key=lambda each: self.seconds[each] / (1 + kills(each)) ** 2):
            limit = SLOWDOWN * self.seconds[item] + MARGIN_SECONDS
            signal.setitimer(signal.ITIMER_PROF, limit)
            # Compiled code and deadlocks never run the handler. This signal ends the fork anyway.
            signal.alarm(int(10 * limit))
            item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
            if self.stopped == MOST_STOPPED:
                return
