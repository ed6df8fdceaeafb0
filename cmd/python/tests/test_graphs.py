"""NetworkX input."""

import networkx as nx
import numpy as np
import pytest

import dgamp


def start(graph, **keywords):
    return dgamp.evolve(network=graph, delta=1, iters=0, **keywords)


def test_a_graph_is_its_named_network():
    assert dgamp.compare(network=nx.cycle_graph(6), delta=0.5).equals(dgamp.compare(network="ring:6", delta=0.5))


@pytest.mark.parametrize("labels, names", [
    (["z", "hub, east", "=a"], ["z", "hub, east", "=a"]),
    ([2, 0, 1], ["2", "0", "1"]),
    ([30, 10, 20], ["30", "10", "20"]),
    ([(0, 1), frozenset(), "é\n"], ["(0, 1)", "frozenset()", "é\n"]),
    ([1, "1", ""], ["1", "'1'", "''"]),
])
def test_nodes_keep_the_graphs_order(labels, names):
    graph = nx.Graph()
    graph.add_nodes_from(labels)
    graph.add_edges_from([(labels[2], labels[1]), (labels[0], labels[2])], weight=object())
    setting = dict(node_delta=[0.1, 0.2, 0.3], iters=2)
    frame = dgamp.evolve(network=graph, **setting)
    assert list(frame[frame.t == 0]["name"]) == names
    assert frame.drop(columns="name").equals(dgamp.evolve(network="edges:1-3,2-3", **setting))


def test_given_names_win():
    assert list(start(nx.path_graph("ab"), node_name=["x", "y"])["name"]) == ["x", "y"]


def test_directions_are_kept_unless_dropped():
    cycle = nx.DiGraph([(0, 1), (1, 2), (2, 0)])
    assert start(cycle, protocol="tracking").attrs["scenario"]["network"] == "arcs:1-2,2-3,3-1"
    assert start(cycle, protocol="tracking", directed=False).attrs["scenario"]["network"] == "edges:1-2,1-3,2-3"


def test_parallel_edges_count_once():
    with pytest.warns(dgamp.CommandWarning, match="repeated edges"):
        assert start(nx.MultiGraph([(0, 1), (0, 1)])).attrs["scenario"]["network"] == "edges:1-2"


def test_one_node():
    assert start(nx.empty_graph(1)).equals(start("chain:1"))


@pytest.mark.parametrize("labels, shown", [(range(4), "3"), ("abcd", "4: d")])
def test_a_last_node_without_edges_is_not_lost(labels, shown):
    graph = nx.path_graph(labels[:3])
    graph.add_node(labels[3])
    with pytest.raises(ValueError, match=f'is not connected: no path leads from node .* to node "{shown}"'):
        start(graph)


@pytest.mark.parametrize("adjacency", [nx.to_numpy_array, nx.to_scipy_sparse_array])
def test_adjacency_matrices(adjacency):
    assert start(adjacency(nx.star_graph(3))).attrs["scenario"]["network"] == "edges:1-2,1-3,1-4"


def test_a_graph_too_large_for_a_command_line():
    names = [f"station {i}" for i in range(20_000)]
    deltas = np.linspace(1e-5, 2e-5, len(names))
    frame = dgamp.evolve(network=nx.path_graph(names), node_delta=deltas, iters=0)
    assert list(frame["name"]) == names
    assert frame.attrs["scenario"]["node-delta"] == list(deltas)
