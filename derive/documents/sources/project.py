"""The files that a document may reach: those in its own project's folder."""

from collections.abc import Iterable
from pathlib import Path

from derive.core.errors import InputError, LimitError
from derive.core.files import read_text

MAX_CHARACTERS = 10_000_000
"""In one document with all that it includes. A notebook's outputs do not count."""

IN_PARTS = "Check its chapters one by one, giving their macros with --preamble."


class Project:
    """The document's Git repository if it is in one, and otherwise its own folder."""

    def __init__(self, document: Path, also: Iterable[Path] = ()) -> None:
        self.folders = [document.parent, *(path.parent for path in also)]
        self.roots = [_root(folder.resolve()) for folder in self.folders]
        self.files: list[Path] = []
        """All that was read, or looked for."""
        self.included: set[Path] = set()
        """The files whose formulas are part of the document's."""
        self.notes: list[str] = []
        self._name, self._characters = str(document), 0

    def read(self, path: Path) -> str:
        self.files.append(path)
        text = read_text(path)
        if path.suffix.lower() != ".ipynb":
            self.count(text)
        return text

    def count(self, text: str) -> None:
        self._characters += len(text)
        if self._characters > MAX_CHARACTERS:
            raise LimitError(f"longer than the limit of {MAX_CHARACTERS:,} characters", self._name, IN_PARTS)

    def admit(self, path: Path, name: str) -> None:
        if not any(_is_within(path.resolve(), root) for root in self.roots):
            fix = "Move it into the project; macros may be given with --preamble."
            raise InputError(f"'{name}' is outside the project's folder, and was not read", fix=fix)

    def find(self, name: str, suffixes: Iterable[str], near: Path) -> Path | None:
        """The file that a document names, if there is one. `InputError` if it is outside the project."""
        for folder in (self.folders[0], near.parent, *self.folders[1:]):
            for suffix in suffixes:
                path = folder / (name + suffix)
                try:
                    self.admit(path, name)
                    if path.is_file():
                        return path
                except (OSError, RuntimeError, UnicodeError):
                    continue
        return None


def _root(folder: Path) -> Path:
    tops = (above for above in (folder, *folder.parents) if above not in (Path.home(), Path(above.anchor)))
    return next((top for top in tops if (top / ".git").exists()), folder)


def _is_within(path: Path, root: Path) -> bool:
    return path.is_relative_to(root) and ".git" not in path.relative_to(root).parts
