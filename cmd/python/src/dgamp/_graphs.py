"""NetworkX graphs as the command reads them. Nodes keep the graph's own order, that of ``list(graph)``."""

from .typing import Graph


def node_link(graph: Graph) -> dict[str, object]:
    """Return node-link JSON with no attributes or weights. Messages quote its ids, so each shows its node's label."""
    names = node_names(graph)
    if names is None:
        texts = [str(label) for label in graph.nodes()]
    else:  # the command would sort ids that are all numbers
        texts = [f"{place}: {name}" for place, name in enumerate(names, start=1)]
    ids = dict(zip(graph.nodes(), texts))
    return {
        "directed": graph.is_directed(),
        "nodes": [{"id": text} for text in texts],
        "links": [{"source": ids[source], "target": ids[target]} for source, target in graph.edges()],
    }


def node_names(graph: Graph) -> list[str] | None:
    """Return the labels as distinct texts, or None if they only count the nodes from 0 or from 1."""
    names = [str(label) for label in graph.nodes()]
    if any(names == [str(first + place) for place in range(len(names))] for first in (0, 1)):
        return None
    if all(names) and len(set(names)) == len(names):
        return names
    return [repr(label) for label in graph.nodes()]
