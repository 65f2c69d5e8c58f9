"""Evidence that is forged, altered or meant for another goal proves nothing."""

import pickle
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

from derive.core.symbols import is_integer
from derive.verify.claim import Claim
from derive.verify.kernel import Evidence, Rejected, Theorem, check, functions, proved
from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.evidence import Cases, Step
from derive.verify.kernel.rules import INFERENCES, METHODS
from derive.verify.kernel.terms import INFINITY, ONE, ZERO, Term
from derive.verify.reading import read_claim
from derive.verify.search import prove

EVIDENT, KEEP, ABSURD = Step("evident"), Step("keep"), Step("absurd")
X, N = Atom("real", name="x"), Atom("whole", name="n")
K, T = Atom("whole", name="#_0").term, Atom("real", name="#_0").term
"""The variables of the outermost sum, and of the outermost integral."""
WHOLE = r"n \in \mathbb{Z}"


def goal(claim, *assume, given=(), lenient=False):
    return read_claim(Claim(claim, assume, (), given, lenient)).goals[0]


class Everywhere(dict):
    """One method, for whatever is to be evaluated."""

    def __init__(self, step):
        self.step = step

    def get(self, place, default):
        return self.step


def by_method(rule, *args):
    return Evidence(EVIDENT, Everywhere(Step(rule, args)))


def by_inference(rule, *args, then):
    return Evidence(Step(rule, args, then))


GEOMETRIC = by_method("standard_series", "binomial", ONE, X.term)
PARTIAL = by_method("telescope", K * (K - 1) / 2)
RECIPROCAL = by_method("antiderivative", -1 / T)
SQUARES = by_inference("induction", N, ZERO, then=(EVIDENT, EVIDENT))
RISING = by_inference("monotone", X, ZERO, sg.NULL, sg.POSITIVE, then=(EVIDENT, EVIDENT))
SERIES, SUM = r"\sum_{k=0}^\infty x^k = \frac{1}{1-x}", r"\sum_{k=1}^n k = \frac{n(n+1)}{2}"


@pytest.mark.parametrize(
    ("evidence", "true", "false"),
    [
        (GEOMETRIC, (SERIES, "0 < x < 1"), (SERIES, "x > 1")),
        (PARTIAL, (SUM, r"n \ge 0"), (SUM, r"n \ge -2")),
        (RECIPROCAL, (r"\int_1^2 t^{-2}\,dt = 1/2",), (r"\int_{-1}^1 t^{-2}\,dt = -2",)),
        (SQUARES, (r"n^2 \ge n", WHOLE, r"n \ge 0"), (r"n^2 \ge n", r"n \ge 0")),
        (SQUARES, (r"n^2 \ge n", WHOLE, r"n \ge 0"), (r"n^3 \ge n", WHOLE)),
        (RISING, ("e^x > 1+x", "x > 0"), ("e^x > 1+x", r"x \ge 0")),
        (RISING, ("x/(1+x) > 0", "x > 0"), ("x/(1-x) > 0", "x > 0", r"x \ne 1")),
        (Evidence(EVIDENT), ("x/x = 1", "x > 0"), ("x/x = 1",)),
        (Evidence(EVIDENT), (r"\sqrt{x^2} = x", "x > 0"), (r"\sqrt{x^2} = x",)),
        (Evidence(EVIDENT), ("x > 0", "x > 1"), ("x > 0", "x > 1", "x < 0")),
    ],
)
def test_a_proof_does_not_survive_the_loss_of_a_side_condition(evidence, true, false):
    assert check(goal(*true), evidence).provided == ()
    with pytest.raises(Rejected):
        check(goal(*false), evidence)


