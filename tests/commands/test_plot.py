from pathlib import Path

import pytest

from malaria_sym.cli import main

MODEL = str(Path(__file__).parent.parent / "models" / "fumigation.toml")


def status(*arguments):
    with pytest.raises(SystemExit) as end:
        main(["plot", MODEL, *map(str, arguments)])
    return end.value.code


@pytest.mark.parametrize(
    ("name", "options", "sign"),
    [
        ("a.pdf", [], b"%PDF"),
        ("a.png", ["-k", "contour", "--over", "theta=0:0.1", "--over", "delta"], b"PNG"),
        ("a.tex", ["-k", "r0", "--over", "theta", "--r0", "a/theta"], b"printed"),
        ("a.svg", ["-k", "trajectories", "--until", "50"], b"<svg"),
    ],
)
def test_writes_the_format_of_the_name(tmp_path, name, options, sign):
    assert status("-o", tmp_path / name, *options) == 0
    assert sign in (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("a.doc", [], "format"),
        ("a.svg", ["-k", "r0", "--over", "thta"], "Did you mean theta?"),
        ("a.svg", ["-k", "r0", "--over", "theta=1:1"], "empty"),
        ("a.svg", ["--over", "theta"], "takes no --over"),
    ],
)
def test_bad_options(tmp_path, capsys, name, options, words):
    assert status("-o", tmp_path / name, *options) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / name).exists()
