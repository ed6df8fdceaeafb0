"""Plots, in files and in a notebook."""

import nbformat
from nbclient import NotebookClient

import dgamp


def test_a_plot_goes_to_its_file_or_to_the_result(tmp_path):
    assert "plot" not in dgamp.fixedpoints(delta=0.2, plot=tmp_path / "a.png").attrs
    assert dgamp.fixedpoints(delta=0.2, plot=True).attrs["plot"] == (tmp_path / "a.png").read_bytes()
    assert "plot" not in dgamp.fixedpoints(delta=0.2, plot=False).attrs


def test_pairs_give_a_plots_size_and_limits(command, tmp_path):
    command("evolve --delta 0.5 --plot a.png --plot-size 3.5x2 --plot-xlim 1:5 --plot-ylim :-10")
    frame = dgamp.evolve(delta=0.5, plot=True, plot_size=(3.5, 2), plot_xlim=(1, 5), plot_ylim=(None, -10))
    assert frame.attrs["plot"] == (tmp_path / "a.png").read_bytes()


def test_a_notebook_shows_new_plots_and_progress():
    sources = [
        "import dgamp; dgamp.fixedpoints(delta=0.2, plot=True, progress=False);",
        "dgamp.fixedpoints(delta=0.2, plot='a.svg', progress=False);",
        "dgamp.fixedpoints(delta=-1, plot='a.svg', progress=False);",
        "dgamp._progress._DELAY = 0; dgamp._process._REFRESH = 0.001; dgamp.sweep(vary='delta=0.1:1:5000');",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    NotebookClient(notebook, kernel_name="python3", allow_errors=True, timeout=120).execute()
    [png], [svg], [error], progress = (cell.outputs for cell in notebook.cells)
    assert "image/png" in png.data
    assert "image/svg+xml" in svg.data
    assert error.ename == "ValueError"
    assert "dgamp sweep: running" in "".join(output.text for output in progress)


def test_overlay_takes_lists_of_labels(tmp_path):
    files = [tmp_path / "low.json", tmp_path / "high.json"]
    for path, snr_db in zip(files, (10, 30)):
        dgamp.evolve(delta=0.5, snr_db=snr_db, output=path)
    picture = tmp_path / "both.svg"
    frame = dgamp.overlay(files, label=["low, 10 dB", "high"], plot=picture, plot_mse="linear", plot_xlabel="t, from 0")
    assert list(frame["label"]) == ["low, 10 dB", "high"]
    assert ">t, from 0<" in picture.read_text(encoding="utf-8")
