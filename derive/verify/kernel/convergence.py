"""That a series or an integral, which is left unevaluated, converges absolutely."""

from contextlib import suppress

from flint import fmpq

from derive.verify.kernel.atoms import Atom
from derive.verify.kernel.calculus import is_continuous, is_granted
from derive.verify.kernel.errors import Rejected, require
from derive.verify.kernel.facts import Facts
from derive.verify.kernel.limits import approach, require_bounded
from derive.verify.kernel.merging import radical
from derive.verify.kernel.substitution import substitute
from derive.verify.kernel.terms import Term
from derive.verify.kernel.variables import is_infinite, is_unknown

MARGIN = fmpq(1, 16)
"""Terms are compared with x^-(1 + MARGIN) at infinity, and with x^-(1 - MARGIN) at a finite end."""


class UnknownTerms(Rejected):
    """Whether a series or an integral converges depends on terms that are not known."""


def require_convergence(kind: str, body: Term, variable: Atom, low: Term, high: Term, facts: Facts) -> None:
    unknown = any(is_unknown(atom) and variable in atom.free for atom in body.everywhere())
    if unknown and is_granted(body, facts):
        return
    require(kind == "sum" or is_continuous(body, variable, facts), "an integrand may not be continuous")
    for end, side in ((low, 1), (high, -1)):
        if not is_infinite(end):
            with suppress(Rejected):
                if kind == "sum" or substitute(body, {variable: end}, facts) is not None:
                    continue
        elif unknown:
            raise UnknownTerms("a series or an integral of unknown terms may diverge")
        x, place, inner = approach(end, side, facts, whole=kind == "sum")
        weight = radical(x.term, MARGIN + (1 if is_infinite(end) else -1))
        require_bounded(substitute(body, {variable: place}, inner) * weight, x, inner)
