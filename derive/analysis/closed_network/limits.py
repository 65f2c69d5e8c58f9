"""What each method would cost, so that a network past a limit is refused before any work is done."""

import math

from derive.analysis.closed_network.problem import Closed
from derive.core.errors import LimitError
from derive.methods.fields import MAX_TERMS, Element, Ratio

# A step is one multiplication and one addition. Each limit is some twenty seconds' work.
MAX_EXACT_STEPS = 15_000_000
MAX_CONVOLUTION_STEPS = 2_000_000_000
MAX_MEAN_VALUE_STEPS = 10_000_000_000
MAX_EXACT_VECTORS = 300_000
MAX_CONVOLUTION_VECTORS = 10_000_000
MAX_KEPT_FLOATS = 40_000_000
# Exact mean values are fractions whose long denominators must be reduced at every step.
_DEARER_BY_MEAN_VALUES = 10


def exact_steps(problem: Closed, *, mean_values: bool) -> float:
    """In steps on small numbers: a step on long numbers or on polynomials counts as many."""
    if problem.size > MAX_EXACT_VECTORS:
        return math.inf
    steps: float = _convolution_steps(problem)
    if mean_values:
        carried = sum(problem.most) if problem.load_dependent else 1
        steps = problem.size * _chains(problem) * len(problem.demands) * carried * _DEARER_BY_MEAN_VALUES
    if isinstance(problem.one, Ratio):
        terms = _terms(problem)
        return math.inf if terms > MAX_TERMS else steps * (10 + terms ** (1.5 if mean_values else 1))
    return steps * (1 + (_bits(problem) / 2_000) ** 1.5)


def require_exact(problem: Closed, *, mean_values: bool) -> None:
    if exact_steps(problem, mean_values=mean_values) <= MAX_EXACT_STEPS:
        return
    fix = "Add --float." if fits_floats(problem) else "Add method=heuristic, or use `derive simulate`."
    if isinstance(problem.one, Ratio):
        fix = f"Give numbers to the parameters. {fix}"
    raise LimitError(f"{_described(problem)} are past the limit of exact arithmetic", fix=fix)


def require_floats(problem: Closed, *, mean_values: bool) -> None:
    if not (_fits_mean_values(problem) if mean_values else _fits_convolution(problem)):
        by = "mean value analysis" if mean_values else "convolution"
        fix = "Add method=heuristic for the mean values, or use `derive simulate`."
        raise LimitError(f"{_described(problem)} are past the limit of {by} in floats", fix=fix)


def fits_floats(problem: Closed) -> bool:
    return _fits_mean_values(problem) if has_only_means(problem) else _fits_convolution(problem)


def has_only_means(problem: Closed) -> bool:
    """Whether mean value analysis needs no distribution, and so no subtraction."""
    return not (problem.load_dependent or problem.is_semiclosed)


def rounding_steps(problem: Closed) -> int:
    """The longest run of roundings that leads to a result."""
    return (sum(problem.most) + _passes(problem) + 2) * (_chains(problem) + 2)


def _fits_mean_values(problem: Closed) -> bool:
    stations = max(1, len(problem.fixed_rate))
    kept = problem.size // (max(problem.most) + 1) * stations
    return problem.size * _chains(problem) * stations <= MAX_MEAN_VALUE_STEPS and kept <= MAX_KEPT_FLOATS


def _fits_convolution(problem: Closed) -> bool:
    return problem.size <= MAX_CONVOLUTION_VECTORS and _convolution_steps(problem) <= MAX_CONVOLUTION_STEPS


def _described(problem: Closed) -> str:
    size = f"{problem.size:,}" if problem.size < 10**15 else f"about 10^{int(math.log10(problem.size))}"
    return f"{size} population vectors at {len(problem.demands):,} stations"


def _chains(problem: Closed) -> int:
    return max(1, sum(map(bool, problem.most)))


def _passes(problem: Closed) -> int:
    """Over all the population vectors, to find every station's mean."""
    speeds = sum(len(problem.speeds[i] or ()) for i in problem.load_dependent)
    delay = sum(problem.most) if problem.is_semiclosed and any(problem.delays()) else 1
    return 3 * len(problem.fixed_rate) + speeds * (2 + len(problem.load_dependent).bit_length()) + delay


def _convolution_steps(problem: Closed) -> int:
    return problem.size * _chains(problem) * _passes(problem)


def _inputs(problem: Closed, r: int) -> list[Element]:
    """What a customer of one chain multiplies a weight by."""
    found = [row[r] for row in problem.demands if row[r]] + [problem.rates[r]]
    return found + [speeds[-1] for speeds in problem.speeds if speeds]


def _bits(problem: Closed) -> float:
    """Of a normalising constant."""
    bits = 0.0
    for r, most in enumerate(problem.most):
        inputs = _inputs(problem, r)
        common = math.lcm(*(int(x.denominator) for x in inputs))
        largest = max(int(x.numerator) for x in inputs)
        bits += most * (math.log2(common * largest) + math.log2(most + 1) * any(problem.delays()))
    for i in problem.load_dependent:
        bits += sum(math.log2(int(x.numerator) * int(x.denominator)) for x in problem.speeds[i] or ())
    return bits


def _terms(problem: Closed) -> int:
    """Of a normalising constant in symbols, at most."""
    everywhere, by_chain = set(), 1
    speeds = [speed for i in problem.load_dependent for speed in problem.speeds[i] or ()]
    for r, most in enumerate(problem.most):
        parts = [part for x in (*_inputs(problem, r), *speeds) for part in (x.numerator, x.denominator)]
        symbols = {k for part in parts for k, degree in enumerate(part.degrees()) if degree > 0}
        everywhere |= symbols
        by_chain *= math.comb(most + len(symbols), most)
    return min(by_chain, math.comb(sum(problem.most) + len(everywhere), len(everywhere)))
