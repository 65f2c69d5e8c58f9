"""What a claim, with its assumptions and definitions, is taken to say."""

import pytest
import sympy as sp

from derive.core.errors import UnreadableError
from derive.verify.checking import decide
from derive.verify.claim import Claim
from derive.verify.reading import read_claim


def verdict(formula, *assume, let=(), given=()):
    return decide(Claim(formula, assume, tuple(let), tuple(given)), corrections=False)


@pytest.mark.parametrize(
    ("formula", "true", "false", "assume", "let"),
    [
        ("0.1 + 0.2 = @", "0.3", "0.30000000000000004", [], []),
        (r"\sum_{k=3}^{2} k = @", "0", "-0.5", [], []),
        (r"\prod_{k=1}^{0} k = @", "1", "0", [], []),
        ("x - @ = 0", "x", "X", [], []),
        (r"\rho_i - @ = 0", r"\rho_i", r"\rho", [], []),
        (r"\rho_j > 0 \text{ and } @ > 0", r"\rho_2", r"\rho", [r"\rho_i > 0"], []),
        (r"\rho_2 \mu = @", r"\lambda_2", r"\lambda_1", [r"\mu > 0"], [r"\rho_i = \lambda_i/\mu"]),
        (r"\sum_{w=1}^3 z_w = @", "3y", "y", [], ["z_w = y"]),
        ("a + b = @", "7", "15", [], ["a = 1", "b = 2a", "a = 5"]),
        ("G(x+1) = @", "(x+1)^2", "x^2+1", [], ["G(z) = z^2"]),
        ("G'(3) + G^2(1) = @", "7", "6", [], ["G(z) = z^2"]),
        (r"\sum_{k=1}^2 S = @", "2k", "3 + k - k", [], ["S = k"]),
        (r"\frac{dW}{d\rho} = @", r"2\rho", "0", [], [r"W = \rho^2"]),
        (r"\int_0^\infty e^{-dt} dt = @", "1/d", "d", ["d > 0"], []),
        ("G^{(3)}(1) = @", "24", "1", [], ["G(z) = z^4"]),
        (r"a_2 b_3 @ 0", ">", "<", ["a_i > 0, b_i > 0"], []),
        ("e^2 = @", "9", "7", [], ["e = 3"]),
        (r"\lambda/\mu C = @", r"\frac{\lambda}{\mu C}", r"\frac{\lambda C}{\mu}", ["a/bc = a/(bc)"], []),
        (r"x^2 \ge @ \quad \text{for } x \ge 1", "x", "2x", [], []),
        (r"\therefore 2x = @ \quad \text{where } x = 3", "6", "5", [], []),
        (r"2x = 4 \implies x = @", "2", "4", [], []),
        (r"i + j \le @", "2N", "N", [r"1 \le i, j \le N"], []),
        (r"n \ge @", "1", "2", ["n in Z", "n > 0"], []),
        (r"\int 2x \,dx = @", "x^2 + C", "x^3", [], []),
        (r"(1, 2) \begin{pmatrix} a & 0 \\ 0 & b \end{pmatrix} = @", "(a, 2b)", "(a, b)", [], []),
    ],
    ids=lambda value: value if "@" in value else "",
)
def test_the_true_form_is_proved_and_the_false_one_is_not(formula, true, false, assume, let):
    assert verdict(formula.replace("@", true), *assume, let=let).status == "proved"
    found = verdict(formula.replace("@", false), *assume, let=let)
    assert found.status == "refuted" or (found.status == "undecided" and "was read as" in found.reason)


def test_what_diverges_equals_nothing_finite():
    assert verdict(r"\sum_{n=0}^\infty 2^n = -1").sides == ("oo", "-1")
    assert verdict(r"\int_{-1}^1 \frac{dx}{x^2} = -2").sides == ("oo", "-2")


def test_nothing_cancels_before_it_is_checked():
    (goal,) = read_claim(Claim("x/x = 10^{10^{10}}")).goals
    assert goal.lhs.has(sp.Pow) and goal.rhs.is_Pow


def test_a_chain_has_a_goal_for_each_link():
    goals = read_claim(Claim(r"\begin{aligned} a &= b \\ &\le c \\ &\quad + d \end{aligned}")).goals
    assert [(str(g.lhs), g.relation, str(g.rhs)) for g in goals] == [("a", "=", "b"), ("b", "<=", "c + d")]


def test_a_definition_alone_is_given():
    assert verdict(r"\rho := \lambda/\mu").status == "given"


def test_a_listed_family_is_checked_at_each_index_and_the_counterexample_says_which():
    listed = [("W_i", [1, 2, 1])]
    assert verdict(r"\sum_{i=1}^3 W_i = 4", let=listed).status == "proved"
    assert verdict("W_k = 1", let=listed).counterexample == {"k": "2"}
    assert "not among the values" in verdict("W_4 = 1", let=listed).reason


def test_the_flags_of_sympy_symbols_are_assumptions():
    x = sp.Symbol("x", positive=True)
    found = verdict(sp.Eq(sp.Abs(x, evaluate=False), x, evaluate=False))
    assert (found.status, found.assumptions) == ("proved", ("x > 0",))


