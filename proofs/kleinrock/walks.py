"""Circulant walks of several sizes, with the thesis's names bound to what the model derives for them."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import sympy as sp

import derive

from .nets import NODES, OFFSETS

Case = dict[str, Any]

# Relative values of q_0, ..., q_N. Lopsided ones tell the two directions apart.
_WEIGHTS = ((1, 2), (1, 3, 2), (0, 4, 1, 2), (2, 0, 5, 1, 0, 3))
_K_CONNECTED = ((3, (1,)), (5, (1, 4)), (4, (1, 2, 3)), (NODES, OFFSETS))


def walk_cases(bind: Callable[[Sequence[Fraction]], Case]) -> dict[str, Case]:
    """Each case has N, the q_s and the root of unity, and what `bind` adds for those chances."""
    cases = {}
    for weights in _WEIGHTS:
        chances = [Fraction(weight, sum(weights)) for weight in weights]
        by_offset = sp.Piecewise(*((q, sp.Eq(sp.Symbol("k"), k)) for k, q in enumerate(chances)), (0, True))
        walk = {"N": len(chances) - 1, "q_k": by_offset, r"\theta": root_of_unity(len(chances))}
        cases[f"N = {len(chances) - 1}"] = walk | bind(chances)
    return cases


def root_of_unity(nodes: int) -> sp.Expr:
    return sp.exp(2 * sp.pi * sp.I / nodes)


def of_walk(chances: Sequence[Fraction], measure: str) -> sp.Expr:
    nodes = len(chances)
    model = {
        "model": "random-routing",
        "nodes": nodes,
        "offsets": list(range(nodes)),
        "chances": list(chances),
    }
    return derive.solve(model, measures=measure)[measure].expr


def mean_paths(chances: Sequence[Fraction]) -> Case:
    last = len(chances) - 1
    from_each = {i: of_walk(chances, f"mean_hops.{last - i}") for i in range(last)} | {last: 0}
    return {r"\bar{n}_i": from_each, r"\bar{n}": of_walk(chances, "mean_hops")}


def first_passage(chances: Sequence[Fraction]) -> sp.Expr:
    """The generating function in t, from node 0 to node N."""
    return of_walk(chances, f"pgf_hops.{len(chances) - 1}").subs("z", sp.Symbol("t"))


def k_connected_cases(*counts: int) -> dict[str, Case]:
    """The delays in symbols, and P_n for these counts."""
    cases = {}
    for nodes, offsets in _K_CONNECTED:
        model = {"model": "random-routing", "nodes": nodes, "offsets": offsets, "gamma": "rho*mu*C"}
        chances = [f"prob_number.{n}" for n in counts]
        found = derive.solve(model, measures=["mean_hops", "mean_delay", *chances])
        case: Case = {
            "N": nodes - 1,
            "K": len(offsets),
            r"\bar{n}": found["mean_hops"],
            "T": found["mean_delay"],
        }
        by_count = (
            {"P_n": {n: found[name] for n, name in zip(counts, chances, strict=True)}} if counts else {}
        )
        cases[f"{nodes} nodes with K = {len(offsets)}"] = case | by_count
    return cases
