"""Running long work in another process, which reports its progress and can be cancelled."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from ..common.dialect import browser
from ..common.errors import InputError, printable
from ..request.preview import problem_of
from .steps import Step, Work, load_libraries
from .store import Conflict, Folder

_CANCELLED = "The work was cancelled."
_MOST_RUNNING = 2  # jobs at once, since each may use every core; the others wait
_POLL_SECONDS = 0.05  # between looks at whether a job was cancelled, and between progress reports


@dataclass
class Job:
    """The state of the work for one page of one campaign."""

    page: str
    progress: tuple[str, float, float] = ("Starting", 0, 0)  # the task, what is done, the total
    problem: dict[str, Any] | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)


class _Failure(Exception):
    """The end of a job that gave no result. Its argument is the problem to show."""


def _failure(text: str) -> _Failure:
    return _Failure(problem_of(InputError(text)))


class _Worker:
    """A process that has loaded the library, and runs one step at a time."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork can hang graph-tool's OpenMP
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,))
        # The process inherits the blocked signal, so Ctrl-C cannot interrupt its imports.
        resource_tracker.ensure_running()  # which would otherwise unblock it during the start
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self.process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        theirs.close()

    def run(self, step: Step, work: Work, job: Job) -> Any:
        """Run a step and return its outcome. The process is killed if the job is cancelled."""
        try:
            self.pipe.send((step, work))
            while not job.cancelled.is_set():
                if self.pipe.poll(_POLL_SECONDS):
                    kind, value = self.pipe.recv()
                    if kind == "outcome":
                        return value
                    if kind == "problem":
                        raise _Failure(value)
                    job.progress = value
            text = _CANCELLED
        except (EOFError, OSError):
            text = "The work stopped unexpectedly, perhaps for lack of memory."
        self.kill()
        raise _failure(text)

    def kill(self) -> None:
        """End the process, and any that it started."""
        if self.process.pid and self.process.is_alive():
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.kill()
        self.process.join()


def _serve(pipe: Connection) -> None:
    """Run the steps that arrive through the pipe, for as long as the server lives."""
    os.setsid()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    load_libraries()
    sending = threading.Lock()
    last = ("", 0.0)

    def progress(task: str, done: float, total: float) -> None:
        nonlocal last
        with sending:
            if task != last[0] or time.monotonic() - last[1] > _POLL_SECONDS:
                last = task, time.monotonic()
                pipe.send(("progress", (task, float(done), float(total))))

    with suppress(EOFError), browser():
        while True:
            step, work = pipe.recv()
            pipe.send(_attempt(step, work, progress))


def _attempt(step: Step, work: Work, progress: Callable[..., None]) -> tuple[str, Any]:
    try:
        os.chdir(work.folder.path)  # so that messages name a file without the server's folders
        return "outcome", step(work, progress)
    except Exception as error:
        return "problem", _problem(error)


def _problem(error: Exception) -> dict[str, Any]:
    """Return any error as a problem to show, and print the traceback of an unexpected one."""
    if isinstance(error, InputError):
        return problem_of(error)
    traceback.print_exception(error)
    text = f"The work failed with {type(error).__name__}: {printable(error)}"
    return problem_of(InputError(text))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os.killpg(0, signal.SIGKILL)


class Jobs:
    """The last job of each campaign, and the processes that run them."""

    def __init__(self) -> None:
        self._jobs: dict[Folder, Job] = {}
        self._lock = threading.Lock()
        self._slots = threading.Semaphore(_MOST_RUNNING)
        self._idle = [_Worker()]  # started ahead of need, so that no job waits for imports
        self._busy: set[_Worker] = set()
        self._is_closed = False

    def last(self, folder: Folder) -> Job | None:
        """Return the campaign's running or most recent job, if it has had one."""
        return self._jobs.get(folder)

    def running(self, folder: Folder) -> Job | None:
        """Return the campaign's job if it has not ended."""
        job = self.last(folder)
        return job if job and not job.ended.is_set() else None

    def start(self, folder: Folder, page: str, steps: Sequence[Step]) -> Job:
        """Start to run these steps in order, unless the campaign has a job already."""
        with self._lock:
            if self.running(folder):
                raise Conflict("This campaign is being worked on. Wait for that, or cancel it.")
            job = self._jobs[folder] = Job(page)
        threading.Thread(target=self._run, args=(folder, job, steps), daemon=True).start()
        return job

    def cancel(self, folder: Folder) -> None:
        """Stop the campaign's job, and wait until it has ended."""
        if job := self.running(folder):
            job.cancelled.set()
            job.ended.wait()

    def forget(self, folder: Folder) -> None:
        """Cancel the campaign's job, and drop the problem that it ended with."""
        self.cancel(folder)
        self._jobs.pop(folder, None)

    def close(self) -> None:
        """End every process, and wait until each job has removed its unfinished files."""
        with self._lock:
            self._is_closed = True
            for worker in [*self._idle, *self._busy]:
                worker.kill()
        for folder in list(self._jobs):
            self.cancel(folder)

    def _run(self, folder: Folder, job: Job, steps: Sequence[Step]) -> None:
        try:
            while not self._slots.acquire(timeout=_POLL_SECONDS):
                job.progress = ("Waiting for other campaigns", 0, 0)
                if job.cancelled.is_set():
                    raise _failure(_CANCELLED)
            try:
                for step in steps:
                    self._run_step(folder, job, step)
            finally:
                self._slots.release()
        except _Failure as failure:
            job.problem = failure.args[0]
        except Exception as error:  # without a problem, the page would start the job again
            job.problem = _problem(error)
        finally:
            job.ended.set()

    def _run_step(self, folder: Folder, job: Job, step: Step) -> None:
        campaign = folder.read()
        revision = folder.revision(campaign)
        worker = self._acquire()
        try:
            with folder.draft() as draft:
                outcome = worker.run(step, Work(folder, campaign, Path(draft)), job)
                folder.commit(outcome.page, Path(draft), outcome.view, outcome.campaign, revision)
        finally:
            self._release(worker)

    def _acquire(self) -> _Worker:
        """Return the process that is ready, or a new one if that is busy or has died."""
        with self._lock:
            if self._is_closed:
                raise _failure("The application is stopping.")
            ready = self._idle.pop() if self._idle else None
            worker = ready if ready and ready.process.is_alive() else _Worker()
            self._busy.add(worker)
            return worker

    def _release(self, worker: _Worker) -> None:
        """Keep exactly one process ready for the next step."""
        with self._lock:
            self._busy.remove(worker)
            if self._idle or self._is_closed:
                worker.kill()
            else:
                self._idle.append(worker if worker.process.is_alive() else _Worker())
