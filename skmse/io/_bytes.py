"""From a path to bytes, and from bytes to text with plain line ends."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from skmse._limits import MAX_FILE_BYTES

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{MINUS SIGN}": "-",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def check_size(size: int) -> None:
    """Refuse content past the limit."""
    if size > MAX_FILE_BYTES:
        raise ValueError(
            f"It holds more than the limit of {MAX_FILE_BYTES / 2**20:g} MiB, uncompressed. "
            "Export the one column, or split the file."
        )


def read_bytes(path: Path) -> bytes:
    """Read a file, decompressed if it is gzipped, whatever its name."""
    check_size(path.stat().st_size)
    if not path.is_file():
        hint = " For a folder of recordings, use read_cohort." if path.is_dir() else ""
        raise ValueError(f"It is not a file.{hint}")
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            return file.read()
        chunks, size = [], 0
        try:
            with gzip.open(file) as content:
                while chunk := content.read(2**20):
                    chunks.append(chunk)
                    check_size(size := size + len(chunk))
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise ValueError(f"It is a damaged gzip file: {error}.") from None
    return b"".join(chunks)


def decode(content: bytes, encoding: str | None) -> str:
    """Return the text of a file."""
    try:
        text = content.decode(encoding or _wide_encoding(content) or "utf-8")
    except UnicodeError as error:
        if encoding or _wide_encoding(content):
            raise ValueError(f"It is not valid text ({error}); check encoding=.") from None
        # Code pages agree on digits and punctuation, so only names can come out wrong.
        text = content.decode("cp1252", errors="replace")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    text = text.rstrip("\x1a\x00")
    if _CONTROL.search(text):
        raise ValueError(
            "It is not text, an xlsx workbook or a WFDB annotation file. Export it as text or "
            "CSV, or pass encoding= if it is text already."
        )
    return text


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for high_bytes, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    return None
