"""Runs dgamp on files that SciPy and NetworkX wrote, and loads its MAT-files in SciPy."""
import json
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Callable

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse


def dgamp(line: str) -> None:
    done = subprocess.run(["dgamp", *line.split()], capture_output=True, text=True)
    assert done.returncode == 0, f"dgamp {line}: {done.stderr}"


def estimate(matrix: str, measurements: str) -> bytes:
    dgamp(f"recover --matrix {matrix} --measurements {measurements} --prior gauss --snr-db 20 -o x.npy")
    return Path("x.npy").read_bytes()


def check_arrays() -> None:
    rng = np.random.default_rng(1)
    a = (rng.random((600, 300)) < 0.5) * rng.standard_normal((600, 300)) / np.sqrt(300)
    x = rng.standard_normal(300)
    y = a @ x + 0.1 * rng.standard_normal(600)
    np.save("a.npy", a)
    np.save("y.npy", y)
    variables = {"A": a, "x": x, "y": y}
    sparse = {**variables, "A": scipy.sparse.csc_matrix(a)}
    np.savez("stored.npz", **variables)
    np.savez_compressed("deflated.npz", **variables)
    scipy.io.savemat("v4.mat", variables, format="4")
    scipy.io.savemat("v4-sparse.mat", sparse, format="4")
    scipy.io.savemat("v6.mat", variables)
    scipy.io.savemat("v7.mat", {"problem": sparse}, do_compression=True)
    for layout in ["csr", "csc", "coo"]:
        scipy.sparse.save_npz(f"{layout}.npz", scipy.sparse.coo_matrix(a).asformat(layout))
    scipy.io.mmwrite("array.mtx", a, precision=17)
    scipy.io.mmwrite("coordinate.mtx", scipy.sparse.coo_matrix(a), precision=17)

    expected = estimate("a.npy", "y.npy")
    for file in ["stored.npz", "deflated.npz", "v4.mat", "v4-sparse.mat", "v6.mat", "v7.mat"]:
        assert estimate(file, file) == expected, file
    for file in ["csr.npz", "csc.npz", "coo.npz", "array.mtx", "coordinate.mtx", "v7.mat:problem.A"]:
        assert estimate(file, "v6.mat:y") == expected, file
    print("MAT-files, .npz and Matrix Market give the estimate that .npy does")


def write_node_link(graph: nx.Graph, path: str) -> None:
    Path(path).write_text(json.dumps(nx.node_link_data(graph)))


def write_gml(graph: nx.Graph, path: str) -> None:
    nx.write_gml(nx.relabel_nodes(graph, str), path)


def write_bare_edges(graph: nx.Graph, path: str) -> None:
    nx.write_edgelist(graph, path, data=False)


def read_back(path: str, flags: str, labels: list[str]) -> nx.Graph:
    """Returns the graph that dgamp records. Unnamed nodes get the labels."""
    dgamp(f"evolve --network file:{path} {flags} --protocol tracking --delta 1 --iters 1 -o result.json")
    scenario = json.loads(Path("result.json").read_text())["scenario"]
    kind, pairs = scenario["network"].split(":")
    names = scenario.get("node-name", labels)
    graph = nx.DiGraph() if kind == "arcs" else nx.Graph()
    graph.add_edges_from([names[int(end) - 1] for end in pair.split("-")] for pair in pairs.split(","))
    return graph


def check_network(graph: nx.Graph) -> None:
    expected = nx.relabel_nodes(graph, str)
    nx.set_edge_attributes(expected, 1, "weight")
    declaring: list[Callable[[nx.Graph, str], None]] = [nx.write_graphml, write_gml, write_node_link]
    lists = [nx.write_adjlist, nx.write_multiline_adjlist, nx.write_edgelist, write_bare_edges]
    flags = "--directed" if graph.is_directed() else ""

    def check(path: str, flags: str) -> None:
        found = read_back(path, flags, list(expected))
        assert found.is_directed() == graph.is_directed(), path
        assert set(found) == set(expected) and len(found.edges) == len(expected.edges), path
        assert all(found.has_edge(*edge) for edge in expected.edges), path

    for write in declaring + lists:
        write(graph, write.__name__)
        check(write.__name__, "" if write in declaring else flags)
    adjacency = scipy.sparse.csr_matrix(nx.to_numpy_array(expected))
    scipy.sparse.save_npz("adjacency.npz", adjacency)
    scipy.io.savemat("adjacency.mat", {"A": adjacency, "full": adjacency.toarray() > 0})
    scipy.io.mmwrite("adjacency.mtx", adjacency)
    for path in ["adjacency.npz", "adjacency.mat:A", "adjacency.mat:full", "adjacency.mtx"]:
        check(path, flags)


def check_networks() -> None:
    one_way = nx.cycle_graph(7, nx.DiGraph)
    one_way.add_edges_from([(0, 3), (3, 2)])
    cities = nx.relabel_nodes(nx.star_graph(3), dict(enumerate(["Köln", "a&b", "中文", "x<y"])))
    for graph in [nx.karate_club_graph(), nx.grid_2d_graph(3, 4), nx.hypercube_graph(3), cities, one_way]:
        check_network(graph)
    print("the graphs that NetworkX and SciPy write come back as themselves")


def check_result(line: str) -> None:
    dgamp(f"{line} -o result.json")
    dgamp(f"{line} -o result.mat")
    expected = json.loads(Path("result.json").read_text())
    found = scipy.io.loadmat("result.mat", squeeze_me=True)

    def texts(cells: np.ndarray) -> list[str]:
        return [cell if len(cell) else "" for cell in np.atleast_1d(cells)]

    names = texts(found["about"]["columns"].item())
    for name, column in zip(names, expected["columns"], strict=True):
        cells = [row[column] for row in expected["rows"]]
        if np.asarray(found[name]).dtype.kind in "OU":
            assert texts(found[name]) == [cell or "" for cell in cells], name
        else:
            np.testing.assert_array_equal(found[name], [np.nan if cell is None else float(cell) for cell in cells])
    assert texts(found["notes"]) == expected["notes"]
    assert "".join(found["about"]["verdict"].item()) == expected.get("verdict", "")
    assert found["scenario"].dtype.names == tuple(key.replace("-", "_") for key in expected["scenario"])


def check_results() -> None:
    for line in ["evolve --delta 0.3 --snr-db inf --network chain:2 --node-name Köln --node-name inf --iters 3",
                 "fixedpoints --delta 0.2", "compare --preset fig2", "threshold --vary delta=0.05:0.5",
                 "sweep --vary prior.rho=0.1,0.2 --vary snr-db=30,inf --delta 0.3 --steps",
                 "check --preset fig3 --iters 3", "validate --delta 0.5 --n 2000 --trials 8 --iters 3",
                 "covariance --preset fig3 --iters 2"]:
        check_result(line)
    dgamp("covariance --preset fig3 --iters 2 -o cov.npy")
    np.testing.assert_array_equal(scipy.io.loadmat("result.mat")["array"], np.load("cov.npy").transpose(1, 2, 0))
    print("SciPy finds in a MAT-file what the JSON result holds")


with tempfile.TemporaryDirectory() as directory:
    os.chdir(directory)
    check_arrays()
    check_networks()
    check_results()
