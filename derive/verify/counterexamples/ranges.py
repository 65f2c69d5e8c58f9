"""Intervals of fractions, and simple numbers inside them."""

from typing import NamedTuple

from flint import fmpq


class Range(NamedTuple):
    """An interval, in which `None` is an infinite end."""

    low: fmpq | None = None
    high: fmpq | None = None
    low_included: bool = False
    high_included: bool = False

    def admits(self, x: fmpq) -> bool:
        above = self.low is None or x > self.low or (self.low_included and x == self.low)
        return bool(above and (self.high is None or x < self.high or (self.high_included and x == self.high)))

    def cut(self, at: fmpq, side: int, included: bool = False) -> "Range":
        """The part above (side 1) or below a number."""
        if side > 0:
            tighter = self.low is None or at > self.low or (at == self.low and not included)
            return self._replace(low=at, low_included=included) if tighter else self
        tighter = self.high is None or at < self.high or (at == self.high and not included)
        return self._replace(high=at, high_included=included) if tighter else self

    def fit(self, x: fmpq, whole: bool) -> fmpq | None:
        """`x` if it is inside. Otherwise a number that is, further from the low end the larger `x` is."""
        if self.admits(x):
            return x
        return self._fit_whole(abs(x.floor())) if whole else self._fit_real(abs(x))

    def _fit_whole(self, steps: int) -> fmpq | None:
        first = None if self.low is None else self.low.ceil() if self.low_included else self.low.floor() + 1
        last = (
            None if self.high is None else self.high.floor() if self.high_included else self.high.ceil() - 1
        )
        steps = max(steps - 1, 0)
        if first is None or last is None:
            return fmpq(last - steps if first is None else first + steps)  # type: ignore[operator]
        return fmpq(first + steps % (last - first + 1)) if first <= last else None

    def _fit_real(self, x: fmpq) -> fmpq | None:
        x = x or fmpq(1)
        if self.low is None or self.high is None:
            return self.high - x if self.low is None else self.low + x
        if self.low >= self.high:
            return self.low if self.admits(self.low) else None
        step = (self.high - self.low) / (1 + x)
        slack = min(step, step * x) / 8
        return simplest_between(self.high - step - slack, self.high - step + slack)


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction of least denominator in a closed interval."""
    if low.ceil() <= high:
        return fmpq(0 if low <= 0 <= high else low.ceil() if low > 0 else high.floor())
    return low.floor() + 1 / simplest_between(1 / (high - low.floor()), 1 / (low - low.floor()))


def complexity(x: fmpq) -> int:
    """Orders numbers as a reader would: 1, then 2 and 1/2, ... with 0 and negatives after the small ones."""
    return int(2 * (abs(x.p) + x.q) + (x.q > 1) + 8 * (x <= 0))
