import pytest

from malaria_sym.errors import InputError
from malaria_sym.read.text import read_text

TEXT = "name = 'café'\nµ = 1 × 2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_however_it_was_saved(tmp_path, encoding, line_end):
    saved = TEXT.replace("\n", line_end).replace(" ", "\xa0")
    (tmp_path / "m").write_bytes(saved.encode(encoding))
    assert read_text(tmp_path / "m") == TEXT


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7", "a PDF"),
        (b"PK\x03\x04", "Excel"),
        (b"a\0\0b" * 9, "not text"),
        (b"\x81", "UTF-8"),
    ],
)
def test_names_what_is_not_text(tmp_path, data, words):
    (tmp_path / "m").write_bytes(data)
    with pytest.raises(InputError, match=words):
        read_text(tmp_path / "m")


def test_a_missing_file_gets_a_suggestion(tmp_path):
    (tmp_path / "model.toml").touch()
    with pytest.raises(InputError, match="Did you mean model.toml"):
        read_text(tmp_path / "modle.toml")
