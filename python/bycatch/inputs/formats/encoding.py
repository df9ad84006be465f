"""Tells the encoding of a text file."""

import codecs
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bycatch.findings import Finding, Severity
from bycatch.inputs.formats.cells import FileToOpen
from bycatch.inputs.formats.headers import header_key
from bycatch.inputs.types import unusable

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "gb18030", "cp949", "cp950"),
]
# An error handler for decoding: a byte that the codec cannot explain is read as Windows-1252.
OR_WINDOWS_1252 = "bycatch-cp1252"
_SAMPLE_BYTES = 100_000
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


codecs.register_error(OR_WINDOWS_1252, _as_windows_1252)


@dataclass(frozen=True)
class Encoding:
    codec: str
    errors: str = "strict"
    findings: Sequence[Finding] = ()


UTF8 = Encoding("utf-8-sig")


def detect_encoding(request: FileToOpen, start: bytes, chunks: Iterable[bytes]) -> Encoding:
    """`start` is the first bytes of the file, and `chunks` as much of it as should be judged."""
    for mark, codec in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return Encoding(codec)
    if request.source.encoding is not None and not start.startswith(codecs.BOM_UTF8):
        codec = codecs.lookup(request.source.encoding).name
        return UTF8 if codec == "utf-8" else Encoding(codec)
    for codec, high_bytes in (("utf-16-le", start[1:2000:2]), ("utf-16-be", start[:2000:2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) and start[:2000].count(0) < 1.1 * len(high_bytes):
            return Encoding(codec)
    if re.search(rb"[\x00-\x08]", start[:20]):
        message = "This is not a table in a known format. Save it as CSV, or set `encoding` if it is text."
        raise unusable("unreadable_file", request.name, message)
    invalid, valid_utf8 = _words_that_are_not_utf8(chunks)
    if not invalid:
        return UTF8
    if start.startswith(codecs.BOM_UTF8) or valid_utf8 > len(invalid):
        mixed = Encoding(UTF8.codec, OR_WINDOWS_1252)
        return _announced(request, mixed, "UTF-8 with stray Windows-1252 bytes", "warning", invalid[0])
    return _code_page(request, invalid, valid_utf8 > 0)


def _words_that_are_not_utf8(chunks: Iterable[bytes]) -> tuple[list[bytes], int]:
    """A sample of the cells that UTF-8 cannot explain, and a count of the non-ASCII ones that it can."""
    invalid: list[bytes] = []
    valid = size = 0
    for chunk in chunks:
        lines = () if chunk.isascii() else (line for line in chunk.splitlines() if not line.isascii())
        for line in lines:
            if not _STRAY_BYTE.search(line.decode(errors="surrogateescape")):
                valid += 1
                continue
            words = [word for word in re.split(rb'[,;\t"]', line) if not word.isascii()]
            invalid += words
            size += sum(map(len, words))
            if size > _SAMPLE_BYTES:
                return invalid, valid
    return invalid, valid


def _code_page(request: FileToOpen, words: list[bytes], partly_utf8: bool) -> Encoding:
    sample = b"\n".join(words)
    fitting = [codec for codec in _CODE_PAGES if _decodes(sample, codec)]
    names = [header_key(name) for name in request.wanted if not name.isascii()]
    for codec in fitting:
        if any(name in header_key(sample.decode(codec)) for name in names):
            return _announced(request, Encoding(codec), codec, "note", words[0])
    # Western languages accent a letter here and there; other scripts fill whole words with high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs < 0.2 * len(re.findall(rb"[\x80-\xff]", sample)):
        western = Encoding(UTF8.codec if partly_utf8 else "cp1252", OR_WINDOWS_1252)
        return _announced(request, western, "Windows-1252", "note", words[0])

    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=fitting).best() if fitting else None
    if guess is None:
        message = "The text is not UTF-8, and its encoding cannot be told. Set `encoding`, such as cp1251."
        raise unusable("ambiguous_format", request.name, message)
    return _announced(request, Encoding(guess.encoding), f"{guess.encoding}, a guess", "warning", words[0])


def _decodes(sample: bytes, codec: str) -> bool:
    try:
        sample.decode(codec)
    except UnicodeDecodeError:
        return False
    return True


def _announced(
    request: FileToOpen, chosen: Encoding, label: str, severity: Severity, word: bytes
) -> Encoding:
    example = word.decode(chosen.codec, OR_WINDOWS_1252).strip()[:60]
    message = (
        f"The text was read as {label}, which gives '{example}'. "
        "If that is misspelt, set `encoding`, or save the file as UTF-8."
    )
    finding = Finding(severity, "text_encoding", message, file=request.name, value=example)
    return Encoding(chosen.codec, chosen.errors, [finding])
