"""Many pieces of work, on local cores or on a Dask cluster, with limits that hold even inside C code."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from derive.core.errors import DeriveError, InputError

MEMORY_LIMIT = 2 * 2**30
"""Bytes that an item with a time limit may take, beyond what its process held before."""

WALL_CLOCK_FACTOR = 20
"""An item that waits rather than computes is stopped after this many times its limit of CPU time."""

CONNECT_SECONDS = 10

Progress: TypeAlias = Callable[[int, int], object]

_COUNTS_CPU_TIME = hasattr(signal, "setitimer")
_PR_SET_PDEATHSIG = 1
_inside_worker = False


@dataclass(frozen=True)
class Stopped:
    """Stands for the result of an item that passed a limit, or whose process died."""

    reason: str


def run_all(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    *,
    seconds: float | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> list[Any]:
    """Apply a function to each item, in parallel, and return the results in order.

    With `seconds`, an item that passes that much CPU time or `MEMORY_LIMIT`, or whose process dies,
    gives a `Stopped`. `progress(done, total)` is called as items finish. `scheduler` is the address of a
    Dask scheduler. The function, items and results must pickle. An exception in the function is raised here.
    """
    items = list(items)
    if not items:
        return []
    if scheduler is not None:
        finishing = _on_cluster(function, items, seconds, scheduler)
    elif seconds is None and min(len(items), _cores()) == 1:
        finishing = ((position, function(item)) for position, item in enumerate(items))
    else:
        finishing = _on_cores(function, items, seconds)
    results: list[Any] = [None] * len(items)
    try:
        for done, (position, result) in enumerate(finishing, start=1):
            results[position] = result
            if progress:
                progress(done, len(items))
    finally:
        finishing.close()
    return results


def _cores() -> int:
    if _inside_worker:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _on_cores(function: Callable[[Any], Any], items: list[Any], seconds: float | None) -> Any:
    import pebble

    # Pebble polls, and its default of 0.1 s would be most of the time that a small claim takes.
    pebble.CONSTS.sleep_unit = 0.01
    # Dask's workers are daemons, barred from children lest they be orphaned. Ours end with their parent.
    multiprocessing.current_process().daemon = False
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    pool = pebble.ProcessPool(
        min(len(items), _cores()), initializer=_become_worker, initargs=[os.getpid()], context=context
    )
    task = function if seconds is None else partial(_limited, function, seconds)
    backstop: Any = seconds and (max(seconds, 1) * WALL_CLOCK_FACTOR if _COUNTS_CPU_TIME else seconds)
    try:
        with _interrupt_deferred():  # the first item starts the workers
            futures: dict[Future[Any], int] = {pool.schedule(task, [items[0]], timeout=backstop): 0}
        futures |= {pool.schedule(task, [item], timeout=backstop): n for n, item in enumerate(items[1:], 1)}
        for future in as_completed(futures):
            yield futures[future], _outcome(future, seconds)
    finally:
        pool.stop()
        pool.join()


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Ctrl-C waits for the block to end. During a fork, Python would print it and carry on."""
    if not hasattr(signal, "pthread_sigmask") or threading.current_thread() is not threading.main_thread():
        yield
        return
    # The mask passes to new threads and processes. The handler is for a signal that an older thread takes.
    arrived: list[int] = []
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    handler = signal.getsignal(signal.SIGINT)
    if callable(handler):
        signal.signal(signal.SIGINT, lambda number, _: arrived.append(number))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if callable(handler):
            signal.signal(signal.SIGINT, handler)
        if arrived:
            signal.raise_signal(signal.SIGINT)


def _outcome(future: Future[Any], seconds: float | None) -> Any:
    from pebble import ProcessExpired

    try:
        return future.result()
    except TimeoutError as error:
        if seconds is None or hasattr(error, "traceback"):  # the function's own
            raise
    except ProcessExpired as death:
        if seconds is None:
            raise DeriveError("a worker process died", fix="It may have run out of memory.") from None
        if not _COUNTS_CPU_TIME or death.exitcode != -signal.SIGPROF:
            return Stopped("its process died, most likely at the memory limit")
    return Stopped(f"the time limit of {seconds:g} s was reached")


def _become_worker(parent: int) -> None:
    """Arrange to end with the parent, however that ends."""
    global _inside_worker
    _inside_worker = True
    # Pebble's handler is Python code, which a long call into C would keep waiting.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_follow_parent, daemon=True).start()


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _limited(function: Callable[[Any], Any], seconds: float, item: Any) -> Any:
    # C libraries print their last words to standard output, which may be carrying JSON.
    os.dup2(2, 1)
    _limit_memory()
    if _COUNTS_CPU_TIME:
        # With no handler, the operating system itself ends the process.
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        return function(item)
    except MemoryError:
        return Stopped(f"the memory limit of {MEMORY_LIMIT // 2**30} GiB was reached")
    finally:
        if _COUNTS_CPU_TIME:
            signal.setitimer(signal.ITIMER_PROF, 0)


def _limit_memory() -> None:
    if sys.platform != "linux":
        return
    import resource

    held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    wanted = held + MEMORY_LIMIT
    resource.setrlimit(resource.RLIMIT_AS, (wanted if hard < 0 else min(wanted, hard), hard))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _on_cluster(function: Callable[[Any], Any], items: list[Any], seconds: float | None, address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "running on a cluster needs Dask",
            fix="Install the extra: pip install 'derive-queueing[cluster]'.",
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"no Dask scheduler answers at {address}",
            fix="Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786.",
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS * 6)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler at {address} has no workers", fix=f"Start some: dask worker {address}"
            ) from None
        # An item is wrapped, since Dask looks inside lists and tuples for tasks of its own.
        tasks = [partial(_run_one, function, item, seconds) for item in items]
        futures = {client.submit(task, key=f"derive-{client.id}-{n}"): n for n, task in enumerate(tasks)}
        for future in distributed.as_completed(futures, loop=client.loop):
            yield futures[future], future.result()


def _run_one(function: Callable[[Any], Any], item: Any, seconds: float | None) -> Any:
    return run_all(function, [item], seconds=seconds)[0]
