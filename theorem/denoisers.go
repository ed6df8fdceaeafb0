package theorem

import (
	"context"
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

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
	seen := map[identity]bool{}
	period := e.Model.Period()
	for t := range states {
		for l, state := range states[t] {
			id := identity{kind: kindOf[l%len(kindOf)], mse: float32(state.MSE), noise: float32(state.Input.Noise)}
			if seen[id] || !e.Model.Moves(l, t%period) || state.XiOut == 0 {
				continue
			}
			seen[id] = true
			node := e.Model.Node(l)
			node.Channel = e.Model.EquivalentChannel(node)
			if err := visit(l, t, node, state); err != nil {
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

func (o opaque) Reduce(form prior.Form) (se.Denoiser, bool) {
	if d, ok := o.Denoiser.(se.ComplexDenoiser); ok {
		return d.Reduce(form)
	}
	return nil, false
}

// equalAt records an identity that holds at one node and iteration.
func (t *Tally) equalAt(quantity, against string, node, iteration int, got, want float64) {
	t.Equal(Witness{Quantity: at(quantity, iteration), Against: at(against, iteration), Node: node, Tau: iteration, T: iteration, Got: got, Want: want}, identityTolerance)
}

// leastResolvedMSE is where the terms of an MSE's integral begin to underflow.
const leastResolvedMSE = 1e-250

func testConsistency(ctx context.Context, e *Evidence, tally *Tally) error {
	err := e.eachState(ctx, func(l, t int, node se.Node, state se.State) error {
		moments, err := channel.Expect(node.Channel, node.NoiseVariance, e.Model.Project(node, state.Estimate))
		if err != nil {
			return err
		}
		tally.equalAt("ζ", "ξ_out", l, t, moments.Response, moments.Slope)
		tally.equalAt("E[M²]", "ξ_out", l, t, moments.Power, moments.Slope)
		next, err := e.Model.Denoise(state.Input)
		if next.MSE > leastResolvedMSE {
			tally.equalAt("the assumed mse", "the true mse", l, t+1, next.Claimed, next.MSE)
		}
		return err
	})
	if err != nil {
		return err
	}
	return testConsistentInputs(ctx, e, tally)
}

// testConsistentInputs runs the general recursion, which sums η̄, σ̄² and Σ̄ from
// separate integrals. It starts each iteration from the same estimates, so
// errors do not build up.
func testConsistentInputs(ctx context.Context, e *Evidence, tally *Tally) error {
	states, err := e.resolved(ctx)
	if err != nil {
		return err
	}
	general := e.Model
	if !general.Traits().AnyDenoiser { // it has no general recursion, so the estimates' messages are pooled
		general = centralized(general)
	}
	general.Denoiser = opaque{Denoiser: general.InnerDenoiser()}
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
			tally.equalAt("the true gain", "the assumed gain", l, t, state.Input.Gain, 1)
			tally.equalAt("the assumed noise", "the true noise", l, t, state.Input.Claimed, state.Input.Noise)
		}
	}
	return ctx.Err()
}

// testOuterOptimal tries the Bayes-optimal outer denoiser and some mismatched ones.
func testOuterOptimal(ctx context.Context, e *Evidence, tally *Tally) error {
	tally.Note("tested against six other denoisers at each state")
	return e.eachState(ctx, func(l, t int, node se.Node, state se.State) error {
		best := e.Model.Project(node, state.Estimate)
		if e.Model.Traits().OwnEstimateOfZ {
			best.Power = max(best.Power+best.Error-state.Variance, 0)
			best.Error, best.Variance = state.Variance, state.Variance
		}
		moments, err := channel.Expect(node.Channel, node.NoiseVariance, best)
		if err != nil {
			return err
		}
		// The bound is the mean slope of the Bayes-optimal denoiser. Its mean
		// square would bound the others whether or not this one were optimal.
		bound := moments.Slope
		tally.equalAt("the Bayes-optimal ζ²/E[M²]", "ξ_out", l, t, efficiency(moments), bound)
		for _, mismatch := range mismatchesOf(best) {
			moments, err := channel.Expect(node.Channel, node.NoiseVariance, mismatch)
			if err != nil {
				return err
			}
			w := Witness{Quantity: at("a mismatched denoiser's ζ²/E[M²]", t), Against: "the bound", Node: l, Tau: t, T: t, Got: efficiency(moments), Want: bound}
			tally.AtMost(w, identityTolerance)
		}
		return nil
	})
}

// efficiency is ζ²/E[M²], in an order that cannot overflow.
func efficiency(m channel.Moments) float64 { return m.Response / m.Power * m.Response }

// The mismatched outer denoisers that the Bayes-optimal one is held against, near it and far from it.
var (
	// wrongVariances multiply the variances that a mismatch is told.
	wrongVariances = []float64{0.25, 0.9, 1.1, 4}
	// wrongScales move a mismatch's θ by so many standard deviations of its error.
	wrongScales = []float64{-0.5, 0.5}
)

func mismatchesOf(best channel.Estimate) (mismatches []channel.Estimate) {
	for _, factor := range wrongVariances {
		mismatch := best
		mismatch.Variance *= factor
		mismatch.Noise *= factor
		mismatches = append(mismatches, mismatch)
	}
	relativeError := math.Sqrt(min((best.Error+best.Noise)/best.Power, 1))
	for _, scale := range wrongScales {
		stretch := scale * relativeError
		mismatch := best
		mismatch.Power *= (1 + stretch) * (1 + stretch)
		mismatch.Error += stretch * stretch * best.Power
		mismatch.Bias = (1 + stretch) * stretch * best.Power
		mismatches = append(mismatches, mismatch)
	}
	return mismatches
}
