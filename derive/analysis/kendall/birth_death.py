"""Queues whose number present is a birth-and-death chain, from the balance of flow across each cut."""

import math
from dataclasses import replace
from functools import cached_property

import sympy as sp

from derive.analysis.kendall.erlang_mixture import mixture_tail
from derive.analysis.kendall.steady_state import PASTA, QUEUE, SteadyState, W, p
from derive.core.derivation import Derivation, equation
from derive.core.errors import LimitError
from derive.core.symbols import Label, n
from derive.methods.fields import factored
from derive.methods.powers import factored_with_powers
from derive.methods.terms import LONGEST_WRITTEN_OUT, Run, weighted_terms
from derive.systems.distributions import Exponential
from derive.systems.kendall import Queue

MAX_EXACT_DIGITS = 200_000
MAX_TERMS = 1_000_000
# When floats are allowed, they are used once exact answers would be this long.
_QUICK_DIGITS = 1_000
_INSENSITIVITY = "Insensitivity to the distribution of service (Sevastyanov 1957)"

q = sp.IndexedBase("q")
ONE = sp.S.One


class BirthDeath(SteadyState):
    """The states fall into two runs: those with a free server, and those with none."""

    def __init__(self, queue: Queue, derivation: Derivation, *, exact: bool) -> None:
        super().__init__(queue, derivation)
        self.mu = 1 / queue.service.mean
        offered = queue.arrival_rate / self.mu
        self.c, self.top, self.sources = _ordered_sizes(queue, derivation)
        digits = self._working_digits(offered, exact) if offered.is_number else None
        self.numeric = digits is not None
        self.unwieldy = offered.is_number and self._exact_digits(offered) > _QUICK_DIGITS
        if not offered.is_number:
            self._name_large_sizes()
        a, rho = self._loads(offered)
        idle = ONE if self.sources == sp.oo else self.sources - n
        self._idle = idle
        self._free = Run(ONE, a * idle / (n + 1), sp.S.Zero, self.c - 1, digits)
        self._runs = [self._free]
        if self.c != sp.oo:
            self._runs.append(Run(self._free.at(self.c), rho * idle, self.c, self.top, digits))
        self._offered, self._queues = a, self.top != self.c
        if self.c not in (1, sp.oo) or self.sources != sp.oo:
            derivation.algorithms.append(weighted_terms)
        self._state_balance()

    def prob_empty(self) -> sp.Expr:
        return self.tidy(self._empty)

    def blocking(self) -> sp.Expr:
        if self.top == sp.oo:
            return sp.S.Zero
        lost = self._idle.xreplace({n: self.top}) * self._runs[1].at(self.top)
        found = self.tidy(lost * self._empty if self.sources == sp.oo else lost / self._attempts(self.top))
        self._state_arrivals()
        reason = "An arrival is lost if it finds the system full."
        if self.queue.capacity == self.queue.servers and self.sources == sp.oo:
            reason += " This is Erlang's B formula."
        self.derivation.step("blocking", reason, equation(Label("P_B"), found))
        return found

    def mean_busy(self) -> sp.Expr:
        """Work is taken in as fast as it is done."""
        return self.tidy(self._offered * self._accepted())

    def throughput(self) -> sp.Expr:
        return self.tidy(self.queue.arrival_rate * self._accepted())

    def utilization(self) -> sp.Expr:
        if self.queue.servers == sp.oo:
            return sp.S.Zero
        servers = self.c if self.derivation.expand(self.c) == self.queue.servers else self.queue.servers
        load = self._runs[1].ratio / self._idle if servers == self.c else self._offered / servers
        return self.tidy(factored(load) * self._accepted())

    def prob_wait(self) -> sp.Expr:
        if not self._queues:
            return sp.S.Zero
        found = self._over_waiting(ONE)
        reason = "A customer waits if it finds every server busy."
        if self.top == sp.oo and self.c != 1:
            reason += " This is Erlang's C formula."
        waiting = sp.Sum(q[n], (n, self.c, self.top - 1))
        self.derivation.step(
            "prob_wait", reason, equation(Label("P_W"), waiting), equation(Label("P_W"), found)
        )
        return found

    def mean_queue(self) -> sp.Expr:
        if not self._queues:
            return sp.S.Zero
        found = self.tidy(self._empty * self._sum(self._runs[1], n - self.c))
        mean = sp.Sum((n - self.c) * p[n], (n, self.c, self.top))
        reason = "Those beyond the servers are in the queue."
        self.derivation.step("mean_queue", reason, equation(QUEUE, mean), equation(QUEUE, found))
        return found

    def number_moment(self, order: int) -> sp.Expr:
        return self.tidy(self._empty * sp.Add(*(self._sum(run, n**order) for run in self._runs)))

    def pgf(self, z: sp.Expr) -> sp.Expr:
        return self.tidy(self._empty * sp.Add(*(z**run.first * run.total(x=z) for run in self._runs)))

    def pmf(self, count: sp.Expr) -> sp.Expr:
        cases = []
        for run in self._fewest_runs:
            within = sp.true if run.last == sp.oo else count <= run.last
            if within is not sp.false:
                cases.append((self.prob_empty() * run.at(count), within))
            if within is sp.true:
                break
        return sp.Piecewise(*cases, (0, True))

    def wait_moment(self, order: int) -> sp.Expr:
        if not self._queues:
            return sp.S.Zero
        self._state_wait()
        stages = n - self.c + 1
        return self._over_waiting(sp.Mul(*(stages + k for k in range(order))), 1 / self._drain**order)

    def wait_transform(self, s: sp.Expr) -> sp.Expr:
        if not self._queues:
            return ONE
        self._state_wait()
        stage = self._drain / (self._drain + s)
        waited = self._over_waiting(ONE, stage, x=stage)
        return self.tidy(1 - self._over_waiting(ONE) + waited)

    def tail(self, *, with_service: bool) -> sp.Expr | None:
        if not self._queues:
            return None
        self._state_wait()
        if self.top == sp.oo:
            # A geometric number of exponential stages is itself exponential.
            rate = factored(self._drain * (1 - self._runs[1].ratio))
            stages, at_rate = Run(self._over_waiting(ONE), ONE, ONE, ONE), rate
        else:
            run = self._runs[1]
            start = self._per_admission * run.start * self._idle.xreplace({n: self.c})
            stages = Run(start, run.ratio.xreplace({n: n + self.c}), ONE, self.top - self.c, run.digits)
            at_rate = self._drain
        return mixture_tail(stages, at_rate, self.mu if with_service else None)

    def tidy(self, formula: sp.Expr) -> sp.Expr:
        if formula.is_number:
            return formula
        if cases := formula.atoms(sp.Piecewise):
            condition = next(iter(cases)).args[0].cond
            level, general = (formula.xreplace({case: case.args[k].expr for case in cases}) for k in (0, 1))
            level = self.tidy(level.xreplace({condition.lhs: condition.rhs}))
            return sp.Piecewise((level, condition), (self.tidy(general), True))
        return formula if self._is_long else factored_with_powers(formula)

    @cached_property
    def _fewest_runs(self) -> list[Run]:
        """With no queue, or with one server, a single formula covers every state."""
        if not self._queues:
            return [replace(self._free, last=self.top)]
        return [replace(self._runs[1], start=ONE, first=sp.S.Zero)] if self.c == 1 else self._runs

    @cached_property
    def _total(self) -> sp.Expr:
        return sp.Add(*(self._sum(run, ONE) for run in (self._runs if self._queues else self._fewest_runs)))

    @cached_property
    def _is_long(self) -> bool:
        """Whether a formula would only grow by being put over one denominator."""
        sizes = [self.c, self.top]
        return self._total.has(sp.Sum) or any(
            size.is_Integer and size > LONGEST_WRITTEN_OUT for size in sizes
        )

    @cached_property
    def _empty(self) -> sp.Expr:
        if not self._is_long:
            return 1 / self._total
        return self.derivation.abbreviate("p_0", self.tidy(1 / self._total))

    @property
    def _drain(self) -> sp.Expr:
        return self.c * self.mu

    @cached_property
    def _per_admission(self) -> sp.Expr:
        if self.top == sp.oo or self._by_complement:
            return self._empty / self._accepted()
        return 1 / self._attempts(self.top - 1)

    @property
    def _by_complement(self) -> bool:
        """Whether 1 less the chance of loss is shorter than the sum over the other states."""
        return self._empty.is_Symbol and self.sources == sp.oo

    def _over_waiting(self, polynomial: sp.Expr, factor: sp.Expr = ONE, x: sp.Expr = ONE) -> sp.Expr:
        self._state_arrivals()
        waiting = replace(self._runs[1], last=self.top - 1)
        return self.tidy(factor * self._per_admission * self._sum(waiting, self._idle * polynomial, x))

    def _attempts(self, most: sp.Expr) -> sp.Expr:
        """The rate of arrivals that find at most this many, in units of lambda p(0)."""
        busy = replace(self._runs[1], last=most)
        return self._sum(self._free, self._idle) + (self._sum(busy, self._idle) if most != self.c - 1 else 0)

    def _accepted(self) -> sp.Expr:
        """The throughput over lambda."""
        if self.top == sp.oo:
            return ONE
        if self._by_complement:
            return 1 - self.derivation.abbreviate("P_B", self._empty * self._runs[1].at(self.top))
        return self._empty * self._attempts(self.top - 1)

    def _sum(self, run: Run, polynomial: sp.Expr, x: sp.Expr = ONE) -> sp.Expr:
        total = run.total(polynomial, x)
        if total.is_number or total.has(sp.Sum) or x != 1:
            return total
        if cases := total.atoms(sp.Piecewise):
            return total.xreplace(
                {c: c.func(*((factored_with_powers(e), when) for e, when in c.args)) for c in cases}
            )
        return factored_with_powers(total)

    def _loads(self, offered: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """The offered load a, and the load on each server rho, in the fewest symbols that read well."""
        abbreviate = self.derivation.abbreviate
        if self.c == sp.oo:
            return abbreviate("a", offered), sp.S.Zero
        if self.c == 1 or (self.c.is_Integer and self.top == sp.oo):
            rho = abbreviate("rho", offered / self.c)
            return self.c * rho, rho
        a = abbreviate("a", offered)
        return a, abbreviate("rho", offered / self.c) if self.top != self.c else a / self.c

    def _name_large_sizes(self) -> None:
        """With symbols for rates, hundreds of servers are better called c than multiplied out."""
        taken = set().union(*(condition.free_symbols for condition in self.derivation.assumptions))
        names = {}
        for name, size in (("c", self.c), ("N", self.sources), ("K", self.top)):
            if size.is_Integer and size > LONGEST_WRITTEN_OUT and size not in names:
                names[size] = sp.Symbol(name) if sp.Symbol(name) not in taken else sp.Dummy(name)
                self.derivation.abbreviations[names[size]] = size
        self.c, self.top, self.sources = (names.get(size, size) for size in (self.c, self.top, self.sources))

    def _exact_digits(self, offered: sp.Expr) -> float:
        """About how long the denominator of an exact answer is."""
        c, top = (int(size) if size.is_Integer else 0 for size in (self.c, self.top))
        is_level = offered == c and self.sources == sp.oo
        each = max(_length(offered), math.log10(max(c, top * (self.sources != sp.oo), 1)))
        return (c if is_level else max(c, top)) * each

    def _working_digits(self, offered: sp.Expr, exact: bool) -> int | None:
        """None for exact arithmetic."""
        terms = self.c if self.sources == sp.oo else self.top
        if terms.is_Integer and terms > MAX_TERMS:
            what = f"{int(terms):,} servers or sources is past the limit of {MAX_TERMS:,}"
            raise LimitError(what, fix="Use inf for a number so large.")
        digits = self._exact_digits(offered)
        if exact and digits > MAX_EXACT_DIGITS:
            what = (
                f"exact answers would have about {digits:,.0f} digits, and the limit is {MAX_EXACT_DIGITS:,}"
            )
            raise LimitError(what, fix="Use --float.")
        # Near a load of 1, a geometric sum loses the load's own digits several times over.
        return None if exact or digits <= _QUICK_DIGITS else 60 + int(12 * _length(offered))

    def _state_balance(self) -> None:
        step, c, top = self.derivation.step, self.c, self.top
        if not isinstance(self.queue.service, Exponential):
            reason = "Nobody waits, so the number present depends on the service time only through its mean."
            step("insensitivity", reason, equation(Label("E[S]"), 1 / self.mu), principle=_INSENSITIVITY)
        busy = n + 1 if c == top else ONE if c == 1 else sp.Min(n + 1, c, evaluate=False)
        up, down = self.queue.arrival_rate * self._idle * p[n], self.mu * busy * p[n + 1]
        reason = "In the steady state, the flows up and down between n and n + 1 present are equal."
        step("balance", reason, equation(up, down, n >= 0, *([n < top] if top != sp.oo else [])))
        if not self.numeric and not (self._offered.is_number and self._is_long):
            weights = [
                equation(
                    p[n], p[0] * run.at(n), *([] if run.last == sp.oo else [n <= run.last]), n >= run.first
                )
                for run in self._fewest_runs
            ]
            step("product", "Multiply these from 0 up to n.", *weights)
        empty = self.derivation.abbreviations.get(self._empty) if self._empty.is_Symbol else None
        step(
            "normalisation",
            "The probabilities add up to 1.",
            equation(sp.Sum(p[n], (n, 0, top)), ONE),
            equation(p[0], self.prob_empty() if empty is None else empty),
        )

    def _state_arrivals(self) -> None:
        if self.sources != sp.oo:
            reason = "Let q(n) be the chance that an admitted customer finds n: each idle source sends alike."
        else:
            reason = "Let q(n) be the chance that an admitted customer finds n present."
        admitted = ONE if self.top == sp.oo else sp.Sum(self._idle * p[n], (n, 0, self.top - 1))
        index = sp.Symbol("j")
        formula = equation(q[n], self._idle * p[n] / admitted.xreplace({n: index}))
        self.derivation.step("arrivals", reason, formula, principle=PASTA)

    def _state_wait(self) -> None:
        self._state_arrivals()
        s, stages = sp.Symbol("s"), n - self.c + 1
        at_once = q[0] if self.c == 1 else sp.Sum(q[n], (n, 0, self.c - 1))
        later = sp.Sum(q[n] * (self._drain / (self._drain + s)) ** stages, (n, self.c, self.top - 1))
        reason = (
            "One who finds n present and every server busy waits for one more departure than there are "
            "in the queue, each after an exponential time. W(s) is the transform of the wait."
        )
        self.derivation.step("wait_stages", reason, equation(W(s), at_once + later))


def _ordered_sizes(queue: Queue, derivation: Derivation) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The most that are ever served, the most that are ever present, and the sources."""

    def smaller(usually: sp.Expr, other: sp.Expr) -> sp.Expr:
        if sp.oo in (usually, other):
            return other if usually == sp.oo else usually
        if usually != 1 and not (other - usually).is_number:
            derivation.assume(usually <= other)
        return other if (other - usually).is_negative else usually

    top = smaller(queue.capacity, queue.sources)
    return smaller(queue.servers, top), top, queue.sources


def _length(number: sp.Expr) -> float:
    return sum(math.log10(abs(part) or 1) for r in number.atoms(sp.Rational) for part in (r.p, r.q))
