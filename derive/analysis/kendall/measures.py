"""The measures of a queue, from its steady state."""

import re
from collections.abc import Callable
from functools import partial

import sympy as sp

from derive.analysis.kendall.busy_period import G, busy_moment, busy_transform
from derive.analysis.kendall.steady_state import (
    DELAY,
    LITTLE,
    NUMBER,
    QUEUE,
    SERVICE,
    WAIT,
    P,
    SteadyState,
    p,
)
from derive.analysis.kendall.times import Time
from derive.core.derivation import Answer, Measure, Numeric, equation
from derive.core.errors import InputError, LimitError, UnavailableError
from derive.core.symbols import Label, is_integer, n, s, t, z

MAX_MOMENT = 20

_DOMAINS = {z: (z >= -1, z <= 1), s: (s >= 0,), t: (t >= 0,), n: (is_integer(n), n >= 0)}


def offer_measures(state: SteadyState) -> None:
    offer, queue = _Offer(state), state.queue
    offer("utilization", "the share of time that a server is busy", Label("U"), state.utilization)
    offer("throughput", "customers served per unit of time", Label("X"), state.throughput)
    offer("blocking", "the chance that an arrival is lost", Label("P_B"), state.blocking)
    offer("prob_wait", "the chance that an admitted customer waits", Label("P_W"), state.prob_wait)
    offer("prob_empty", "the share of time that nobody is present", p[0], state.prob_empty)
    _offer_number(offer, state)
    for with_service in (False, True):
        _offer_time(offer, Time(state, with_service=with_service))
    if queue.interarrival is None and queue.servers == 1 and queue.capacity == queue.sources == sp.oo:
        _offer_busy_period(offer, state)


class _Offer:
    def __init__(self, state: SteadyState) -> None:
        self.state, self.derivation = state, state.derivation

    def __call__(
        self, name: str, meaning: str, symbol: sp.Expr, find: Callable[[], Answer], *, default: bool = True
    ) -> None:
        self.derivation.measure(name, meaning, symbol, partial(self._answer, find), default=default)

    def function(
        self,
        name: str,
        meaning: str,
        symbol: sp.Expr,
        find: Callable[[sp.Expr], Answer],
        *,
        default: bool = True,
    ) -> None:
        """A measure with a variable. It is reported unasked if the variable has been set."""
        (variable,) = symbol.atoms(sp.Symbol) & set(_DOMAINS)
        at = self.derivation.point.get(variable, variable)
        default = at != variable or (default and not (self.state.numeric or self.state.unwieldy))

        def answer() -> Answer:
            outside = any(condition.xreplace({variable: at}) is sp.false for condition in _DOMAINS[variable])
            return sp.nan if outside else self._answer(partial(find, at))

        self.derivation.measure(name, meaning, symbol, answer, default=default, domain=_DOMAINS[variable])

    def family(
        self,
        name: str,
        meaning: str,
        symbol: str,
        read: Callable[[str], sp.Expr],
        find: Callable[..., Answer],
    ) -> None:
        """Measures with a number after the dot, which replaces `@` in the meaning and the symbol."""

        def measure(argument: str) -> Measure:
            compute = partial(self._answer, partial(find, read(argument)))
            label = Label(symbol.replace("@", argument))
            return Measure(f"{name}.{argument}", meaning.replace("@", argument), label, compute)

        self.derivation.families[name] = measure

    def _answer(self, find: Callable[[], Answer]) -> Answer:
        answer = find()
        if isinstance(answer, Numeric) or not answer.atoms(sp.Float):
            return answer
        if not answer.is_number:
            raise UnavailableError("in floats there is no formula to show", fix="Give z, s, n or t a value.")
        return Numeric(value := float(answer.evalf(20)), 2e-16 * abs(value))


