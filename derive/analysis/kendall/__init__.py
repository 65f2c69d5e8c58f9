"""Kendall's queues. Each kind has its own steady state; the measures are drawn from any of them alike."""

import sympy as sp

from derive.analysis.kendall.birth_death import BirthDeath
from derive.analysis.kendall.embedded import Embedded
from derive.analysis.kendall.measures import offer_measures
from derive.analysis.kendall.renewal import Renewal
from derive.analysis.kendall.steady_state import SteadyState
from derive.core.derivation import Derivation
from derive.core.errors import UnavailableError
from derive.systems.distributions import Exponential
from derive.systems.kendall import Queue


def analyse(queue: Queue, derivation: Derivation, *, exact: bool) -> None:
    offer_measures(_steady_state(queue, derivation, exact))


def _steady_state(queue: Queue, derivation: Derivation, exact: bool) -> SteadyState:
    c, poisson = queue.servers, queue.interarrival is None
    unbounded = queue.capacity == queue.sources == sp.oo
    if unbounded and c != sp.oo:
        _require_stable(queue, derivation)
    memoryless = isinstance(queue.service, Exponential)
    nobody_waits = c == sp.oo or any((size - c).is_nonpositive for size in (queue.capacity, queue.sources))
    if poisson and (memoryless or nobody_waits):
        return BirthDeath(queue, derivation, exact=exact)
    if unbounded and c == 1 and poisson:
        return Embedded(queue, derivation)
    if unbounded and c == 1 and memoryless:
        return Renewal(queue, derivation)
    raise UnavailableError(
        "this queue has no exact analysis here",
        fix="`derive simulate` runs it. Solved exactly are M/M/c/K/N, M/G/1, M/G/c/c, M/G/inf and G/M/1.",
    )


def _require_stable(queue: Queue, derivation: Derivation) -> None:
    several = queue.servers != 1
    if isinstance(queue.service, Exponential):
        words = "lambda < c*mu" if several else "lambda < mu"
        derivation.require_stable(queue.arrival_rate, queue.servers * queue.service.rate, words)
    else:
        words = f"lambda times the mean service time < {'c' if several else 1}"
        derivation.require_stable(queue.arrival_rate * queue.service.mean, queue.servers, words)
