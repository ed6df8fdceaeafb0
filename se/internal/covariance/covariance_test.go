package covariance

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// If the later input holds all that the earlier one does, the covariance of the errors is the later MSE.
func TestNestedInputsGiveTheLaterMSE(t *testing.T) {
	for _, signal := range []*prior.Prior{prior.Laplace(), prior.Rademacher()} {
		integrator, err := New(&model.Model{Prior: signal, Nodes: []model.Node{{Delta: 1}}}, 0)
		if err != nil {
			t.Fatal(err)
		}
		pass := func(noise float64) InnerPass {
			split, err := signal.MMSE(1 / noise)
			if err != nil {
				t.Fatal(err)
			}
			return InnerPass{Input: denoise.Input{Gain: 1, Noise: noise, Claimed: noise}, MSE: split.MMSE}
		}
		for _, noise := range []float64{0.01, 0.05, 0.4} {
			early, late := pass(3*noise), pass(noise)
			entry := Entry{Matrix: mat.NewSymDense(2, nil), T: 1}
			integrator.NeedError(entry, early, late, noise)
			if err := integrator.Run(t.Context()); err != nil {
				t.Fatal(err)
			}
			if got := entry.Matrix.At(0, 1); math.Abs(got-late.MSE) > 1e-10*late.MSE+1e-13*math.Sqrt(early.MSE*late.MSE) {
				t.Errorf("noise %g: the covariance is %.15g, want %.15g", noise, got, late.MSE)
			}
		}
	}
}
