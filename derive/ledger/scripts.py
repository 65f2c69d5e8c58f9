"""Finding proof scripts and running them. This is the one place where a user's code is run."""

import sys
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from itertools import count
from pathlib import Path
from types import ModuleType

from derive.core.errors import DeriveError, InputError, did_you_mean
from derive.core.files import read_text
from derive.ledger.blocks import Record
from derive.ledger.paper import Paper

_PACKAGE_NUMBERS = count()


def bundled() -> dict[str, Path]:
    """The papers that come with derive: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    home = next(folder for folder in (package / "proofs", package.parent / "proofs") if folder.is_dir())
    return {name_of(script.parent): script.parent for script in sorted(home.glob("*/__init__.py"))}


def name_of(path: Path) -> str:
    return path.resolve().name.replace("_", "-") if path.is_dir() else path.stem


def locate(paper: str | Path) -> Path:
    """A bundled paper's folder by its name, or else a script or a folder of scripts by its path."""
    known, path = bundled(), Path(paper)
    if (name := str(paper).lower().replace("_", "-")) in known:
        return known[name]
    if path.suffix == ".py" or (path / "__init__.py").is_file():
        return path
    raise InputError(
        f"there is no paper '{paper}'", fix=f"{did_you_mean(name, known)} A proof script ends in .py."
    )


def scripts_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [path / "__init__.py", *sorted(path.glob("chapter*.py")), *sorted(path.glob("appendix*.py"))]


def run_script(path: Path) -> Record:
    source = read_text(path)
    try:
        # What a script prints must not land in the middle of the JSON.
        with _module_for(path) as module, redirect_stdout(sys.stderr):
            exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise _blamed(error, path) from error
    paper = vars(module).get("paper") or next(
        (v for v in vars(module).values() if isinstance(v, Paper)), None
    )
    if not isinstance(paper, Paper):
        raise InputError("the script makes no Paper", str(path), 'Begin with paper = derive.Paper("Title").')
    return Record(path.stem, paper._title, paper._citation, tuple(paper._blocks))


def joined(path: Path, chapters: Sequence[Record]) -> Record:
    blocks = tuple(block for chapter in chapters for block in chapter.blocks)
    record = replace(chapters[0], name=name_of(path), title=chapters[0].title or name_of(path), blocks=blocks)
    uses = Counter(statement.label for statement in record.statements)
    for statement in reversed(record.statements):
        if uses[statement.label] > 1:
            fix = f"Add words after a space, as in '{statement.label} restated'."
            raise InputError(f"the label '{statement.label}' is used twice", statement.place, fix)
    return record


@contextmanager
def _module_for(path: Path) -> Iterator[ModuleType]:
    """A module in a package made of the script's folder, so that it can import its neighbours either way."""
    folder, package = str(path.resolve().parent), f"derive_proof_{next(_PACKAGE_NUMBERS)}"
    spec = ModuleSpec(package, None, is_package=True)
    spec.submodule_search_locations = [folder]
    sys.modules[package] = module_from_spec(spec)
    module = sys.modules[f"{package}.{path.stem}"] = ModuleType(f"{package}.{path.stem}")
    module.__file__, module.__package__ = str(path), package
    sys.path.append(folder)
    try:
        yield module
    finally:
        sys.path.remove(folder)


def _blamed(error: BaseException, path: Path) -> InputError:
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
    ]
    line = error.lineno if isinstance(error, SyntaxError) else lines[-1] if lines else 1
    if isinstance(error, DeriveError):
        return InputError(error.what, ": ".join(filter(None, (f"{path}:{line}", error.where))), error.fix)
    what = error.msg if isinstance(error, SyntaxError) else str(error)
    return InputError(f"the script stopped with {type(error).__name__}: {what}", f"{path}:{line}")