@pytest.mark.parametrize(
    ("formula", "let", "doubt"),
    [
        ("E[X+Y] = E[X] + E[Y]", [], "unrelated"),
        (r"E[X^2] \ge E[X]^2", [], "no law of probability"),
        (r"\lambda(t) = \lambda t", [], "both as a function and as a number"),
        ("G = z + 1", ["G(z) = z + 1"], "no argument"),
        (r"e^{i\pi} = -1", [], "imaginary"),
        (r"\rho^{(n)} = \rho^n", [], "not as a power"),
        (r"\sum_i p_i = 1", [], "not stated"),
        (r"\frac{dG(1)}{dz} = 0", [], "taken at that point"),
        (r"\tilde{f}(s) = 1/s", ["f(t) = 1"], "unrelated to f"),
        ("F_x(x, y) = 2 x y", ["F(x, y) = x^2 y"], "unrelated to F"),
        (r"p_K = 2^K", ["p_n = 2^n"], "read as a label"),
        (r"\mathcal{L}\{e^{-t}\} = \frac{1}{1+s}", [], "operator"),
        (r"\int_0^2 t \delta(t - 1) dt = 1", [], "impulse"),
        (r"[z^2] \frac{1}{1-z} = 1", [], "coefficient"),
        (r"f(t) \ast f(t) = t", ["f(t) = 1"], "convolution"),
        (r"\int_0^\infty dF(t) = 1", ["F(t) = 1 - e^{-t}/2"], "no mass at 0"),
        (r"\mathrm{Var}[S] = 1", ["E[S^2] = 2", "E[S] = 1"], "unrelated"),
        (r"\dot{P}(t) = -P(t)", ["P(t) = e^{-t}"], "not as a derivative"),
        ("x^+ - x^- = x", [], "not as a part of x"),
        (r"x = 3 \text{ seconds}", [], "condition or a unit"),
    ],
)
def test_a_counterexample_that_may_come_of_the_reading_does_not_refute(formula, let, doubt):
    found = verdict(formula, let=let)
    assert found.status == "undecided" and doubt in found.reason


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (Claim("x + 1"), "asserts nothing"),
        (Claim("x > 1", (r"x > 1 \text{ for } y > 0",)), "implication"),
        (Claim(r"\frac{d}{dz} 2 G(1) = 0", let=("G(z) = z^2",)), "two readings"),
        (Claim(r"\frac{d}{dz} 2 [z^2]_{z=1} = 0"), "two readings"),
        (Claim(r"\frac{\partial F}{\partial x}(a, b) = 0"), "which argument varies"),
        (Claim(r"\int_0^2 t \,dF(t) = 0", let=(r"F(t) = \frac{t - 1}{|t - 1|}",)), "count its jumps"),
        (Claim("x > 1", (r"x > 1 \text{ if } y > 0",)), "implication"),
        (Claim("x > 1", (r"\text{not } x > 1",)), "change the meaning"),
        (Claim(r"x = 1 \text{ unless } x = 1"), "change the meaning"),
        (Claim(r"\sum_{k=1}^2 W_{\max,k} = 2 W_{\max,k}"), "stands in a label"),
        (Claim(r"\frac{\partial}{\partial z_i} G(\mathbf{z}) = 0"), "may be a vector"),
        (Claim(r"\int_0^2 t \,dF(t) = 0", let=(r"F(t) = \mathbf{1}\{t \ge 1\}",)), "count its jumps"),
        (Claim(r"2\mu \cdots n\mu = 1"), "one pattern"),
        (Claim(r"\frac{dG(1, 1)}{dz} = 0"), "two readings"),
        (Claim(r"\left(\frac{d}{dz} + 1\right) z = 0"), "nothing to act on"),
        (Claim("x = 1", ("x >",)), "in the assumption 'x >'"),
        (Claim("x = 1", ("x > 0, y > 0 or z > 0",)), "how far this 'or' reaches"),
        (Claim("x = 1", let=("x + 1",)), "in the definition"),
        (Claim(r"x = 1 \text{ or } x = 2"), "alternatives"),
        (Claim(r"\frac{d}{d\rho} \lambda\mu = 1", let=(r"\rho = \lambda/\mu",)), "stays fixed"),
        (Claim(r"\sum_{n_1=0}^N \prod_{i=1}^2 x^{n_i} = 1"), "summed over"),
    ],
)
def test_a_refusal_says_which_text_is_at_fault(claim, words):
    with pytest.raises(UnreadableError, match=words):
        read_claim(claim)


def test_a_slip_in_a_mean_and_a_variance_is_refuted():
    slip = r"\lambda \mathrm{Var}[S] + E[S]^2"
    assert verdict(rf"\lambda (\mathrm{{Var}}[S] + E[S]^2) = {slip}").status == "refuted"
    assert (
        verdict(rf"\lambda E[S^2] = {slip}", let=[r"E[S^2] = \mathrm{Var}[S] + E[S]^2"]).status == "refuted"
    )
    assert verdict(r"\mathrm{Var}[S] = E[S^2] - E[S]^2").status == "undecided"


def test_a_limit_moves_a_subscript():
    assert verdict(r"\lim_{K \to \infty} P_K = P_K").status != "proved"
    assert verdict(r"\lim_{K \to \infty} P_K = 0", let=["P_n = 2^{-n}"]).status == "proved"


def test_a_symbol_that_an_assumption_ties_to_the_variable_gives_no_counterexample():
    found = decide(Claim(r"\frac{d}{d\lambda} \rho^2 = 2\rho/\mu", (r"\rho = \lambda/\mu", r"\mu > 0")))
    assert found.status == "undecided" and "`let`" in found.reason
