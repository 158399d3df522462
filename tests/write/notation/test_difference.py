import pytest
import sympy

from malaria_sym.algebra.display import Flagged, without_minus
from malaria_sym.verify.verdict import Pair
from malaria_sym.write.notation.difference import flagged

NAMES = {name: sympy.Symbol(name) for name in ("S", "I", "E")}


def read(text):
    return sympy.sympify(text, NAMES)


@pytest.mark.parametrize(
    ("printed", "derived", "mended", "names"),
    [
        ("b*S*I - (d - g)*I", "b*S*I - (d + g)*I", [], {"g"}),
        ("b*S*I - m*I - r*S", "b*S*I - (m + r)*I", ["b*S*I - m*I - r*I"], {"S"}),
        ("sqrt(a*b/(m*g))", "sqrt(a*b/(m*(g + m)))", [], {"g"}),
    ],
)
def test_only_the_part_at_fault_is_flagged(printed, derived, mended, names):
    pair = flagged(Pair(read("E"), read(printed), read(derived), False), map(read, mended))
    flags = pair.printed.atoms(Flagged)
    assert {flag.name for flag in flags} == names
    assert pair.printed.xreplace({f: sympy.Symbol(f.name) for f in flags}) == read(printed)


@pytest.mark.parametrize("text", ["-c*(a - b)/d", "-c/(d*(a - b))", "-c*(a + b)/d", "c*(a - b)"])
def test_a_minus_goes_into_a_difference_without_changing_the_value(text):
    formula = read(text)
    assert sympy.cancel(without_minus(formula) - formula) == 0
    assert without_minus(formula).could_extract_minus_sign() == ("+" in text)
