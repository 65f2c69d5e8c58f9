"""Round robin: the number that an arrival finds, then the number ahead of it in each of its rounds."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import sympy as sp

from derive.core.derivation import Answer, Derivation, Numeric, equation
from derive.core.errors import LimitError
from derive.core.symbols import Label
from derive.systems.round_robin import RoundRobin

# Where the exact delay would have more digits than this, it is given as a float.
MAX_EXACT_DIGITS = 100_000

_FOUND = Label("E")


@dataclass(frozen=True)
class _Slot:
    """What happens at the end of a slot, and the steady state that follows from it."""

    arriving: sp.Expr
    staying: sp.Expr
    early: bool

    def move(self, found: int, change: int) -> sp.Expr:
        """The chance that the number which an arrival would find changes by this much in a slot."""
        chance = sp.S.Zero
        for arrives, finishes in product((0, 1), repeat=2):
            # An early arrival comes as a quantum ends, so it cannot be the one who finishes.
            leaves = finishes if found + (0 if self.early else arrives) else 0
            if arrives - leaves == change:
                chance += (self.arriving if arrives else 1 - self.arriving) * (
                    1 - self.staying if finishes else self.staying
                )
        return chance

    def ratio(self, found: int) -> sp.Expr:
        """r(found + 1) / r(found), since the flows up and down between them are equal."""
        return self.move(found, +1) / self.move(found + 1, -1)

    @property
    def empty(self) -> sp.Expr:
        return sp.factor(1 / (1 + self.ratio(0) / (1 - self.ratio(1))))

    @property
    def found(self) -> sp.Expr:
        return sp.factor(self.empty * self.ratio(0) / (1 - self.ratio(1)) ** 2)

    @property
    def finishing(self) -> sp.Expr:
        """The chance that an arrival finds a customer whose quantum has just ended."""
        return sp.factor(1 - self.empty) if self.early else sp.S.Zero

    @property
    def kept(self) -> sp.Expr:
        """Each customer served ahead of the tagged one leaves this many for the next round."""
        return self.staying + self.arriving

    def first_round(self, found: sp.Expr) -> sp.Expr:
        return found - self.finishing

    def second_round(self, first: sp.Expr) -> sp.Expr:
        """A late arrival after the tagged customer's own quantum is behind it, and counts a round later."""
        return self.kept * first + self.staying * self.finishing + (self.arriving if self.early else 0)

    @property
    def rounds(self) -> "_Rounds":
        first = sp.factor(self.first_round(self.found))
        settled = sp.factor(self.arriving / (1 - self.kept))
        excess = sp.factor(self.second_round(first) - settled)
        return _Rounds(first, settled, excess, sp.factor(excess / (1 - self.kept)))


@dataclass(frozen=True)
class _Rounds:
    """The mean numbers ahead: A(1) = first, and then A(i) = settled + excess kept^(i - 2)."""

    first: sp.Expr
    settled: sp.Expr
    excess: sp.Expr
    excess_in_all: sp.Expr

    def total(self, quanta: sp.Expr, power: sp.Expr) -> sp.Expr:
        """Over all of a customer's rounds. `power` stands for kept^(quanta - 1)."""
        return self.first + (quanta - 1) * self.settled + self.excess_in_all * (1 - power)


def analyse(system: RoundRobin, derivation: Derivation, *, exact: bool) -> None:
    quantum, staying, quanta = system.quantum, system.staying, system.quanta
    derivation.require_stable(system.arriving, 1 - staying, "lambda*Q < 1 - sigma (a load rho below 1)")
    load = derivation.abbreviate("rho", system.arriving / (1 - staying))
    kept = derivation.abbreviate("alpha", staying + system.arriving)
    # The results are shortest in terms of the load.
    slot = _Slot(load * (1 - staying), staying, system.early)
    rounds = slot.rounds
    _tell_found(_Slot(system.arriving, staying, system.early), slot, derivation)
    _tell_rounds(system, slot, kept, derivation)
    service, mean_service = quanta * quantum, quantum / (1 - staying)

    def time_given_quanta(own: sp.Expr) -> Answer:
        digits = sum(len(str(part.q)) for part in kept.atoms(sp.Rational)) if kept.is_number else 0
        if not quanta.is_number or quanta * digits <= MAX_EXACT_DIGITS:
            return own + quantum * rounds.total(quanta, kept ** (quanta - 1))
        time = own + quantum * rounds.total(quanta, kept.evalf(40 + 2 * digits) ** (quanta - 1))
        if not time.is_number:
            raise LimitError(f"with n = {quanta} the exact delay is too long", fix="Leave n as a symbol.")
        return Numeric(float(time), math.ulp(float(time)))

    def first_come_first_served() -> sp.Expr:
        unfinished = sp.factor(slot.found - (1 - staying) * slot.finishing)
        delay = service + unfinished * mean_service
        reason = (
            "Served in order of arrival, the customer waits for all those found who are unfinished. Each of "
            "them needs a whole mean service time, since the geometric distribution has no memory."
        )
        derivation.step("fcfs", reason, equation(Label(r"T_n^{\mathrm{FCFS}}"), delay))
        return delay

    def over_all_lengths() -> sp.Expr:
        mean_power = (1 - staying) / (1 - staying * slot.kept)
        delay = sp.factor(mean_service + quantum * rounds.total(1 / (1 - staying), mean_power))
        reason = "Averaged over the geometric n, the delay is the same as in order of arrival."
        derivation.step("average", reason, equation(Label("T"), delay))
        return delay

    def in_the_limit() -> sp.Expr:
        return _vanishing_quantum(system.early, derivation).subs({_LENGTH: service, _LOAD: load})

    offer = derivation.measure
    given = "of a customer who needs n quanta"
    offer("mean_delay", f"mean time in the system {given}", Label("T_n"), partial(time_given_quanta, service))
    offer("mean_wait", f"mean wait {given}", Label("W_n"), partial(time_given_quanta, sp.S.Zero))
    offer("mean_number", "mean number that an arrival finds", _FOUND, slot.found)
    offer("utilization", "share of the slots in which someone is served", Label("u"), load)
    meaning = f"mean time in the system {given}, if all were served in order of arrival"
    offer("fcfs_delay", meaning, Label(r"T_n^{\mathrm{FCFS}}"), first_come_first_served)
    offer("overall_delay", "mean time in the system, over all customers", Label("T"), over_all_lengths)
    meaning = "mean time in the system for the same service time and load, as the quantum vanishes"
    offer("limit_delay", meaning, Label(r"T_n^{\mathrm{PS}}"), in_the_limit)


