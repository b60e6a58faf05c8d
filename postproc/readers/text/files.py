"""The one place where users' files are opened and their text decoded."""

import codecs
import re
import stat
from pathlib import Path

from postproc.errors import InputError

__all__ = ["read_bytes", "read_text"]

MEGABYTE = 1 << 20
TEXT_LIMIT = 1024 * MEGABYTE
RESULT_LIMIT = 4096 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SNIFFED = 4096  # bytes or characters at a file's start, which show its encoding and whether it is binary
# Western words have no three accented letters in a row, nor the signs that East Asian lead bytes turn into.
_GARBLED = re.compile(
    r"[\xa1-\xff]{3}|(?<!\w)[\xa1-\xff]{2}(?!\w)|[\x80-\x9fƒ‚ˆ‹‰]|[‘’“”•–—˜™š›œžŸŠŒŽ][\xa1-\xff](?![a-z])"
)


def read_bytes(path: Path, limit: int = RESULT_LIMIT) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    path = Path(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not a regular file. Save its content to a file first.")
        if status.st_size > limit:
            raise InputError(
                f"{path} holds {status.st_size / MEGABYTE:.4g} MB, over the limit of "
                f"{limit / MEGABYTE:.4g} MB for such a file. Check that it is the file you meant."
            )
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def read_text(path: Path, limit: int = TEXT_LIMIT, warnings: list[str] | None = None) -> str:
    """A text file's content, with plain newlines and no byte-order mark.

    UTF-8, UTF-16 and UTF-32 are recognised. Anything else is taken as Windows-1252, which leaves numbers
    and keywords right under any code page; `warnings` is then told that names may be misspelt.
    """
    text = _decode(read_bytes(path, limit), Path(path), warnings)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # DOS ends a file with Ctrl-Z
    control = _CONTROL.search(text, 0, _SNIFFED)
    if not control and "\x00" in text:  # a zero further on is quicker to find than any control character
        control = _CONTROL.search(text)
    if control:
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{path} is binary where text is needed: line {line} holds the control character "
            f"{control[0]!r}. Save it as plain text (UTF-8)."
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def looks_garbled(text: str) -> bool:
    """Whether `text` is what a Cyrillic, Greek or East Asian code page gives when read as Windows-1252."""
    return bool(_GARBLED.search(text))


def error_at(path: Path, line: int, message: str) -> InputError:
    return InputError(f"{path}, line {line}: {message}")


def excerpt(text: str) -> str:
    """A user's text, quoted and short enough for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _decode(data: bytes, path: Path, warnings: list[str] | None) -> str:
    if wide := _wide_encoding(data):
        try:
            return data.decode(wide)
        except UnicodeDecodeError:
            raise InputError(f"{path} is binary, or damaged {wide.upper()}. Save it as UTF-8 text.") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        if warnings is not None:
            line = data.count(b"\n", 0, error.start) + 1
            warnings.append(
                f"{path.name}, line {line}: not UTF-8, so read as Windows-1252. "
                "If names look wrong, save the file as UTF-8."
            )
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _wide_encoding(data: bytes) -> str | None:
    """The name of the UTF-16 or UTF-32 encoding that the bytes are in, if they are in one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Mostly ASCII text in UTF-16 has a zero in every other byte.
    even = data[0:_SNIFFED:2]
    odd = data[1:_SNIFFED:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 20:
            return encoding
    return None
