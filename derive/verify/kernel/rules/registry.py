"""The two tables of rules, and how a step is checked against them."""

from collections.abc import Callable

from derive.verify.kernel import signs as sg
from derive.verify.kernel.atoms import BINDERS
from derive.verify.kernel.errors import NotWhole, require
from derive.verify.kernel.evidence import Operation, Statement, Step
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.substitution import aligned
from derive.verify.kernel.terms import INFINITY, Term
from derive.verify.kernel.variables import is_infinite

METHODS: dict[str, tuple[Callable[..., Term], tuple[str, ...]]] = {}
INFERENCES: dict[str, Callable[..., list[Statement]]] = {}


def method(*kinds: str) -> Callable[[Callable[..., Term]], Callable[..., Term]]:
    def enter(rule: Callable[..., Term]) -> Callable[..., Term]:
        METHODS[rule.__name__] = rule, kinds
        return rule

    return enter


def inference(rule: Callable[..., list[Statement]]) -> Callable[..., list[Statement]]:
    INFERENCES[rule.__name__] = rule
    return rule


def evaluate(operation: Operation, step: Step, facts: Facts) -> Term:
    rule, kinds = METHODS.get(step.rule, (None, ()))
    require(operation.kind in kinds, f"{step.rule} is no method for a {operation.kind}")
    assert rule is not None
    if operation.kind in BINDERS:
        require(operation.low != INFINITY and operation.high != -INFINITY, "a range runs backwards")
        for end in (operation.low, operation.high):
            if operation.kind != "integral" and not is_infinite(end) and not end.is_whole:
                raise NotWhole(end)
    return rule(operation, facts, *step.args)


def finite(operation: Operation, step: Step, facts: Facts) -> Term:
    value = evaluate(operation, step, facts)
    require(not is_infinite(value), "a part is infinite")
    return value


def reduced(statement: Statement, step: Step) -> list[Statement]:
    """What is left to prove after one step."""
    require(step.rule in INFERENCES, f"{step.rule} is no inference")
    statement.facts.thrift.spend(len(statement.facts.known) + len(statement.term.num) // 4)
    left = INFERENCES[step.rule](statement, *step.args)
    return [Statement(aligned(each.term, each.facts), each.signs, each.facts) for each in left]


def establish(statement: Statement, proof: Step) -> None:
    left = reduced(statement, proof)
    require(len(left) == len(proof.then), "a proof has a gap")
    for each, step in zip(left, proof.then, strict=True):
        establish(each, step)


def require_equal(a: Term, b: Term, facts: Facts, proof: Step | None = None) -> None:
    establish(Statement(aligned(a - b, facts), sg.NULL, facts), proof or Step("evident"))


def require_forwards(operation: Operation, facts: Facts) -> None:
    """The range is not reversed. It may be empty."""
    if not is_infinite(operation.low) and not is_infinite(operation.high):
        facts.need(operation.high - operation.low + int(operation.kind != "integral"), sg.NONNEGATIVE)
