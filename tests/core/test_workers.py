import math
import operator
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from derive.core import workers
from derive.core.errors import DeriveError, InputError
from derive.core.workers import Stopped, run_all

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="relies on fork and /proc")


def test_results_come_in_order_with_progress():
    seen = []
    assert run_all(operator.neg, range(5), progress=lambda *pair: seen.append(pair)) == [0, -1, -2, -3, -4]
    assert seen == [(n, 5) for n in range(1, 6)]


def test_the_time_limit_holds_inside_c_code_and_spares_the_other_items():
    first, stopped, last = run_all(math.factorial, [3, 10**8, 4], seconds=0.2)
    assert (first, last) == (6, 24)
    assert "time limit" in stopped.reason


@linux_only
def test_the_memory_limit_holds():
    assert "memory limit" in run_all(bytearray, [2 * workers.MEMORY_LIMIT], seconds=5)[0].reason


def test_a_dead_worker_is_a_stopped_item():
    assert isinstance(run_all(os._exit, [3], seconds=5)[0], Stopped)


def test_a_dead_worker_is_an_error_when_there_are_no_limits(monkeypatch):
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    with pytest.raises(DeriveError, match="died"):
        run_all(os._exit, [3, 3])


def test_exceptions_propagate():
    with pytest.raises(ValueError, match="negative"):
        run_all(math.factorial, [1, -1], seconds=5)


@linux_only
def test_it_nests_in_a_script_with_no_main_guard(tmp_path):
    script = tmp_path / "nested.py"
    script.write_text(
        "from derive.core.workers import run_all\n"
        "def inner(n): return sum(run_all(abs, [-n, n], seconds=5))\n"
        "print(run_all(inner, [1, 2, 3]))\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "[2, 4, 6]\n"


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@linux_only
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_its_parent(ending):
    program = (
        "import math, os, signal\n"
        "from derive.core.workers import run_all\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def work(n): print(os.getpid(), flush=True); math.factorial(n)\n"
        "run_all(work, [10**8], seconds=100)\n"
    )
    with subprocess.Popen([sys.executable, "-c", program], stderr=subprocess.PIPE) as parent:
        worker = int(parent.stderr.readline())
        parent.send_signal(getattr(signal, ending))
        parent.communicate(timeout=60)
    for _ in range(200):
        if is_running(worker):
            time.sleep(0.05)
    assert not is_running(worker)


@linux_only
@pytest.mark.parametrize("side", ["after_in_child", "after_in_parent"])
def test_ctrl_c_while_a_worker_starts_is_neither_lost_nor_reported(side):
    program = (
        "import os, signal, time\n"
        "from derive.core.workers import run_all\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"os.register_at_fork({side}=lambda: (os.killpg(0, signal.SIGINT), time.sleep(0.1)))\n"
        "try: run_all(time.sleep, [5], seconds=100)\n"
        "except KeyboardInterrupt: print('interrupted')\n"
    )
    ran = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, start_new_session=True
    )
    assert (ran.stdout, ran.stderr) == ("interrupted\n", "")


def test_a_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="cluster"):
        run_all(abs, [1], scheduler="tcp://127.0.0.1:8786")


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(monkeypatch):
    distributed = pytest.importorskip("distributed")
    items = [*range(20), 10**8, *range(20)]
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        address, victim = cluster.scheduler_address, cluster.workers[0].pid

        def kill_midway(done, _):
            if done == 10:
                os.kill(victim, signal.SIGKILL)

        results = run_all(math.factorial, items, seconds=0.5, scheduler=address, progress=kill_midway)
        assert not is_running(victim)
    assert results == run_all(math.factorial, items, seconds=0.5)

    monkeypatch.setattr(workers, "CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="no Dask scheduler"):
        run_all(abs, [1], scheduler=address)
