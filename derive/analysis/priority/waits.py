"""The tagged customer's mean-value equations, and their solution.

A customer waits for the work that it finds in its own tier and above, less that of the customers
whom it overtakes, plus that of the later customers who overtake it. The first term does not depend
on the order of service. The second involves only classes of smaller slope, so the equations are
solved one at a time from the lowest class up.

Nothing here depends on the kind of number: SymPy's, a field's elements and flint's balls all serve.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

Number: TypeAlias = Any


@dataclass(frozen=True)
class Traffic:
    """A class, as the equations see it."""

    name: str
    rate: Number
    mean: Number
    load: Number
    residual: Number
    """The mean unfinished work of this class's customer in service, if service is never interrupted."""
    slope: Number


class Times(NamedTuple):
    wait: Number
    delay: Number


@dataclass(frozen=True)
class Tier:
    """Classes that overtake one another, steepest first."""

    classes: Sequence[Traffic]
    load_above: Number
    load: Number
    """Of this tier and those above."""
    residual: Number
    """The mean unfinished work of the customer in service, so far as it can hold this tier up."""
    preemptive: bool

    @property
    def work(self) -> Number:
        """What an arrival finds. In order of arrival every wait would be U, so U = residual + load U."""
        return self.residual / (1 - self.load)

    def exposure(self, times: Times) -> Number:
        """The time for which a customer can be overtaken."""
        return times.delay if self.preemptive else times.wait

    def overtaking(self, position: int) -> Number:
        """The work that gets ahead of a customer of this class, for each unit of its exposure."""
        own = self.classes[position].slope
        steeper = self.classes[:position]
        return sum((other.load * (1 - own / other.slope) for other in steeper), self.load_above)

    def overtaken(self, position: int, known: Mapping[str, Times]) -> Number:
        """The work that a customer of this class finds, and gets ahead of."""
        own = self.classes[position].slope
        return sum(
            other.load * (1 - other.slope / own) * self.exposure(known[other.name])
            for other in self.classes[position + 1 :]
        )

    def solve(self) -> dict[str, Times]:
        known: dict[str, Times] = {}
        for position, tagged in reversed(list(enumerate(self.classes))):
            ahead, gain = self.work - self.overtaken(position, known), self.overtaking(position)
            if self.preemptive:
                wait, delay = (ahead + gain * tagged.mean) / (1 - gain), (ahead + tagged.mean) / (1 - gain)
                known[tagged.name] = Times(wait, delay)
            else:
                wait = ahead / (1 - gain)
                known[tagged.name] = Times(wait, wait + tagged.mean)
        return known
