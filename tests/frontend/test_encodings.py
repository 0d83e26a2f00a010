import pytest

from pikos_frontend.encodings import as_compiled, decode_text

TEXT = "/* caf\xe9 */\r\nint x;\r\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_every_encoding_gives_the_same_text(encoding):
    assert decode_text(TEXT.encode(encoding)) == TEXT


def test_utf16_without_a_mark_may_open_with_any_script():
    text = "// \u65e5\u672c\u8a9e\nint x;\n"
    assert decode_text(text.encode("utf-16-le")) == text


@pytest.mark.parametrize("data", [b"", b"a", bytes(64), b"one stray \0 byte in a line"])
def test_other_bytes_stay_narrow(data):
    assert decode_text(data) == data.decode()


def test_a_compiler_sees_latin1_unchanged():
    assert as_compiled(TEXT.encode("latin-1")) == TEXT.encode("latin-1")
    assert as_compiled(TEXT.encode("utf-16")) == as_compiled(TEXT.encode("utf-8-sig"))
