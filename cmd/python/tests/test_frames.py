"""Results: their columns, types, digits and attributes."""

import json
import math
import subprocess

import numpy as np
import pandas as pd
import pytest

import dgamp

SAME_AS_COMMAND = {
    "evolve --network chain:4 --node-delta 0.1,0.2 --snr-db 30,inf --iters 20 -T 2,1 -J 2": dict(
        network="chain:4", node_delta=[0.1, 0.2], snr_db=(30, math.inf), iters=np.int64(20), T=np.array([2, 1]), J=2
    ),
    "evolve --network ring:4 --protocol tracking --blend off --delta 0.6 --iters 3": dict(
        network="ring:4", protocol="tracking", blend=False, delta=np.array(0.6), iters=3
    ),
    "evolve --network chain:2 --delta 1 --iters 2 --channel quantize:bits=2,step=1 --channel sign": dict(
        network="chain:2", delta=1, iters=2, channel=["quantize:bits=2,step=1", "sign"]
    ),
    "compare --preset fig3": dict(preset="fig3"),
    "fixedpoints --delta 0.2 --errors": dict(delta=0.2, errors=True),
    "threshold --vary delta=0.05:1": dict(vary={"delta": (0.05, 1)}),
    "threshold --vary delta=0.05:1 --vary snr-db=30,40": dict(vary={"delta": [0.05, 1], "snr_db": np.array([30, 40])}),
    "sweep --delta 0.5 --network chain:2 --vary protocol=cp,naive --vary nodes=2,3": dict(
        delta=0.5, network="chain:2", vary={"protocol": ["cp", "naive"], "nodes": [2, 3]}
    ),
    "sweep --delta 0.5 --vary snr-db=10,inf --vary prior.rho=0.1:0.2:3 --steps": dict(
        delta=0.5, vary={"snr_db": [10, np.inf], "prior.rho": "0.1:0.2:3"}, steps=True
    ),
    "covariance --preset fig2 --iters 2 --node 1,3": dict(preset="fig2", iters=2, node=[1, 3]),
    "check --preset fig3 --iters 3 --claims monotone-mse": dict(preset="fig3", iters=3, claims=["monotone-mse"]),
    "validate --delta 0.5 --n 300,400 --trials 3 --iters 2 --seed 18446744073709551615 --errors": dict(
        delta=0.5, n=[300, 400], trials=3, iters=2, seed=2**64 - 1, errors=True
    ),
    "validate --delta 0.5 --n 300 --trials 2 --iters 1 --across snr-db=10,20": dict(
        delta=0.5, n=300, trials=2, iters=1, across={"snr_db": [10, 20]}
    ),
    "figure --number 2 --trials 1": dict(number=2, trials=1),
}


def cells(frame):
    return {name: [None if pd.isna(cell) else cell for cell in column] for name, column in frame.items()}


@pytest.mark.filterwarnings("ignore::dgamp.ResultWarning")
@pytest.mark.parametrize("line", SAME_AS_COMMAND)
def test_every_cell_is_the_csvs(line, csv):
    frame = getattr(dgamp, line.split()[0])(**SAME_AS_COMMAND[line])
    expected = csv(line)
    assert list(frame) == list(expected)
    assert cells(frame) == cells(expected)


def test_types_follow_the_column_and_not_its_values():
    frame = dgamp.sweep(network="chain:2", vary={"delta": [1, 2], "snr_db": [20, math.inf], "T": range(1, 3)})
    assert frame.dtypes.astype(str).to_dict() == {
        "delta": "float64", "snr-db": "float64", "T": "int64",
        "mse": "float64", "mmse": "float64", "phase": "object", "status": "object",
    }
    assert frame["snr-db"].max() == math.inf
    assert dgamp.fixedpoints(delta=0.2)["stable"].dtype == bool


