import re
from xml.etree import ElementTree

import pytest

from malaria_sym.write.notation.mathml import mathml

SUM = " + ".join(rf"\beta_{{{i}}} S_{{{i}}}" for i in range(8))


def elements(code):
    return [ElementTree.fromstring(piece) for piece in mathml(code).split("<wbr>")]


def test_a_long_sum_can_wrap_between_terms_and_loses_none():
    found = ["".join(element.itertext()) for element in elements(f"= - {SUM} - x")]
    assert found == ["=−β0S0", *(f"+β{i}S{i}" for i in range(1, 8)), "−x"]


@pytest.mark.parametrize(
    "code",
    [
        "a + b",
        rf"\frac{{{SUM}}}{{2}}",
        rf"\sqrt{{{SUM}}}",
        rf"\left({SUM}\right)",
        rf"\begin{{array}}{{cc}} {SUM} & 0 \\ 0 & a - b \end{{array}}",
    ],
)
def test_short_sums_and_groups_stay_whole(code):
    assert len(elements(code)) == 1


def test_a_sign_is_told_from_a_subtraction():
    forms = re.compile(r'<mo(?: form="(\w+)")?>&#x02212;')
    assert forms.findall(mathml("= - a - b")) == ["prefix", ""]
    assert forms.findall(mathml("- b", continued=True)) == ["infix"]
