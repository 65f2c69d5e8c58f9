"""The classes of a directed graph from which there is no way out."""

from collections.abc import Iterable, Sequence

from sympy.utilities.iterables import strongly_connected_components

# Below this many nodes, importing SciPy takes longer than it saves.
_FEW_NODES = 20_000


def closed_classes(
    size: int, sources: Sequence[int], targets: Sequence[int], core: Iterable[int] | None = None
) -> list[list[int]]:
    """The strongly connected classes that meet the core, and lead to no other class that does.

    The core is every node by default. A part of an endless graph has false dead ends at its rim,
    which a core that keeps clear of the rim leaves out.
    """
    label = _components(size, sources, targets)
    entered_from: dict[int, set[int]] = {}
    for source, target in zip(sources, targets, strict=True):
        if label[source] != label[target]:
            entered_from.setdefault(label[target], set()).add(label[source])
    candidates = set(label) if core is None else {label[node] for node in core}
    waiting = list(candidates)
    while waiting:
        earlier = entered_from.pop(waiting.pop(), set())
        candidates -= earlier
        waiting += earlier
    members: dict[int, list[int]] = {}
    for node in range(size):
        if label[node] in candidates:
            members.setdefault(label[node], []).append(node)
    return list(members.values())


def _components(size: int, sources: Sequence[int], targets: Sequence[int]) -> list[int]:
    if size > _FEW_NODES:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        edges = coo_array(([True] * len(sources), (sources, targets)), shape=(size, size))
        return connected_components(edges, connection="strong")[1].tolist()
    found = strongly_connected_components((range(size), zip(sources, targets, strict=True)))
    label = {node: number for number, component in enumerate(found) for node in component}
    return [label[node] for node in range(size)]
