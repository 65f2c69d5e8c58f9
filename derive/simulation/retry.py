"""The retry channel, message by message, with Weiss's variants: overhead, restarts and fresh lengths."""

from collections.abc import Mapping

import numpy as np
from numba import njit
from numpy.typing import NDArray

from derive.core.errors import UnavailableError
from derive.simulation.sampling import draw, encode
from derive.simulation.simulator import BACKLOG_END, BACKLOG_START, Totals
from derive.systems.retry import DISCIPLINES, Retry

# A backlog retries ever faster as it grows, so a run is cut short when it has used this many events.
EVENTS_PER_CUSTOMER = 50

_RESUME, _NEW = DISCIPLINES.index("resume"), DISCIPLINES.index("new")
_SERVICE, _OVERHEAD = range(2)
_TOTALS = (
    "time",
    "busy",
    "number",
    "squares",
    "limbo",
    "limbo squares",
    "delay",
    "sent",
    "arrived",
    "start",
    "end",
)
_TIME, _BUSY, _NUMBER, _SQUARES, _LIMBO, _LIMBO_SQUARES, _DELAY, _SENT, _ARRIVED, _START, _END = range(
    len(_TOTALS)
)


class RetrySimulator:
    def __init__(self, system: Retry) -> None:
        if system.retry_rate.is_infinite:
            raise UnavailableError(
                "nu = inf cannot be simulated", fix="Give it a large number, or use `derive solve`."
            )
        self.arguments = (
            float(system.arrival_rate),
            float(system.retry_rate),
            encode([system.service, system.overhead]),
            system.collisions,
            DISCIPLINES.index(system.discipline),
        )

    def run(self, rng: np.random.Generator, warmup: int, customers: int) -> Mapping[str, float]:
        totals = dict(zip(_TOTALS, _run(*self.arguments, warmup, customers, rng), strict=True))
        start, end = totals.pop("start"), totals.pop("end")
        # A run that was cut short reports the rise that its pace would have brought.
        rise = (end - start) * customers / max(totals["arrived"], 1)
        return totals | {BACKLOG_START: start, BACKLOG_END: start + rise}

    def measures(self, totals: Totals) -> Mapping[str, float]:
        average = {name: total / totals["time"] for name, total in totals.items()}
        return {
            "utilization": average["busy"],
            "throughput": average["sent"],
            "mean_number": average["number"],
            "var_number": average["squares"] - average["number"] ** 2,
            "mean_limbo": average["limbo"],
            "var_limbo": average["limbo squares"] - average["limbo"] ** 2,
            "mean_delay": totals["delay"] / totals["sent"],
        }


def simulator(system: Retry) -> RetrySimulator:
    return RetrySimulator(system)


@njit(cache=True, nogil=True)
def _run(
    arrival_rate: float,
    retry_rate: float,
    times: NDArray[np.float64],
    collisions: bool,
    discipline: int,
    warmup: int,
    customers: int,
    rng: np.random.Generator,
) -> NDArray[np.float64]:
    # Of each message in limbo: when it arrived, and the length that it has yet to send.
    limbo, waiting = np.empty((64, 2)), 0
    busy, born, length, sending_from = False, 0.0, 0.0, 0.0
    now, totals = 0.0, np.zeros(len(_TOTALS))
    for wanted in (warmup, customers):
        totals[:] = 0
        totals[_START] = waiting + busy
        for _ in range(EVENTS_PER_CUSTOMER * wanted):
            if totals[_ARRIVED] == wanted:
                break
            rate = arrival_rate + (retry_rate * waiting if collisions or not busy else 0.0)
            gap = rng.standard_exponential() / rate
            finishes = busy and sending_from + length <= now + gap
            gap = sending_from + length - now if finishes else gap
            now += gap
            _observe(totals, gap, waiting, busy)
            if finishes:
                busy = False
                totals[_SENT] += 1
                totals[_DELAY] += now - born
                continue
            pick = rng.random() * rate - arrival_rate
            if pick < 0:
                totals[_ARRIVED] += 1
                other_born, other_length = now, draw(times, _SERVICE, rng)
            else:
                index = min(int(pick / retry_rate), waiting - 1)
                other_born, other_length = limbo[index, 0], limbo[index, 1]
                waiting -= 1
                limbo[index, 0], limbo[index, 1] = limbo[waiting, 0], limbo[waiting, 1]
            if not busy:
                busy, born, sending_from = True, other_born, now + draw(times, _OVERHEAD, rng)
                length = draw(times, _SERVICE, rng) if discipline == _NEW else other_length
                continue
            if waiting + 2 > len(limbo):
                limbo = np.concatenate((limbo, limbo))
            limbo[waiting, 0], limbo[waiting, 1] = other_born, other_length
            waiting += 1
            if collisions:
                kept = max(now - sending_from, 0.0) if discipline == _RESUME else 0.0
                limbo[waiting, 0], limbo[waiting, 1] = born, length - kept
                busy, waiting = False, waiting + 1
    totals[_END] = waiting + busy
    return totals


@njit(cache=True, nogil=True, inline="always")
def _observe(totals: NDArray[np.float64], gap: float, waiting: int, busy: bool) -> None:
    totals[_TIME] += gap
    totals[_BUSY] += gap * busy
    totals[_NUMBER] += gap * (waiting + busy)
    totals[_SQUARES] += gap * (waiting + busy) ** 2
    totals[_LIMBO] += gap * waiting
    totals[_LIMBO_SQUARES] += gap * waiting**2
