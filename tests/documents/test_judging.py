"""Documents with no directives: what is a slip, and what must not be called one."""

import runpy
from pathlib import Path

import pytest

import derive

SLIPS = runpy.run_path(str(Path(__file__).with_name("slips.py")))

SOUND = {
    "balance": r"Across the cut $$ \lambda p_n = \mu p_{n+1} $$",
    "complement": r"It fails with chance $q$. $$ x = (p + q)^2 + p = 1 + p $$",
    "equal rates": r"Both are as fast. $$ x = \frac{a}{a+b} = \frac{1}{2} $$",
    "to solve": r"The rate solves $$ x^2 - 3x = x - 3 $$",
    "approximation": r"For a small $b$, $$ P = 1 - (1-b)^3 = 3b $$",
    "rounding": r"$$ x = \frac{2}{3} = 0.67 = 67\% $$",
    "units": r"$$ W = \frac{1}{4} \text{ hours} = 15 \text{ minutes} $$",
    "bits": r"$$ H = \frac{1}{2} \log 4 = 1 $$",
    "matrices": r"$$ R = (I_n - P)(I_n + P) = I_n - P^2 $$",
    "disowned": r"It is tempting to write $$ y = (1 + x)^2 = 1 + x^2 $$",
    "redefined": "Let $r = a/b$.\n\nNow let $r = a/(2b)$. $$ y = 2rb = a $$",
    "two roots": r"$$ x^2 = a^2 \implies x = -a $$",
    "a system": r"$$ x + y = 1 \\ x - y = 1 $$",
    "proportional": r"$$ f \propto e^{-(x-1)^2} = e^{2x - x^2} $$",
    "orthogonal": r"$$ S = \sum_{i=1}^n (u_i^2 + 1) + \sum_{i=1}^n u_i v_i = n + \sum_{i=1}^n u_i^2 $$",
    "rounded up": "$$ c = 7.39 = 8 $$",
    "only words": "$$ \\text{for } x > 0 $$ $$ a = b $$",
    "coefficient": r"$$ t = T \ln 100 = 4.6 T $$",
    "other words": "Der Median erfüllt $$ 1 - e^{-am} = e^{-am} $$",
    "old names": "$$ r_k = (1-a) a^k $$\n\n# Early arrivals\n\n$$ 2 a r_0 = (1+a) r_1 $$",
    "new example": "Take $m = 2$.\n\n# Another shop\n\n$$ T = 1/m = 1/5 $$",
}
SLIPPED = {
    "link": "$$ y = (1+x)^2\n= 1 + x + x^2 $$",
    "definition": "With $r = a/b$,\n$$ y = \\frac{r}{1-r} = \\frac{a}{b+a} $$",
    "stray middle": "$$ y = \\frac{1}{a/m - b/m}\n= \\frac{1}{a-b}\n= \\frac{m}{a-b} $$",
    "arithmetic": "$$ W = \\frac{8}{20}\n= 0.8 \\text{ hours} $$",
    "rearranged": "$$ g = 1 + r g\n\\implies g = \\frac{1}{1+r} $$",
    "given a relation": "With $p + q = 1$,\n$$ y = 1/(1-2p) = 1/(q+p) $$",
    "despite words": "The rates are the same.\n$$ y = \\frac{1}{a} + \\frac{1}{b} = \\frac{a-b}{ab} $$",
    "built on": "$$ N = 1 + \\frac{p}{1-p}\n= \\frac{p}{1-p} $$\n$$ U = 1/N = 1 - p $$",
    "theorem": "**Theorem:**\n$$ m = (a-b)/2 $$\n\n**Proof:** $$ m = a + (b-a)/2 = (a+b)/2 $$",
}


def refuted_lines(write, texts):
    paths = {str(write(f"{name}.md", text)): name for name, text in texts.items()}
    report = derive.check_files(paths)
    assert {step.file for step in report if step.status != "unreadable"} == set(paths)
    assert not [step for step in report if step.status == "unreadable"]
    return {name: [step.line for step in report.refuted if step.file == path] for path, name in paths.items()}


def test_what_may_rest_on_words_is_not_refuted(write):
    assert refuted_lines(write, SOUND) == {name: [] for name in SOUND}


def test_a_slip_is_refuted_once_on_its_own_line(write):
    assert refuted_lines(write, SLIPPED) == {name: [2] for name in SLIPPED}


def test_a_refutation_carries_its_grounds_and_its_correction():
    (slip,) = derive.check_files(Path(__file__).parents[2] / "examples/slip.tex").refuted
    assert (slip.line, slip.uses) == (13, (5, 7))
    assert slip.verdict.correction == r"\frac{\rho}{\mu-\lambda}"
    assert set(slip.verdict.counterexample) == {"lambda", "mu"}


def test_an_unsaid_range_is_provided(checked):
    (step,) = checked(r"$$ \sum_{n=0}^\infty x^n = \frac{1}{1-x} $$")
    assert step.status == "proved"
    assert step.verdict.provided


def test_an_undecided_step_names_the_directive_that_settles_it(checked):
    text = r"$$ y = p^2 + pq = p $$"
    assert checked(text, "a.tex").steps[-1].hint == "Add `% derive: let q = 1 - p`."
    directive = checked(text).steps[-1].hint.split("`")[1]
    assert checked(f"{directive}\n{text}").steps[-1].status == "proved"


def test_a_change_of_units_is_not_proved(checked):
    assert checked(r"$$ W = 2 \text{ hours} = 2 \text{ minutes} $$").steps[-1].status == "undecided"


def test_a_long_forgotten_description_hides_no_slip(checked):
    text = r"""
        $$ \lambda = \lim_{t \to \infty} A(t)/t $$ $$ A(t_j) = D(t_j) $$
        # One server
        $$ T = \frac{\lambda/\mu}{\lambda (1 - \lambda/\mu)} = \frac{1}{\mu + \lambda} $$
    """
    assert [step.line for step in checked(text).refuted] == [3]


def test_matrices_are_not_proved_to_commute(checked):
    assert checked("Take the matrix $A$. $$ C = AB = BA $$").steps[-1].status == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["beta-moments.md", "worked-examples.md"])
def test_notes_raise_no_alarm_and_their_slips_are_found(name, tmp_path):
    tried = SLIPS["trials"](SLIPS["NOTES"] / name, tmp_path)
    assert [trial for trial in tried if trial.alarms] == []
    assert [trial for trial in tried if trial.planted and not trial.found] == []
