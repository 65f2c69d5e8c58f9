"""How well `derive check` tells slips from sound steps: `python tests/documents/slips.py [NOTES]...`.

The notes are model-written and model-labelled. Each is correct as it stands, and `⟦right|wrong⟧` marks
a slip that can be planted in it. Each slip is tried on its own.
"""

import re
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import derive

NOTES = Path(__file__).with_name("notes")
_SLIP = re.compile(r"⟦(.*?)\|(.*?)⟧")


@dataclass(frozen=True)
class Trial:
    name: str
    planted: int | None
    """The line of the slip; None for the correct text."""
    refuted: list[int]

    @property
    def found(self) -> bool:
        return self.planted in self.refuted

    @property
    def alarms(self) -> list[int]:
        """Every refutation but the one of the slip."""
        others = list(self.refuted)
        if self.planted in others:
            others.remove(self.planted)
        return others


def versions(text: str) -> Iterator[tuple[int | None, str]]:
    """The correct text, then the text with each slip, and its line."""
    yield None, _SLIP.sub(r"\1", text)
    for slip in _SLIP.finditer(text):
        planted = text[: slip.start()] + slip[2] + text[slip.end() :]
        yield text.count("\n", 0, slip.start()) + 1, _SLIP.sub(r"\1", planted)


def trials(notes: Path, folder: Path) -> list[Trial]:
    planted = {}
    for number, (line, text) in enumerate(versions(notes.read_text(encoding="utf-8"))):
        path = folder / f"{notes.stem}-{number}{notes.suffix}"
        path.write_text(text, encoding="utf-8")
        planted[str(path)] = line
    refuted = derive.check_files(planted).refuted
    return [
        Trial(Path(file).name, line, [step.line for step in refuted if step.file == file])
        for file, line in planted.items()
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        chosen = list(map(Path, sys.argv[1:])) or sorted(NOTES.iterdir())
        tried = [trial for notes in chosen for trial in trials(notes, Path(folder))]
    slips = [trial for trial in tried if trial.planted]
    for trial in tried:
        if trial.alarms or (trial.planted and not trial.found):
            print(f"{trial.name}: planted on line {trial.planted}, refuted on {trial.refuted}")
    alarms = sum(len(trial.alarms) for trial in tried if not trial.planted)
    print(f"{len(chosen)} correct documents: {alarms} false alarms")
    found, others = sum(trial.found for trial in slips), sum(len(trial.alarms) for trial in slips)
    print(f"{len(slips)} planted slips: {found} refuted on their line, {others} other refutations")


if __name__ == "__main__":
    main()