def _tell_found(plain: _Slot, slot: _Slot, derivation: Derivation) -> None:
    k = Label("k")
    r0, r1, rk, following = Label("r_0"), Label("r_1"), Label("r_k"), Label("r_{k+1}")
    derivation.step(
        "balance",
        "Let r_k be the chance that an arrival finds k customers. In a slot k moves by 1 at most, so the "
        "flow from k up to k + 1 equals the flow back.",
        equation(sp.factor(plain.move(0, +1)) * r0, plain.move(1, -1) * r1),
        equation(plain.move(1, +1) * rk, plain.move(2, -1) * following, k >= 1),
        principle="Bernoulli arrivals see time averages",
    )
    later = sp.factor(slot.empty * slot.ratio(0)) * sp.factor(slot.ratio(1)) ** (k - 1)
    derivation.step(
        "distribution",
        "So the chances fall geometrically, and they add up to 1. E is their mean.",
        equation(r0, slot.empty),
        equation(rk, later, k >= 1),
        equation(_FOUND, slot.found),
    )


def _tell_rounds(system: RoundRobin, slot: _Slot, kept: sp.Expr, derivation: Derivation) -> None:
    i, rounds = Label("i"), slot.rounds
    first, second, ahead, following = Label("A_1"), Label("A_2"), Label("A_i"), Label("A_{i+1}")
    order = (
        "The customer just served when it came goes behind it, and later arrivals go ahead of it."
        if system.early
        else "An arrival just after its own quantum goes behind it, and so counts from the round after next."
    )
    derivation.step(
        "rounds",
        "Let A_i be the mean number served ahead of a tagged customer in its round i. Each of them stays for "
        f"the next round with chance sigma, and each slot brings an arrival with chance lambda Q. {order}",
        equation(first, slot.first_round(_FOUND)),
        equation(second, kept * first + sp.factor(slot.second_round(sp.S.Zero))),
        equation(following, kept * ahead + system.arriving, i >= 2),
    )
    derivation.step(
        "ahead",
        "The distance from the recursion's fixed point shrinks by the same factor in each round.",
        equation(first, rounds.first),
        equation(ahead, rounds.settled + rounds.excess * kept ** (i - 2), i >= 2),
    )
    n = Label("n")
    derivation.step(
        "delay",
        "The delay is a quantum for each of the customer's n rounds and for each customer ahead in them. The "
        "sum is geometric.",
        equation(Label("T_n"), system.quantum * (n + rounds.total(n, kept ** (n - 1)))),
    )


_LENGTH, _LOAD = Label("x"), Label(r"\rho")


def _vanishing_quantum(early: bool, derivation: Derivation) -> sp.Expr:
    """The delay's limit, in terms of the customer's service time and the load."""
    quantum, rate, power = sp.Dummy("Q", positive=True), sp.Dummy("mu", positive=True), sp.Dummy("power")
    slot = _Slot(_LOAD * rate * quantum, 1 - rate * quantum, early)
    quanta = _LENGTH / quantum
    delay = sp.cancel(_LENGTH + quantum * slot.rounds.total(quanta, power))
    # kept is 1 at Q = 0, so kept^(x/Q) tends to the exponential of x times its slope there.
    power_limit = sp.exp(_LENGTH * sp.factor(slot.kept.diff(quantum)))
    limit = sp.factor(delay.subs(quantum, 0).subs(power, power_limit))
    shown = {quantum: Label("Q"), rate: Label(r"\mu")}
    derivation.step(
        "limit",
        "Let the quantum vanish while the customer's service time x = nQ, the mean service time 1/mu and the "
        "load stay the same. The power stays bounded and its coefficient vanishes, which leaves processor "
        "sharing: the delay is in proportion to the service needed.",
        equation(sp.Limit(Label(r"\alpha^{n-1}"), Label("Q"), 0), power_limit.xreplace(shown)),
        equation(sp.Limit(Label("T_n"), Label("Q"), 0), limit),
    )
    return limit
