"""Reading text as people save it, and writing it so that a failure leaves the earlier file whole."""

import codecs
import os
import re
from pathlib import Path

from derive.core.errors import InputError, LimitError, did_you_mean

MAX_FILE_BYTES = 50_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_text(path: Path, *, max_bytes: int = MAX_FILE_BYTES) -> str:
    """The file's text with `\\n` line endings, from UTF-8, UTF-16, UTF-32 or Latin-1."""
    try:
        with path.open("rb") as file:
            data = file.read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError("no such file", str(path), _nearby(path)) from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})", str(path), "Name a text file.") from None
    if len(data) > max_bytes:
        raise LimitError(f"larger than the limit of {max_bytes:,} bytes", str(path), "Split it into parts.")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        raise InputError("the text is damaged or cut short", str(path), "Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError("this is not a text file", str(path), "Give the source, saved as UTF-8.")
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace the file in one move, so that it is never seen half written."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            scratch.write_bytes(content.encode() if isinstance(content, str) else content)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written ({error.strerror})", str(path), "Name another place.") from None


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # UTF-16 with no mark shows as a zero in every other byte.
    even, odd = data[0:2000:2], data[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 20:
            return data.decode(encoding)
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")


def _nearby(path: Path) -> str:
    try:
        names = sorted(other.name for other in path.parent.iterdir() if other.suffix == path.suffix)
    except OSError:
        names = []
    return did_you_mean(path.name, names) if names and path.suffix else "Check the path."
