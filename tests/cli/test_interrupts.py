import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")

LONG_COMMANDS = {
    "papers": "papers --out made",
    "simulate": "simulate M/M/1 lambda=1/2 mu=1 --customers 1e11",
    "sweep": "sweep M/M/c mu=1 --over lambda=1..90 --over c=100..999 --points 100 --out made/table.csv",
}


def cpu_seconds_in_session(session):
    """Of each process that is still running there."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, own_session, *rest = path.read_text().rpartition(")")[2].split()
        except (OSError, ValueError):
            continue
        if int(own_session) == session and state != "Z":
            found.append(int(rest[7]) / os.sysconf("SC_CLK_TCK"))
    return found


@pytest.mark.slow
@pytest.mark.parametrize("name", LONG_COMMANDS)
def test_ctrl_c_leaves_no_traceback_process_or_file(name, tmp_path):
    with subprocess.Popen(
        [sys.executable, "-m", "derive", *LONG_COMMANDS[name].split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        while command.poll() is None and sum(cpu_seconds_in_session(command.pid)) < 4:
            time.sleep(0.1)
        os.killpg(command.pid, signal.SIGINT)
        messages = command.communicate(timeout=120)[1]
    assert command.returncode == 130
    assert "Traceback" not in messages
    assert cpu_seconds_in_session(command.pid) == []
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []
