package cli_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/input/arrayfile"
)

func variable(t *testing.T, reference string) arrayfile.Array {
	t.Helper()
	a, err := arrayfile.ReadMatrix(reference)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func TestMATResultHasTheColumns(t *testing.T) {
	scratch(t)
	for line, columns := range map[string][]string{
		"sweep --vary delta=0.1:1:40 --vary snr-db=10:30:40": {"delta", "snr-db", "mse"},
		"covariance --preset fig3 --iters 2":                 {"tau", "cov"},
	} {
		succeed(t, line+" -o result.mat")
		rows := records(t, line)
		for _, column := range columns {
			got := variable(t, "result.mat:"+strings.ReplaceAll(column, "-", "_"))
			if !slices.EqualFunc(got.Data, rows, func(x float64, r record) bool { return x == r.number(column) }) {
				t.Errorf("%s: %s differs from the CSV's", line, column)
			}
		}
	}
	succeed(t, "covariance --preset fig3 --iters 2 --node 2 -o cov.npy")
	succeed(t, "covariance --preset fig3 --iters 2 --node 2 --format mat -o cov")
	if !slices.Equal(variable(t, "cov:array").Data, variable(t, "cov.npy").Data) {
		t.Error("the array differs from the .npy file's")
	}
	expect(t, "sweep --vary delta=0.1:1:3000 --vary snr-db=10:30:3000 -o large.mat", 2, "at most 4000000 rows", ".csv")
	expect(t, "evolve --delta 1 --format mat", 2, "-o FILE.mat")
}

func TestVariablesInFlagsAndScenarios(t *testing.T) {
	problem := read(t, filepath.Join(root, "cmd/internal/input/arrayfile/testdata/variables/octave-v7.mat"))
	network := read(t, filepath.Join(root, "cmd/internal/input/graphfile/testdata/graph/scipy.mat"))
	scratch(t)
	if err := os.Mkdir("data", 0o700); err != nil {
		t.Fatal(err)
	}
	write(t, "data/p.mat", problem)
	write(t, "data/g.mat", network)
	write(t, "data/run.toml", "network = 'file:g.mat:A'\nensemble = 'file:p.mat:nodes(2).A'\niters = 1\n")
	write(t, "data/recover.toml", "matrix = 'p.mat:s.inner.A'\nmeasurements = 'p.mat'\n")
	expect(t, "evolve --scenario data/run.toml", 0, "g.mat:A has 5 nodes", "nodes(2).A is a 2 × 3 matrix")
	expect(t, "evolve --scenario data/run.toml -o data/g.mat", 2, "both read and written")
	expect(t, "evolve --scenario data/run.toml -o data/p.mat", 2, "both read and written")
	expect(t, "recover --scenario data/recover.toml -o data/p.mat", 2, "both read and written")
	expect(t, "recover --matrix data/p.mat --measurements data/p.mat", 2, "A (2×3), Z (2×3)", "FILE:A")
}

func TestAFileThatDeclaresDirections(t *testing.T) {
	scratch(t)
	const arcs = "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] "
	write(t, "path.gml", arcs+"]")
	write(t, "cycle.gml", arcs+"edge [ source 3 target 1 ] ]")
	const evolve = "evolve --delta 1 --iters 1 --protocol tracking --format json --network file:"
	if result := expect(t, evolve+"cycle.gml", 0, "kept the directions"); !strings.Contains(result, "arcs:1-2,2-3,3-1") {
		t.Errorf("the cycle gave %s", result)
	}
	expect(t, evolve+"path.gml", 2, "--directed=false")
	expect(t, evolve+"path.gml --directed=false", 0, "2 edges")
}
