package phase_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

var sparse, _ = prior.BernoulliGaussian(0.1)

func model(delta, snrDB float64) (se.Model, error) {
	return se.Model{Prior: sparse, Nodes: []se.Node{{Delta: delta, NoiseVariance: se.NoiseVariance(snrDB)}}}, nil
}

// The phases change at the reference thresholds for 30 dB, and a bad cell keeps its place.
func TestConcurrentSweepKeepsOrder(t *testing.T) {
	next := 0
	err := phase.Sweep{Count: 3000, Workers: 4, Model: func(_ context.Context, i int, m *se.Model) (err error) {
		*m, err = model(float64(i)/1e4, 30)
		return err
	}}.Run(t.Context(), func(i int, cell phase.Cell) error {
		want := phase.Unique
		switch {
		case i == 0:
			want = phase.Unknown
		case i > 1475 && i <= 1764:
			want = phase.Impossible
		case i > 1764 && i <= 2078:
			want = phase.Hard
		}
		if i != next || cell.Phase != want || (cell.Err != nil) != (i == 0) {
			return fmt.Errorf("cell %d came as number %d: %+v", i, next, cell)
		}
		next++
		return nil
	})
	if err != nil || next != 3000 {
		t.Error(next, err)
	}
}

func TestEmitStopsTheSweep(t *testing.T) {
	stop := errors.New("stop")
	err := phase.Sweep{Count: 1e9, Model: func(_ context.Context, _ int, m *se.Model) (err error) {
		*m, err = model(0.3, 30)
		return err
	}}.Run(t.Context(), func(int, phase.Cell) error { return stop })
	if !errors.Is(err, stop) {
		t.Error(err)
	}
}

func TestBoundariesMeetAtTheCusp(t *testing.T) {
	lines, err := phase.Boundaries(t.Context(), model, 0.05, 1, []float64{0, 10, 20, 30})
	if err != nil || len(lines) != 3 || lines[2].Kind != fixedpoint.Algorithmic {
		t.Fatal(lines, err)
	}
	if gap := lines[2].X[0] - lines[0].X[0]; !(gap > 0 && gap < 2e-3) || lines[0].Y[0] != lines[2].Y[0] {
		t.Errorf("the lines start %g apart, at %v dB", gap, lines[0].Y[0])
	}
}

func ExampleSweep() {
	signal, _ := prior.BernoulliGaussian(0.1)
	deltas := []float64{0.16, 0.2, 0.3}
	sweep := phase.Sweep{Count: len(deltas), Model: func(_ context.Context, i int, m *se.Model) error {
		*m = se.Model{Prior: signal, Nodes: []se.Node{{Delta: deltas[i], NoiseVariance: 1e-3}}}
		return nil
	}}
	_ = sweep.Run(context.Background(), func(i int, cell phase.Cell) error {
		fmt.Println(deltas[i], cell.Phase)
		return cell.Err
	})
	// Output:
	// 0.16 impossible
	// 0.2 hard
	// 0.3 unique
}
