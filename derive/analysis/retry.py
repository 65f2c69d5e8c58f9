"""The retry channel and the busy signal. Each is a chain, and is solved as any other is."""

import sympy as sp

from derive.analysis.chain.measures import Measures
from derive.core.derivation import Answer, Derivation, equation
from derive.core.errors import UnavailableError
from derive.core.symbols import Label
from derive.methods.fields import factored
from derive.systems.retry import Retry


def analyse(system: Retry, derivation: Derivation, *, exact: bool) -> None:
    if (chain := system.chain()) is None:
        raise UnavailableError(
            "analysis needs exponential lengths, no overhead and no restarts",
            fix="Use `derive simulate` for this variant.",
        )
    number, limbo, busy = (chain.observed[name] for name in ("number", "limbo", "busy"))
    derivation.step(
        "model",
        f"Let {limbo} be the number of messages in limbo, and {busy} the number on the channel. "
        "The pair is a Markov chain.",
    )
    # The closed forms are as quick as floats.
    measures = Measures(chain, derivation, exact=True)
    occupied, delay = Label(rf"\Pr({busy} = 1)"), Label(r"\mathrm{E}[T]")
    derivation.measure(
        "utilization",
        "share of time that the channel is busy",
        occupied,
        lambda: measures.mean("busy", busy, occupied),
    )
    derivation.measure(
        "throughput",
        "messages sent in unit time",
        sp.Symbol("gamma"),
        lambda: factored(measures.mean("busy", busy, occupied) / system.service.mean),
    )
    measures.add("number", number, "the number in the system")
    measures.add("limbo", limbo, "the number in limbo", usual=False)

    def mean_delay() -> Answer:
        present = derivation.measures["mean_number"]
        answer = factored(present.compute() / system.arrival_rate)
        reason = "Every message is sent in the end, so the mean delay follows from the mean number."
        derivation.step(
            "delay", reason, equation(delay, present.symbol / system.arrival_rate), principle="Little's law"
        )
        return answer

    derivation.measure(
        "mean_delay", "mean time from arrival until the message has been sent", delay, mean_delay
    )
