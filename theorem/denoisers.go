package theorem

import (
	"context"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
)

// identityTolerance is for two integrals that are each good to 1e-11, with room
// for what rounding adds at 120 dB.
const identityTolerance = 1e-8

// eachState calls visit for every distinct state in which a node moves, up to
// the last that the costly claims cover.
func (e *Evidence) eachState(ctx context.Context, visit func(l, t int, node se.Node, state se.State) error) error {
	states, err := e.resolved(ctx)
	if err != nil {
		return err
	}
	type identity struct {
		kind       int
		mse, noise float32
	}
	_, kindOf := e.Model.Kinds()
	seen, period := map[identity]bool{}, e.Model.Period()
	for t := range states {
		for l, state := range states[t] {
			id := identity{kindOf[l%len(kindOf)], float32(state.MSE), float32(state.Input.Noise)}
			if seen[id] || !e.Model.Moves(l, t%period) || state.XiOut == 0 {
				continue
			}
			seen[id] = true
			if err := visit(l, t, e.Model.Node(l), state); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// opaque hides that a denoiser is Bayes-optimal, so that the recursion takes no shortcut.
type opaque struct{ se.Denoiser }

func testConsistency(ctx context.Context, e *Evidence, tally *Tally) error {
	err := e.eachState(ctx, func(l, t int, node se.Node, state se.State) error {
		moments, err := channel.Expect(node.Channel, node.NoiseVariance, e.Model.Project(node, state.Estimate))
		if err != nil {
			return err
		}
		tally.Equal(Witness{"ζ, beside ξ_out,", l, t, t, moments.Response, moments.Slope}, identityTolerance)
		tally.Equal(Witness{"E[M²], beside ξ_out,", l, t, t, moments.Power, moments.Slope}, identityTolerance)
		next, err := e.Model.Denoise(state.Input)
		if next.MSE > 1e-250 {
			tally.Equal(Witness{"the MSE behind v, beside the true one,", l, t + 1, t + 1, next.Claimed, next.MSE}, identityTolerance)
		}
		return err
	})
	if err != nil {
		return err
	}
	// The general recursion sums η̄, σ̄² and Σ̄ from separate integrals. It starts
	// each iteration from the same estimates, so errors do not build up.
	states, err := e.resolved(ctx)
	if err != nil {
		return err
	}
	general := e.Model
	general.Denoiser = opaque{general.InnerDenoiser()}
	r, err := se.NewRecursion(general, se.Uninformed)
	if err != nil {
		return err
	}
	for t := range states {
		for l, state := range states[t] {
			r.Impose(l, state.Estimate)
		}
		got, err := r.Step()
		if err != nil {
			return err
		}
		for l, state := range got {
			tally.Equal(Witness{"the true amplitude, as a share of η,", l, t, t, state.Input.Gain, 1}, identityTolerance)
			tally.Equal(Witness{"σ², beside the true Σ, over the squared amplitude,", l, t, t, state.Input.Claimed, state.Input.Noise}, identityTolerance)
		}
	}
	return ctx.Err()
}

// testOuterOptimal tries the Bayes-optimal outer denoiser and six rivals, which
// are told a wrong variance or a rescaled θ.
func testOuterOptimal(ctx context.Context, e *Evidence, tally *Tally) error {
	tally.Note("tested against six rival denoisers at each state")
	return e.eachState(ctx, func(l, t int, node se.Node, state se.State) error {
		best := e.Model.Project(node, state.Estimate)
		rivals := []channel.Estimate{best}
		for _, factor := range []float64{0.25, 0.9, 1.1, 4} {
			rival := best
			rival.Variance, rival.Noise = factor*best.Variance, factor*best.Noise
			rivals = append(rivals, rival)
		}
		for _, side := range []float64{-0.5, 0.5} {
			stretch, rival := side*math.Sqrt(min((best.Error+best.Noise)/best.Power, 1)), best
			rival.Power *= (1 + stretch) * (1 + stretch)
			rival.Error += stretch * stretch * best.Power
			rival.Bias = (1 + stretch) * stretch * best.Power
			rivals = append(rivals, rival)
		}
		// The bound is the mean slope of the Bayes-optimal denoiser. Its mean
		// square would bound any denoiser's rivals, optimal or not.
		bound := 0.0
		for i, rival := range rivals {
			m, err := channel.Expect(node.Channel, node.NoiseVariance, rival)
			if err != nil {
				return err
			}
			if ratio := m.Response / m.Power * m.Response; i == 0 {
				bound = m.Slope
				tally.Equal(Witness{"the Bayes-optimal ζ²/E[M²]", l, t, t, ratio, bound}, identityTolerance)
			} else {
				tally.AtMost(Witness{"a rival's ζ²/E[M²]", l, t, t, ratio, bound}, identityTolerance)
			}
		}
		return nil
	})
}
