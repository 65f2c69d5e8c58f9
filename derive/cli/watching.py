"""Running a command again whenever a file that it read changes."""

import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from derive.cli.terminal import printable
from derive.core.errors import InputError

_INTERVAL = 0.3
# A file system's clock may lag, or count in steps of up to two seconds.
_CLOCK_SLACK_NS = 2 * 10**9


def run_on_changes(run: Callable[[], Iterable[Path]], paths: Iterable[Path]) -> None:
    """Until interrupted. `run` returns the files that it read.

    A file that cannot be used now may be mended, so that stops nothing.
    """
    watched = set(paths)
    while True:
        started, before = time.time_ns(), _stamps(watched)
        try:
            watched |= set(run())
        except InputError as error:
            print(f"derive: {printable(str(error))}", file=sys.stderr)
        sys.stdout.flush()
        newly_read = _stamps(watched - before.keys())
        if any(stamp and stamp[0] > started - _CLOCK_SLACK_NS for stamp in newly_read.values()):
            continue  # it may have been saved since it was read
        before |= newly_read
        print("Watching for changes. Press Ctrl-C to stop.", file=sys.stderr, flush=True)
        while _stamps(watched) == before:
            time.sleep(_INTERVAL)


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, int, int] | None]:
    """When each file last changed, its size, and its identity, which saving by a rename changes."""

    def stamp(path: Path) -> tuple[int, int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return max(status.st_mtime_ns, status.st_ctime_ns), status.st_size, status.st_ino

    return {path: stamp(path) for path in paths}