STEP = Atom("power", -ONE, Atom("floor", T).term).term
ESCAPED = Atom("real", name="#_0")
FORGERIES = {
    "an unknown rule": (("x = 1",), Evidence(Step("trust me"))),
    "a gap": (("x = 1",), by_inference("lemma", X.term - 1, sg.NULL, then=(EVIDENT,))),
    "a case left out": (("x > 0",), Evidence(Cases(X.term, sg.POSITIVE, EVIDENT, ABSURD))),
    "a factor of zero": (("x = 1",), by_inference("scale", ZERO, then=(EVIDENT,))),
    "a factor of either sign": (("x > 0", r"x \ne 0"), by_inference("scale", X.term, then=(EVIDENT,))),
    "an equation not known": (("x = 1",), by_inference("subtract", X.term - 1, ONE, then=(EVIDENT,))),
    "an atom that is not defined": (
        (r"x \ge 0",),
        by_inference("cases", Atom("root", X.term, ONE / 2).term, sg.POSITIVE, then=(EVIDENT, EVIDENT)),
    ),
    "no first case": (("n < 0", WHOLE, r"n \ge 0"), by_inference("induction", N, ZERO, 0, then=(EVIDENT,))),
    "a variable outside its scope": (
        ("x^2 > 0",),
        by_inference("monotone", ESCAPED, -INFINITY, sg.NONNEGATIVE, sg.POSITIVE, then=(EVIDENT, ABSURD)),
    ),
    "a primitive with a jump": ((r"\int_{1/2}^{3/2} 0\,dt = -2",), by_method("antiderivative", STEP)),
    "partial sums that do not settle": (
        (r"\sum_{k=0}^\infty 2^k = -1",),
        by_method("telescope", functions.exp(K * Atom("log", 2 * ONE).term)),
    ),
    "a cut outside the range": (
        (r"\sum_{k=1}^2 k = 6",),
        by_method("split", 3 * ONE, KEEP, KEEP),
    ),
    "an index that skips": ((r"\sum_{k=0}^1 k = 2",), by_method("reindex", 2, ZERO, KEEP)),
    "a series that converges": ((r"\sum_{k=1}^\infty k^{-2} = \infty",), by_method("diverges")),
    "arguments of the wrong shape": (("x = 1",), by_inference("scale", "x", 2, then=(EVIDENT,))),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected(name):
    claim, evidence = FORGERIES[name]
    with pytest.raises(Rejected):
        check(goal(*claim), evidence)


def test_only_a_lenient_goal_may_be_given_a_range():
    strict = goal(r"\sqrt{x^2} = x")
    (x,) = strict.lhs.free_symbols
    evidence = Evidence(EVIDENT, provided=(sp.Gt(x, 0),))
    theorem = check(replace(strict, lenient=True), evidence)
    assert proved([theorem], read_as="", assumptions=()).provided == ("x > 0",)
    for forged in (evidence, Evidence(EVIDENT, provided=(is_integer(x),)), Evidence(EVIDENT, termwise=True)):
        with pytest.raises(Rejected, match="may not be supplied"):
            check(strict, forged)


@pytest.mark.parametrize(
    "conditions",
    [lambda x: [sp.Eq(x, 1)], lambda x: [x > 2, x < 0], lambda x: [x >= 1, x <= 1]],
    ids=["the claim itself", "a contradiction", "one point"],
)
def test_no_proviso_makes_a_claim_empty(conditions):
    lenient = goal("x = 1", lenient=True)
    with pytest.raises(Rejected):
        check(lenient, Evidence(EVIDENT, provided=tuple(conditions(lenient.lhs))))


def variants(part):
    """Copies with one term, one number or one proof changed."""
    if isinstance(part, Term):
        yield from (part + 1, part * 2, -part)
    elif isinstance(part, int):
        yield part + 1
    elif isinstance(part, tuple):
        for place, each in enumerate(part):
            yield from ((*part[:place], new, *part[place + 1 :]) for new in variants(each))
    elif isinstance(part, Step):
        yield from (EVIDENT, ABSURD, KEEP, *part.then)
        yield from (replace(part, args=new) for new in variants(part.args))
        yield from (replace(part, then=new) for new in variants(part.then))


@pytest.mark.parametrize(
    ("claim", "given"),
    [
        ((r"\sum_{k=0}^\infty k x^k = \frac{x}{(1-x)^2}", "0 < x < 1"), ()),
        ((r"\int_0^\infty t^n e^{-xt}\,dt = n!/x^{n+1}", "x > 0", WHOLE, r"n \ge 0"), ()),
        ((r"\sum_{i=1}^n\sum_{j=1}^i a_j = \sum_{j=1}^n (n-j+1) a_j", r"n \ge 1"), ()),
        ((r"\ln(1+x) \ge x - x^2/2", r"x \ge 0"), ()),
        ((r"p_{n+2} = x^2 p_n", "x > 0", r"n \ge 0"), ("p_{n+1} = x p_n",)),
    ],
)
def test_no_alteration_of_a_proof_proves_an_altered_goal(claim, given):
    true = goal(*claim, given=given)
    evidence = pickle.loads(pickle.dumps(prove(true))).evidence
    assert check(true, evidence).goal == true
    altered = [evidence, *(replace(evidence, proof=new) for new in variants(evidence.proof))]
    for place, step in evidence.methods.items():
        altered += [replace(evidence, methods={**evidence.methods, place: new}) for new in variants(step)]
    assert len(altered) > 4
    for rhs in (sp.Mul(2, true.rhs, evaluate=False), sp.Add(true.rhs, 1, evaluate=False)):
        for each in altered[:: 1 + len(altered) // 20]:
            with pytest.raises(Rejected):
                check(replace(true, rhs=rhs), each)


def test_only_the_kernel_makes_a_theorem():
    theorem = prove(goal("x + x = 2x"))
    false = goal("x = 1")
    with pytest.raises(Rejected):
        Theorem(false, theorem.evidence, "")
    with pytest.raises(Rejected):
        replace(theorem, goal=false)
    for links in ([], [object()]):
        with pytest.raises(Rejected):
            proved(links, read_as="", assumptions=())


def test_the_manual_lists_every_rule():
    page = (Path(__file__).parents[3] / "docs" / "trust.md").read_text(encoding="utf-8")
    assert [rule for rule in (*METHODS, *INFERENCES) if f"`{rule}`" not in page] == []
