"""The stationary vector of a sparse generator in floats, by Grassmann, Taksar and Heyman (1985).

States are censored out one at a time. Nothing is ever subtracted, so each probability is good to
nearly every digit however far apart the rates are.
"""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spilu

from derive.core.errors import LimitError

MAX_FILL = 30_000_000
MAX_OPERATIONS = 20_000_000_000

_UNDERFLOW = 1e-290
_REORDERINGS = 8

Floats = NDArray[np.float64]
Integers = NDArray[np.int32]


def stationary_vector(
    size: int, sources: Sequence[int], targets: Sequence[int], rates: Sequence[float]
) -> Floats:
    """Of an irreducible chain that has no transition from a state to itself."""
    if size == 1:
        return np.ones(1)
    generator = sparse.csr_array((np.array(rates) / max(rates), (sources, targets)), shape=(size, size))
    pattern = sparse.csr_array((np.ones(len(rates)), (sources, targets)), shape=(size, size))
    pattern = pattern + pattern.T
    order = _sparse_order(pattern)
    for _ in range(_REORDERINGS):
        rows, links = generator[order][:, order], pattern[order][:, order]
        # One type of index, so that the loops are compiled once.
        row_starts, columns, link_starts, linked = (
            indices.astype(np.int32) for indices in (rows.indptr, rows.indices, links.indptr, links.indices)
        )
        parents, counts = _elimination_tree(link_starts, linked)
        if counts.sum() > MAX_FILL or (counts.astype(float) ** 2).sum() > MAX_OPERATIONS:
            raise LimitError(
                f"{size:,} states, joined as these are, are too many to solve", fix="Use `derive simulate`."
            )
        starts = np.concatenate(([0], np.cumsum(counts)))
        stuck, weights = _censor(row_starts, columns, rows.data, link_starts, linked, parents, starts)
        if stuck < 0:
            return (weights / weights.sum())[np.argsort(order)]
        # The states after this one are too unlikely beside it for a float to hold: it must come last.
        order = np.append(np.delete(order, stuck), order[stuck])
    raise LimitError(
        "the probabilities span more than floats can hold", fix="Solve it exactly, without --float."
    )


def _sparse_order(pattern: sparse.csr_array) -> NDArray[np.integer]:
    """SuperLU's minimum degree ordering, from an incomplete factorisation that keeps nothing.

    A state that is joined to very many others, as by a reset, would slow it, and goes last.
    """
    degrees = np.diff(pattern.indptr)
    is_hub = degrees > 100 + 10 * math.sqrt(len(degrees))
    rest = np.flatnonzero(~is_hub)
    if not len(rest):
        return np.flatnonzero(is_hub)
    inner = pattern[rest][:, rest]
    dominant = sparse.csc_matrix(inner + sparse.diags_array(2 * inner.sum(axis=1) + 1))
    factors = spilu(dominant, drop_tol=1, fill_factor=1, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0)
    return np.concatenate((rest[np.argsort(factors.perm_c)], np.flatnonzero(is_hub)))


@njit(cache=True, nogil=True)
def _elimination_tree(link_starts: Integers, links: Integers) -> tuple[Integers, NDArray[np.int64]]:
    """Each state's parent, and how many later states it is joined to when its turn comes."""
    size = len(link_starts) - 1
    parents, seen, counts = np.full(size, -1, np.int32), np.full(size, -1, np.int32), np.zeros(size, np.int64)
    for i in range(size):
        for k in links[link_starts[i] : link_starts[i + 1]]:
            while k < i and seen[k] != i:
                if parents[k] < 0:
                    parents[k] = i
                seen[k] = i
                counts[k] += 1
                k = parents[k]
    return parents, counts


@njit(cache=True, nogil=True, inline="always")
def _earlier(i: int, neighbours: Integers, parents: Integers, seen: Integers, stack: Integers) -> Integers:
    """The censored states that state i is joined to, each before any that it leads to."""
    top = len(stack)
    for k in neighbours:
        depth = 0
        while k < i and seen[k] != i:
            stack[depth], seen[k] = k, i
            depth, k = depth + 1, parents[k]
        for step in range(depth - 1, -1, -1):
            top -= 1
            stack[top] = stack[step]
    return stack[top:]


@njit(cache=True, nogil=True)
def _censor(
    row_starts: Integers,
    targets: Integers,
    rates: Floats,
    link_starts: Integers,
    links: Integers,
    parents: Integers,
    starts: NDArray[np.int64],
) -> tuple[int, Floats]:
    """Gives -1 and the unnormalised vector; or a state whose rate of leaving has underflowed."""
    size = len(parents)
    later, cursor = np.empty(starts[-1], np.uint32), starts[:-1].copy()
    seen, stack = np.full(size, -1, np.int32), np.empty(size, np.int32)
    for i in range(size):
        for k in _earlier(i, links[link_starts[i] : link_starts[i + 1]], parents, seen, stack):
            later[cursor[k]] = i
            cursor[k] += 1
    onward, inward, leaving, row = np.empty(len(later)), np.empty(len(later)), np.empty(size), np.zeros(size)
    cursor, seen[:] = starts[:-1].copy(), -1
    for i in range(size):
        for entry in range(row_starts[i], row_starts[i + 1]):
            row[targets[entry]] = rates[entry]
        for k in _earlier(i, links[link_starts[i] : link_starts[i + 1]], parents, seen, stack):
            rate, row[k] = row[k], 0.0
            inward[cursor[k]] = rate
            cursor[k] += 1
            if rate:
                states, chances = later[starts[k] : starts[k + 1]], onward[starts[k] : starts[k + 1]]
                for entry in range(len(states)):
                    row[states[entry]] += rate * chances[entry]
        row[i] = leaving[i] = 0.0
        for entry in range(starts[i], starts[i + 1]):
            leaving[i] += row[later[entry]]
        if leaving[i] < _UNDERFLOW and i < size - 1:
            return i, row
        for entry in range(starts[i], starts[i + 1]):
            onward[entry], row[later[entry]] = row[later[entry]] / leaving[i], 0.0
    return -1, _restore(starts, later, inward, leaving)


@njit(cache=True, nogil=True)
def _restore(starts: NDArray[np.int64], later: NDArray[np.uint32], inward: Floats, leaving: Floats) -> Floats:
    """Put the states back, last first. Exponents are kept apart, so that no valley underflows."""
    size, nothing = len(leaving), -(2**30)
    fractions, exponents = np.ones(size), np.zeros(size, np.int64)
    for k in range(size - 2, -1, -1):
        largest, flow = nothing, 0.0
        for entry in range(starts[k], starts[k + 1]):
            if inward[entry]:
                largest = max(largest, exponents[later[entry]])
        for entry in range(starts[k], starts[k + 1]):
            if inward[entry]:
                flow += math.ldexp(inward[entry] * fractions[later[entry]], exponents[later[entry]] - largest)
        fractions[k], shift = math.frexp(flow / leaving[k])
        exponents[k] = largest + shift if flow else nothing
    largest = exponents.max()
    return np.array([math.ldexp(fractions[k], exponents[k] - largest) for k in range(size)])
