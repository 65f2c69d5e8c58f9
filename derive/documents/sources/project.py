"""The files that a document may reach: those in its own project's folder."""

from collections.abc import Iterable
from pathlib import Path

from derive.core.errors import InputError
from derive.core.files import read_text


class Project:
    """The document's Git repository if it is in one, and otherwise its own folder."""

    def __init__(self, document: Path, also: Iterable[Path] = ()) -> None:
        self.folders = [document.parent, *(path.parent for path in also)]
        self.roots = [_root(folder.resolve()) for folder in self.folders]
        self.files: list[Path] = []
        """All that was read, or looked for."""
        self.notes: list[str] = []

    def read(self, path: Path) -> str:
        self.files.append(path)
        return read_text(path)

    def find(self, name: str, suffixes: Iterable[str], near: Path) -> Path | None:
        """The file that a document names, if there is one. `InputError` if it is outside the project."""
        for folder in (self.folders[0], near.parent, *self.folders[1:]):
            for suffix in suffixes:
                path = folder / (name + suffix)
                try:
                    real = path.resolve()
                    if not any(_is_within(real, root) for root in self.roots):
                        fix = "Move it into the project, or give it with --preamble."
                        raise InputError(
                            f"'{name}' is outside the project's folder, and was not read", fix=fix
                        )
                    if real.is_file():
                        return path
                except (OSError, RuntimeError, UnicodeError):
                    continue
        return None


def _root(folder: Path) -> Path:
    tops = (above for above in (folder, *folder.parents) if above not in (Path.home(), Path(above.anchor)))
    return next((top for top in tops if (top / ".git").exists()), folder)


def _is_within(path: Path, root: Path) -> bool:
    return path.is_relative_to(root) and ".git" not in path.relative_to(root).parts
