"""Run each row beside its peer, and print a Markdown table of ratios and peak memory."""

import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Cost, Row


def main(topics: list[str]) -> int:
    known = sorted(path.stem for path in Path(__file__).parent.glob("[a-z]*.py") if path.stem != "harness")
    if unknown := set(topics) - set(known):
        print(f"No topic {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.", file=sys.stderr)
        return 2
    print("| Work | CPU time | Peak memory | Beside | Its CPU time | Ratio | Target |\n" + "|---" * 7 + "|")
    missed = 0
    for topic in topics or known:
        try:
            for row in import_module(f"benchmarks.{topic}").rows():
                missed += not _met(row)
                print(_line(row), flush=True)
        except ModuleNotFoundError as error:
            print(f"{topic} needs {error.name}: pip install '.[peers]'", file=sys.stderr)
            missed += 1
    return 1 if missed else 0


def _met(row: Row) -> bool:
    fast = row.target is None or row.peer is None or row.peer.seconds >= row.target * row.ours.seconds
    return fast and (row.most_megabytes is None or row.ours.megabytes <= row.most_megabytes)


def _line(row: Row) -> str:
    targets = [_ratio(row.target)] if row.target else []
    targets += [f"under {row.most_megabytes:,.0f} MB"] if row.most_megabytes else []
    cells = (
        row.work,
        _time(row.ours),
        f"{row.ours.megabytes:,.0f} MB",
        row.peer_name,
        _time(row.peer) if row.peer else "",
        _ratio(row.peer.seconds / row.ours.seconds) if row.peer else "",
        f"{', '.join(targets)}: {'met' if _met(row) else 'MISSED'}" if targets else "",
    )
    return f"| {' | '.join(cells)} |"


def _ratio(speed: float) -> str:
    times = max(speed, 1 / speed)
    return f"{times:,.{0 if times >= 20 else 1}f}× {'faster' if speed >= 1 else 'the time'}"


def _time(cost: Cost) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if cost.seconds >= size:
            return f"{cost.seconds / size:.3g} {unit}"
    return f"{cost.seconds / 1e-9:.3g} ns"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
