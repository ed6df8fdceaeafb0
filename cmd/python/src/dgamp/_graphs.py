"""NetworkX graphs as the command reads them. Nodes keep the graph's own order, that of ``list(graph)``."""

from .typing import Graph


def node_link(graph: Graph) -> dict[str, object]:
    """Return node-link JSON in which each node is its place, from 1. Attributes and weights are left out."""
    places = {label: place for place, label in enumerate(graph.nodes(), start=1)}
    return {
        "directed": graph.is_directed(),
        "nodes": [{"id": place} for place in places.values()],
        "links": [{"source": places[source], "target": places[target]} for source, target in graph.edges()],
    }


def node_names(graph: Graph) -> list[str] | None:
    """Return the labels as distinct texts, or None if they only count the nodes from 0 or from 1."""
    labels = list(graph.nodes())
    if any(labels == list(range(first, first + len(labels))) for first in (0, 1)):
        return None
    names = [str(label) for label in labels]
    if all(names) and len(set(names)) == len(names):
        return names
    return [repr(label) for label in labels]
