"""The delay of a message network, overall and by flow, path, priority and channel."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import sympy as sp

from derive.analysis import isolated_station
from derive.analysis.isolated_station import LITTLE, PRODUCT_FORM
from derive.analysis.message_network import assignment
from derive.analysis.message_network import channel as typical
from derive.analysis.message_network.assignment import Spare, gathered, total
from derive.analysis.message_network.channel import GAMMA, MEAN_DELAY, RATE, over_channels
from derive.core.derivation import Derivation, equation
from derive.core.errors import UnavailableError
from derive.notation.text import label
from derive.systems.message_network import RULES, MessageNetwork, Route

MOST_SHOWN = 24
INDEPENDENCE = "Kleinrock's independence assumption"
POISSON_PRIORITIES = "Poisson arrivals of each priority at each channel"

_HOPS, _NUMBER = label(r"\bar{n}"), label(r"\bar{N}")


def analyse(system: MessageNetwork, derivation: Derivation, *, exact: bool) -> None:
    if system.has_alternate_routes:
        raise UnavailableError(
            "alternate routing has no formula", fix="Use `derive simulate`, or choices=1 for fixed routing."
        )
    net = _Net(system, derivation, exact)
    net.require_stable()
    net.explain_flows()
    net.explain_delay()
    net.explain_capacities()
    net.add_overall_measures()
    net.add_rules()
    net.add_channel_measures()
    net.add_route_measures()


class _Net:
    def __init__(self, system: MessageNetwork, derivation: Derivation, exact: bool) -> None:
        self.system, self.derivation, self.exact = system, derivation, exact
        self.traffic = typical.traffic_on_channels(system)
        self.gamma = total(route.rate for route in system.routes)
        self.prioritised = len({route.priority for route in system.routes}) > 1
        self.shown = range(len(self.traffic) if len(self.traffic) <= MOST_SHOWN else 0)
        if system.rule:
            self.budget = system.budget
            self.spare = self.assigned(system.rule)
        else:
            self.budget = total(channel.capacity * channel.cost for channel in system.channels)
            self.spare = Spare([t.channel.capacity - t.load for t in self.traffic])

    def assigned(self, rule: str) -> Spare:
        return assignment.assign(rule, self.budget, self.traffic, self.derivation.assumptions, self.exact)

    def capacity(self, number: int) -> sp.Expr:
        capacity = self.traffic[number].load + self.spare.shares[number] * self.spare.funds / self.spare.cost
        return sp.cancel(capacity) if self.system.rule == "proportional" else capacity

    def require_stable(self) -> None:
        if self.system.rule in ("square-root", "proportional"):
            condition = "the cost of just carrying the traffic to be below the budget"
            self.derivation.require_stable(assignment.least_budget(self.traffic), self.budget, condition)
            return
        distinct = {(t.load, self.capacity(n)): t for n, t in enumerate(self.traffic) if t.load != 0}
        for (load, capacity), t in distinct.items():
            self.derivation.require_stable(
                load, capacity, f"the load on '{t.channel.name}' to be below its capacity"
            )

    def approximation(self, numbers: Iterable[int]) -> str | None:
        """A channel that is only ever a first hop has Poisson arrivals and independent lengths anyway."""
        if not any(self.traffic[number].relays for number in numbers):
            return None
        reasons = [INDEPENDENCE] * (not self.system.redrawn) + [POISSON_PRIORITIES] * self.prioritised
        return ", and ".join(reasons) or None

    def queueing(self, weights: dict[int, sp.Expr], spare: Spare) -> sp.Expr:
        """A weighted sum of the channels' delays."""
        terms = (w * typical.delay_with(spare.shares[n], self.traffic[n].length) for n, w in weights.items())
        return (
            sp.Mul(gathered(total(terms)), spare.cost, 1 / spare.funds)
            if spare.cost != 1
            else total(terms) / spare.funds
        )

    def propagation(self, weights: dict[int, sp.Expr]) -> sp.Expr:
        return total(weight * self.system.channels[n].propagation for n, weight in weights.items())

    def mean_number(self, spare: Spare, per: sp.Expr = sp.S.One) -> sp.Expr:
        rates = {n: t.rate for n, t in enumerate(self.traffic) if t.rate != 0}
        if spare.cost != 1:
            # Left whole, the sum over the channels is the one in the cost, and the two make a square.
            return self.queueing(rates, spare) / per + self.propagation(rates) / per
        weights = {n: rate / per for n, rate in rates.items()}
        return self.queueing(weights, spare) + self.propagation(weights)

    def delay_of(self, routes: Sequence[Route]) -> sp.Expr:
        rate = total(route.rate for route in routes)
        weights: dict[int, sp.Expr] = defaultdict(int)
        by_priority: dict[tuple[int, int], sp.Expr] = defaultdict(int)
        for route in routes:
            for number in route.channels:
                weights[number] += route.rate / rate
                by_priority[number, route.priority] += route.rate / rate
        if not self.prioritised:
            return self.queueing(weights, self.spare) + self.propagation(weights)
        return self.propagation(weights) + total(
            weight * typical.delay_of_priority(self.traffic[n], self.capacity(n), priority)
            for (n, priority), weight in by_priority.items()
        )

    def for_each(self, template: str, value: Callable[[int], sp.Expr]) -> list[sp.Basic]:
        return [equation(label(template, self.system.channels[n].name), value(n)) for n in self.shown]

    def explain_flows(self) -> None:
        self.derivation.step(
            "flows",
            f"Each of the {len(self.traffic)} channels carries the sum of the flows whose paths cross it.",
            *self.for_each(r"\lambda_{@}", lambda number: self.traffic[number].rate),
            equation(GAMMA, self.gamma),
        )
        reason = (
            "A message is counted once on each channel that it crosses, which gives the mean path length."
        )
        self.derivation.step("hops", reason, equation(_HOPS, over_channels(RATE) / GAMMA))

    def explain_delay(self) -> None:
        step, offered, number = self.derivation.step, label("a_i"), label(r"\bar{N}_i")
        assumed = not self.system.redrawn and any(t.relays for t in self.traffic)
        cause = "Suppose that a message got" if assumed else "A message gets"
        step(
            "independence",
            f"{cause} a new exponential length, of mean m, at each channel. Then each channel holds "
            "as many as a queue on its own with Poisson arrivals.",
            equation(offered, RATE * typical.LENGTH / typical.CAPACITY),
            principle=f"{INDEPENDENCE}; {PRODUCT_FORM}" if assumed else PRODUCT_FORM,
        )
        isolated_station.explain(self.derivation, 1, offered, number)
        step(
            "channel",
            "The delay at a channel is the mean number at it, over its flow.",
            equation(typical.DELAY, number / RATE),
            equation(typical.DELAY, typical.delay_formula()),
            principle=LITTLE,
        )
        if self.prioritised:
            relation, wait = typical.priority_wait()
            step(
                "priorities",
                "A priority with load v, below a load u of higher ones, waits for the transmission "
                "under way, for the work queued ahead, and for what overtakes it. The mean over "
                "priorities is unchanged.",
                equation(label("R"), offered * typical.LENGTH / typical.CAPACITY),
                relation,
                equation(label("W"), wait),
                principle="Poisson arrivals see time averages; the conservation of work",
            )
        travels = any(channel.propagation != 0 for channel in self.system.channels)
        hop = typical.DELAY + typical.PROPAGATION if travels else typical.DELAY
        reason = f"A path's delay is the sum over its channels{', with their propagation' * travels}."
        step(
            "delay",
            f"{reason} Average over all messages.",
            equation(MEAN_DELAY, over_channels(RATE * hop) / GAMMA),
        )

    def explain_capacities(self) -> None:
        if self.system.rule:
            assignment.explain(self.system.rule, self.budget, self.derivation)
        if self.system.rule and self.shown:
            self.derivation.step("capacities", "Put in the flows.", *self.for_each("C_{@}", self.capacity))

    def add_overall_measures(self) -> None:
        add, approximate = self.derivation.measure, self.approximation(range(len(self.traffic)))
        number = partial(self.mean_number, self.spare)
        hops = total(t.rate for t in self.traffic) / self.gamma
        delay = partial(number, self.gamma)
        add("mean_delay", "mean delay of a message", MEAN_DELAY, delay, approximate=approximate)
        add("mean_hops", "mean number of channels crossed", _HOPS, hops)
        add("mean_number", "mean number in the net", _NUMBER, number, approximate=approximate)
        add("throughput", "messages per unit time", GAMMA, self.gamma)

    def add_rules(self) -> None:
        least = assignment.least_budget(self.traffic)
        each = self.budget / total(channel.cost for channel in self.system.channels)
        usual = self.system.rule is not None and (not self.exact or assignment.has_few_roots(self.traffic))
        for rule in RULES:
            needs = {t.load < each for t in self.traffic} if rule == "identical" else {least < self.budget}
            self.derivation.measure(
                f"assigned_delay.{rule}",
                f"mean delay if the budget is spent by the {rule} rule",
                label("T_{@}", rule),
                sp.oo if sp.false in needs else partial(self.delay_under, rule),
                default=usual,
                domain=sorted(needs - {sp.true, sp.false}, key=sp.default_sort_key),
                approximate=self.approximation(range(len(self.traffic))),
            )

    def delay_under(self, rule: str) -> sp.Expr:
        return self.mean_number(self.assigned(rule), self.gamma)

    def utilization(self, number: int) -> sp.Expr:
        load = self.traffic[number].load
        return load if load == 0 else load / self.capacity(number)

    def add_channel_measures(self) -> None:
        for number, t in enumerate(self.traffic):
            name, add = t.channel.name, partial(self.derivation.measure, default=bool(self.shown))
            capacity, utilization = partial(self.capacity, number), partial(self.utilization, number)
            add(
                f"throughput.{name}", f"messages per unit time on {name}", label(r"\lambda_{@}", name), t.rate
            )
            add(f"capacity.{name}", f"capacity of {name}", label("C_{@}", name), capacity)
            add(f"utilization.{name}", f"busy share of {name}", label(r"\rho_{@}", name), utilization)
            if t.rate != 0:
                add(
                    f"channel_delay.{name}",
                    f"mean wait and transmission at {name}",
                    label("T_{@}", name),
                    partial(self.queueing, {number: sp.S.One}, self.spare),
                    approximate=self.approximation([number]),
                )
        if not self.shown:
            self.derivation.notes.append(
                "Ask for a channel's measures by name, as in --measure utilization.CHANNEL."
            )

    def add_route_measures(self) -> None:
        groups = self.system.groups()
        for (kind, name), members in groups.items():
            routes = [self.system.routes[member] for member in members]
            letter, whose = _GROUPS[kind]
            self.derivation.measure(
                f"{kind}.{name}",
                f"mean delay {whose} {name}",
                label(letter, name),
                partial(self.delay_of, routes),
                default=kind == "priority_delay" or len(groups) <= MOST_SHOWN,
                approximate=self.approximation(number for route in routes for number in route.channels),
            )
        if len(groups) > MOST_SHOWN:
            self.derivation.notes.append(
                "Ask for a flow's delay by name, as in --measure mean_delay.FROM-TO."
            )


_GROUPS = {
    "mean_delay": ("Z_{@}", "of the flow"),
    "path_delay": ("Z^{@}", "on the path"),
    "priority_delay": ("T^{(@)}", "at priority"),
}
