"""The five papers: every verdict, and that each follows from what is printed."""

import functools
from pathlib import Path

import pytest

import malaria_sym as ms

PAPERS = Path(__file__).parents[2] / "derivations"
VERDICTS = {
    "resmawan_fumigation": (
        "odes dfe dfe-values k1 k2 jacobian eigenvalues dfe-stable",
        "r0 r0-value table-3 table-4",
    ),
    "fandy_manokwari": ("odes total-humans e1 e2-edited", "sir-conserved e1-stable e2 e2-unstable"),
    "banni_sumba": (
        "odes transmission transition ngm r0 r0-awareness r0-growth r0-value threshold",
        "infected-odes",
    ),
    "setyowati_sirs": ("odes", "eq-20 constant-populations"),
    "resmawan_recovery": ("odes totals", ""),
}


@functools.cache
def verdicts(paper):
    return {verdict.id: verdict for verdict in ms.check(PAPERS / f"{paper}.toml").verdicts}


@pytest.mark.parametrize("paper", VERDICTS)
def test_verdicts(paper):
    found = verdicts(paper)
    for names, outcome in zip(VERDICTS[paper], ("confirmed", "refuted"), strict=True):
        assert {name: found[name].verdict for name in names.split()} == dict.fromkeys(
            names.split(), outcome
        )
    assert all(verdict.as_expected for verdict in found.values())
    assert all(v.witness for v in found.values() if v.verdict == "refuted")


@pytest.mark.parametrize(
    ("paper", "claim", "words"),
    [
        ("resmawan_fumigation", "r0", "chance of surviving E_h"),
        ("resmawan_fumigation", "r0-value", "0.529839"),
        ("resmawan_fumigation", "table-4", "a tenth of"),
        ("banni_sumba", "infected-odes", "the minus before gamma should be a plus"),
        ("setyowati_sirs", "eq-20", "S_m should be I_m"),
        ("setyowati_sirs", "constant-populations", "only if Lambda_h = mu_h"),
        ("fandy_manokwari", "e1-stable", "92.1659"),
        ("fandy_manokwari", "e2", "-1.18126"),
    ],
)
def test_explanations(paper, claim, words):
    assert words in verdicts(paper)[claim].data()["explanation"]


SURVIVAL = r"\frac{v_h v_m}{(v_h + \mu_h)(v_m + \mu_m + \delta)}"


@pytest.mark.parametrize(
    ("paper", "claim", "old", "new", "outcome"),
    [
        ("resmawan_fumigation", "r0", "{K_1 K_2}", f"{{K_1 K_2 {SURVIVAL}}}", "confirmed"),
        ("resmawan_fumigation", "r0", r"\sqrt{K_1 K_2}", f"K_1 K_2 {SURVIVAL}", "equivalent"),
        ("resmawan_fumigation", "r0-value", 'printed = "0.53"', 'printed = "0.41"', "confirmed"),
        (
            "resmawan_fumigation",
            "table-3",
            '"0.53", "0.31", "0.24"',
            '"0.41", "0.24", "0.19"',
            "confirmed",
        ),
        ("resmawan_fumigation", "k1", r"k\psi - \gamma", r"k\psi + \gamma", "refuted"),
        (
            "resmawan_fumigation",
            "dfe",
            r"\frac{\theta\lambda_h}",
            r"\frac{\omega\lambda_h}",
            "refuted",
        ),
        ("resmawan_fumigation", "dfe-values", '"6.41"', '"6.42"', "refuted"),
        ("resmawan_fumigation", "jacobian", "-0.0054", "-0.0055", "refuted"),
        ("resmawan_fumigation", "eigenvalues", '"-0.03"', '"-0.05"', "refuted"),
        ("resmawan_fumigation", "dfe-stable", "value = 4.3", "value = 430", "refuted"),
        ("banni_sumba", "infected-odes", r"\delta_H - \gamma", r"\delta_H + \gamma", "confirmed"),
        ("banni_sumba", "transition", r"& -\delta_V", r"& \delta_V", "refuted"),
        ("banni_sumba", "r0-growth", r"{\delta_V} + 1", r"{\delta_V} + 2", "refuted"),
        ("banni_sumba", "threshold", '"20%"', '"21%"', "refuted"),
        ("setyowati_sirs", "eq-20", r"I_m - \rho S_m", r"I_m - \rho I_m", "confirmed"),
        (
            "fandy_manokwari",
            "e2-edited",
            r"T_v \mu_h + b P_h \delta",
            r"T_v \mu_h + b P_v \delta",
            "refuted",
        ),
        ("fandy_manokwari", "sir-conserved", "alpha*beta*I", "beta*I", "confirmed"),
        ("resmawan_recovery", "totals", r" - \delta_h I_h'", "'", "refuted"),
    ],
)
def test_mending_or_spoiling_flips_the_verdict(tmp_path, paper, claim, old, new, outcome):
    head, *claims = (PAPERS / f"{paper}.toml").read_text(encoding="utf-8").split("[[claims]]")
    text = head + "[[claims]]" + next(c for c in claims if f'id = "{claim}"' in c)
    assert old in text
    (tmp_path / "edited.toml").write_text(text.replace(old, new), encoding="utf-8")
    assert ms.check(tmp_path / "edited.toml").verdicts[0].verdict == outcome