def _offer_number(offer: _Offer, state: SteadyState) -> None:
    def mean() -> sp.Expr:
        busy = state.mean_busy()
        found = state.tidy(state.mean_queue() + busy)
        reason = "Add those in service, who number the throughput times the mean service time."
        formulas = equation(NUMBER, QUEUE + busy), equation(NUMBER, found)
        state.derivation.step("mean_number", reason, *formulas, principle=LITTLE)
        return found

    def variance() -> sp.Expr:
        return state.tidy(state.number_moment(2) - mean() ** 2)

    offer("mean_number", "the mean number present", NUMBER, mean)
    offer("var_number", "the variance of the number present", Label(r"\operatorname{Var}[N]"), variance)
    offer.function("pgf_number", "the generating function of the number present", P(z), state.pgf)
    offer.function(
        "pmf_number", "the chance that n are present", p[n], state.pmf, default=state.has_pmf_formula()
    )
    offer.family("moment_number", "moment @ of the number present", "E[N^{@}]", _order, state.number_moment)
    offer("mean_queue", "the mean number waiting", QUEUE, state.mean_queue)


def _offer_time(offer: _Offer, time: Time) -> None:
    state, word, letter = time.state, time.word, time.letter
    in_order = state.queue.discipline == "FCFS" or state.queue.capacity == state.queue.servers

    def ordered(find: Callable[..., Answer]) -> Callable[..., Answer]:
        return find if in_order else partial(_refuse_discipline, state.queue.discipline)

    def mean() -> sp.Expr:
        found = time.moment(1)
        if time.with_service:
            formulas = equation(DELAY, WAIT + SERVICE), equation(DELAY, found)
            state.derivation.step("mean_delay", "The delay is the wait and then the service.", *formulas)
        elif found != 0:
            reason = "The mean wait is minus the slope of W(s) at 0."
            reason += (
                "" if in_order else " It is the same in any order of service that ignores service times."
            )
            state.derivation.step("mean_wait", reason, equation(WAIT, found))
        return found

    what = "time in the system" if time.with_service else "wait before service"
    usual = in_order and not time.with_service
    offer(f"mean_{word}", f"the mean {what}", DELAY if time.with_service else WAIT, mean)
    variance = Label(rf"\operatorname{{Var}}[{letter}]")
    offer(f"var_{word}", f"the variance of the {what}", variance, ordered(time.variance), default=in_order)
    transform, cdf = sp.Function(letter)(s), sp.Function(f"F_{letter}")(t)
    offer.function(
        f"lst_{word}", f"the transform of the {what}", transform, ordered(time.transform), default=usual
    )
    offer.function(
        f"cdf_{word}", f"the chance that the {what} is at most t", cdf, ordered(time.cdf), default=False
    )
    offer.family(
        f"moment_{word}",
        f"moment @ of the {what}",
        f"E[{letter}^{{@}}]",
        _order,
        lambda k: time.moment(k) if k == 1 else ordered(time.moment)(k),
    )
    offer.family(
        f"percentile_{word}",
        f"percentile @ of the {what}",
        rf"{letter}_{{@\%}}",
        _percent,
        ordered(time.percentile),
    )


def _offer_busy_period(offer: _Offer, state: SteadyState) -> None:
    moment = partial(busy_moment, state)
    offer("mean_busy_period", "the mean length of a busy period", Label("E[G]"), partial(moment, 1))
    offer(
        "var_busy_period",
        "the variance of a busy period",
        Label(r"\operatorname{Var}[G]"),
        lambda: state.tidy(moment(2) - moment(1) ** 2),
        default=False,
    )
    offer.function(
        "lst_busy_period",
        "the transform of a busy period",
        G(s),
        partial(busy_transform, state),
        default=False,
    )
    offer.family("moment_busy_period", "moment @ of a busy period", "E[G^{@}]", _order, moment)


def _refuse_discipline(discipline: str, *_: sp.Expr) -> Answer:
    fix = "Name the order: FCFS, LCFS or SIRO." if discipline == "GD" else "`derive simulate` estimates it."
    raise UnavailableError(
        f"under {discipline} only the means of the wait and the delay are derived", fix=fix
    )


def _order(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", text):
        raise InputError(
            f"'{text}' is not the order of a moment", fix="Give a whole number, as in moment_wait.3."
        )
    if int(text) > MAX_MOMENT:
        raise LimitError(f"moment {text} is past the limit of {MAX_MOMENT}", fix="Use the transform.")
    return int(text)


def _percent(text: str) -> sp.Rational:
    if not re.fullmatch(r"[0-9]{1,2}(\.[0-9]{1,12})?", text) or not float(text):
        fix = "Give one above 0 and below 100, as in percentile_wait.99.9."
        raise InputError(f"'{text}' is not a percentage", fix=fix)
    return sp.Rational(text)