def test_missing_values_keep_the_columns_type():
    frame = dgamp.check(preset="fig3", protocol="weighted", iters=3, claims="monotone-mse")
    assert frame[["node", "got", "witness"]].isna().all(axis=None)
    assert list(frame.dtypes[["node", "got", "witness"]].astype(str)) == ["Int64", "float64", "object"]
    naive = dgamp.fixedpoints(preset="fig2", protocol="naive")
    assert naive["optimal"].dtype == "boolean" and naive["optimal"].isna().all()


def test_no_rows():
    frame = dgamp.threshold(prior="gauss", vary={"delta": (0.1, 1)})
    assert frame.empty and frame["value"].dtype == float and frame["kind"].dtype == object


def test_names_stay_text():
    frame = dgamp.evolve(network="chain:2", node_name=["inf", "-inf"], delta=1, iters=0)
    assert list(frame["name"]) == ["inf", "-inf"]


def test_attributes_are_the_json_results(command):
    frame = dgamp.check(preset="fig3", protocol="weighted", iters=3, claims="monotone-mse")
    line = "check --preset fig3 --protocol weighted --iters 3 --claims monotone-mse --format json"
    result = json.loads(command(line))
    assert result["notes"] and result["verdict"] == "holds"
    for key in ["scenario", "notes", "verdict", "command", "program_version"]:
        assert frame.attrs[key] == result[key]
    assert dgamp.evolve(delta=0.5).attrs["summary"]["status"] == "converged"


def test_a_scenario_reproduces_its_result_and_keywords_override_it():
    first = dgamp.evolve(network="star:3", node_name=["a", "b", "c"], delta=0.5, snr_db=[20, math.inf], iters=4)
    scenario = first.attrs["scenario"]
    assert dgamp.evolve(scenario=scenario).equals(first)
    assert dgamp.evolve(scenario=scenario, iters=2).equals(first[first.t <= 2])


def test_output_writes_a_file_as_well(command, tmp_path):
    frame = dgamp.sweep(vary={"delta": [0.25, 0.5]}, output=tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == command("sweep --vary delta=0.25,0.5 --format csv")
    assert len(frame) == 2


@pytest.mark.parametrize("export", [dict(output="out.csv"), dict(output="out.mat"), dict(format="latex", short=True)])
def test_an_export_runs_the_command_once(monkeypatch, export):
    want = dgamp.evolve(preset="fig3", iters=3)
    started = []
    start = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda line, **options: started.append(line) or start(line, **options))
    frame = dgamp.evolve(preset="fig3", iters=3, **export)
    assert len(started) == 1
    assert frame.equals(want) and frame.attrs["notes"] == want.attrs["notes"]
    assert frame.attrs["messages"] == want.attrs["messages"]


def test_format_gives_the_text(command):
    frame = dgamp.fixedpoints(delta=0.2, format="latex", short=True)
    assert frame.attrs["text"] == command("fixedpoints --delta 0.2 --format latex --short")
    assert len(frame) == 3


def test_shards_merge_into_the_whole(tmp_path):
    vary = {"delta": np.linspace(0.3, 1, 9)}
    parts = [tmp_path / "1.ckpt", "-2.ckpt"]
    for shard, part in enumerate(parts, start=1):
        assert dgamp.sweep(vary=vary, shard=(shard, 2), checkpoint=part).empty
    whole = dgamp.sweep(vary=vary)
    assert dgamp.merge(*parts).equals(whole) and dgamp.merge(parts).equals(whole)


def test_formula_parameters_may_be_a_dict():
    typed = dgamp.sweep(channel="labels:p=sigmoid(my_gain*s+b)", let={"b": 0}, delta=2, vary={"my_gain": [2, 4]})
    built_in = dgamp.sweep(channel="logistic", delta=2, vary={"gain": [2, 4]})
    assert list(typed["my_gain"]) == [2, 4]
    assert list(typed["mse"]) == pytest.approx(list(built_in["mse"]), rel=1e-9)


def test_model_gives_its_curves():
    frame = dgamp.model(prior="density:p=abs(x)<1")
    assert frame[frame["curve"] == "density"]["value"].max() == pytest.approx(0.5)
