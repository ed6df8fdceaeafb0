package fixedpoint

import (
	"context"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/link"
)

// RoundingLoss returns the dB by which a model's links of few bits raise the worst node's MSE, given
// the one at which its recursion has converged from the uninformed start. It is 0 if the rounding
// noise has died out, and +Inf if exact links would give an MSE of 0.
func RoundingLoss(ctx context.Context, m se.Model, mse float64) (float64, error) {
	if !m.Quantizes() {
		return 0, nil
	}
	m.Links = link.Format{}
	landscape, err := new(Solver).Outline(ctx, m)
	if err != nil {
		return 0, err
	}
	exact, _ := landscape.Reached() // Bayes-optimal denoisers always reach one
	// A slow run stops some tolerances short of its limit, and an MSE that falls
	// exponentially with the SNR magnifies that by its logarithm.
	allowed := 100 * engine.RoundedTolerance * mse * max(1, math.Log(m.Prior.Variance()/mse))
	if mse == 0 || mse-exact.MSE <= allowed {
		return 0, nil
	}
	return se.Decibels(mse / exact.MSE), nil
}
