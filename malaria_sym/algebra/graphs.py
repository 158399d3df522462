"""Directed graphs as {node: successors}. Nothing recurses, so chains may be any length."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def strong_components(graph: Mapping[N, Iterable[N]]) -> list[list[N]]:
    """Tarjan's components, each after those it points to, in the graph's own order otherwise."""
    rank = {node: place for place, node in enumerate(graph)}
    index: dict[N, int] = {}
    low: dict[N, int] = {}
    done: set[N] = set()
    stack: list[N] = []
    components = []
    path = []

    def enter(node: N) -> None:
        index[node] = low[node] = len(index)
        stack.append(node)
        path.append(
            (node, iter(sorted((n for n in graph[node] if n in rank), key=rank.__getitem__)))
        )

    for root in graph:
        if root not in index:
            enter(root)
        while path:
            node, successors = path[-1]
            for successor in successors:
                if successor not in index:
                    enter(successor)
                    break
                if successor not in done:
                    low[node] = min(low[node], index[successor])
            else:
                path.pop()
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                if low[node] == index[node]:
                    component = [stack.pop()]
                    while component[-1] != node:
                        component.append(stack.pop())
                    done.update(component)
                    components.append(sorted(component, key=rank.__getitem__))
    return components


def connected_components(nodes: Iterable[N], edges: Iterable[tuple[N, N]]) -> list[list[N]]:
    """Components when direction is ignored."""
    graph: dict[N, list[N]] = {node: [] for node in nodes}
    for first, second in edges:
        graph[first].append(second)
        graph[second].append(first)
    return strong_components(graph)


def reachable(graph: Mapping[N, Iterable[N]], starts: Iterable[N]) -> set[N]:
    """The starts and all that they lead to."""
    seen = set(starts)
    pending = list(seen)
    while pending:
        fresh = [node for node in graph.get(pending.pop(), ()) if node not in seen]
        seen.update(fresh)
        pending.extend(fresh)
    return seen


def cyclic_classes(graph: Mapping[N, Iterable[N]]) -> list[list[N]]:
    """The classes of a strongly connected graph such that each edge leads to the next class."""
    queue = [next(iter(graph))]
    depth = {queue[0]: 0}
    period = 0
    for node in queue:
        for successor in graph[node]:
            if successor not in depth:
                depth[successor] = depth[node] + 1
                queue.append(successor)
            period = math.gcd(period, depth[node] + 1 - depth[successor])
    period = period or 1
    return [[node for node in graph if depth[node] % period == turn] for turn in range(period)]
