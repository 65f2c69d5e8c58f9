"""Any chain, one transition at a time.

Each visit counts for its mean length, not a drawn one, which gives the same averages with less
noise. What the rules say of a state is kept in a table of fixed size, for the next visit.
"""

from collections.abc import Mapping

import numpy as np
import sympy as sp
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import InputError, UnavailableError
from derive.simulation.bytecode import Programs, assemble, evaluate
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.chain import Chain

_TABLE_ENTRIES = 2**19
_FINE, _BAD_RATE, _BAD_TARGET, _BAD_OBSERVATION = range(4)

Floats = NDArray[np.float64]


class ChainSimulator:
    def __init__(self, chain: Chain) -> None:
        if chain.infinite is not None:
            raise UnavailableError(
                f"{chain.infinite} = inf cannot be simulated",
                fix="Give it a large number, or use `derive solve`.",
            )
        self.chain = chain
        formulas: list[sp.Basic] = []
        for rule in chain.transitions:
            formulas += [chain.guard(rule), chain.valued(rule.named_rate)]
            formulas += [rule.then.get(symbol, symbol) for symbol in chain.symbols]
        self.programs = assemble([*formulas, *chain.observed.values()], chain.symbols)

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        state = np.array(self.chain.start, np.float64)
        unbounded = [variable.unbounded for variable in self.chain.variables]
        self._advance(state, warmup, rng)
        before = np.abs(state[unbounded]).sum()
        time, sums = self._advance(state, customers, rng)
        totals = {"time": time}
        for name, (first, second) in zip(self.chain.observed, sums, strict=True):
            totals |= {f"sum {name}": first, f"squares {name}": second}
        if any(unbounded):
            totals |= {BACKLOG_START: before, BACKLOG_END: np.abs(state[unbounded]).sum()}
        return totals

    def measures(self, totals: Totals) -> Mapping[str, float]:
        found = {}
        for name in self.chain.observed:
            found[f"mean_{name}"] = mean = totals[f"sum {name}"] / totals["time"]
            found[f"var_{name}"] = totals[f"squares {name}"] / totals["time"] - mean**2
        return found

    def _advance(self, state: Floats, steps: int, rng: np.random.Generator) -> tuple[float, Floats]:
        chain, sums = self.chain, np.zeros((len(self.chain.observed), 2))
        fault, index, value = _walk(self.programs, len(chain.transitions), state, steps, sums, rng)
        if fault == _FINE:
            return value, sums
        at = [int(x) for x in state]
        if fault == _BAD_RATE:
            raise chain.bad_rate(chain.transitions[index], at, f"{value:g}" if np.isfinite(value) else None)
        if fault == _BAD_TARGET:
            raise chain.bad_target(chain.transitions[index], at)
        name = list(chain.observed)[index]
        raise InputError(
            f"'{name}' is undefined at {chain.spelled(at)}", "observe", "Give it a value in every state."
        )


def simulator(chain: Chain) -> ChainSimulator:
    return ChainSimulator(chain)


@njit(cache=True, nogil=True)
def _walk(
    programs: Programs, rules: int, state: Floats, steps: int, sums: Floats, rng: np.random.Generator
) -> tuple[int, int, float]:
    """Gives `_FINE` and the time that passed; or a fault, with the rule at fault and its value."""
    width, watched = len(state), len(sums)
    # A row holds a state, the running total of its rates, its observations, and each rule's target.
    rates_at, seen_at, targets_at = width, width + rules, width + rules + watched
    slots = 2 ** int(np.log2(max(2, _TABLE_ENTRIES // (targets_at + rules * width))))
    table = np.empty((slots, targets_at + rules * width))
    table[:, 0] = np.nan
    stack = np.empty(len(programs.operations) + 1)
    time = 0.0
    for _ in range(steps):
        slot = 0
        for k in range(width):
            slot = (slot * 40503 + int(state[k])) & (slots - 1)
        known = True
        for k in range(width):
            known &= table[slot, k] == state[k]
        if not known:
            fault, index, value = _fill(programs, rules, watched, state, table[slot], stack)
            if fault != _FINE:
                return fault, index, value
        total = table[slot, seen_at - 1]
        # With no way out, the long run is this state alone.
        if total == 0:
            sums[:], time = 0.0, 0.0
        stay = 1 / total if total else 1.0
        time += stay
        for k in range(watched):
            sums[k, 0] += stay * table[slot, seen_at + k]
            sums[k, 1] += stay * table[slot, seen_at + k] ** 2
        if total == 0:
            break
        pick, rule = rng.random() * total, 0
        for k in range(rules - 1):
            rule += table[slot, rates_at + k] <= pick
        for k in range(width):
            state[k] = table[slot, targets_at + rule * width + k]
    return _FINE, 0, time


@njit(cache=True, nogil=True)
def _fill(
    programs: Programs, rules: int, watched: int, state: Floats, row: Floats, stack: Floats
) -> tuple[int, int, float]:
    width, total = len(state), 0.0
    row[:width] = state
    for rule in range(rules):
        first, target = rule * (width + 2), row[width + rules + watched + rule * width :][:width]
        target[:] = state
        if evaluate(programs, first, state, stack):
            rate = evaluate(programs, first + 1, state, stack)
            if not 0 <= rate < np.inf:
                return _BAD_RATE, rule, rate
            for k in range(width if rate else 0):
                target[k] = evaluate(programs, first + 2 + k, state, stack)
                if target[k] != np.floor(target[k]):
                    return _BAD_TARGET, rule, target[k]
            total += rate if (target != state).any() else 0.0
        row[width + rule] = total
    for k in range(watched):
        row[width + rules + k] = evaluate(programs, rules * (width + 2) + k, state, stack)
        if not np.isfinite(row[width + rules + k]):
            return _BAD_OBSERVATION, k, 0.0
    return _FINE, 0, 0.0
