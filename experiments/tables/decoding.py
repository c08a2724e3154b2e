"""Telling a text file's encoding."""

import codecs
import re

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
STRAY_BYTES = "hubwave-cp1252"  # an error handler, for letters pasted into a UTF-8 file
# What each Windows code page's languages commonly write; ties go to the earlier page.
ALPHABETS = {
    "cp1252": "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœš",
    "cp1250": "áäăâąćčçďđéęěíîĺľłńňóôöőřśšşťţúůüűýźżž",
    "cp1254": "âçğıîöşûüi̇",  # noqa: RUF001
}
OTHER_SCRIPTS = ["cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253", "cp1255", "cp1256", "cp874"]
PUNCTUATION = "\xa0–—‘’“”„…€£«»°·×"  # noqa: RUF001
SAMPLE_WORDS = 2_000


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_cp1252)


def encoding_of(head: bytes) -> str | None:
    """The encoding of a file that starts with these bytes; None if it is not text."""
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", head[:4096])) > min(len(head), 4096) / 50:
        return None
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - broken
    return "utf-8" if sound >= broken else _code_page(head)


def _code_page(head: bytes) -> str:
    words = [word for word in re.split(rb"[\x00-\x3f]+", head) if not word.isascii()][:SAMPLE_WORDS]
    sample = b" ".join(words)
    # Latin scripts put an accent here and there; the others write whole words in high bytes.
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if in_runs > len(re.findall(rb"[\x80-\xff]", sample)) / 2:
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample, cp_isolation=OTHER_SCRIPTS).best():
            return guess.encoding
    return min(ALPHABETS, key=lambda page: _strange_letters(sample, page))


def _strange_letters(sample: bytes, page: str) -> int:
    text = sample.decode(page, "replace").lower()
    inside_words = len(re.findall(r"[£«»°×][^\W\d]{2}", text))
    return inside_words + sum(not letter.isascii() and letter not in ALPHABETS[page] + PUNCTUATION for letter in text)
