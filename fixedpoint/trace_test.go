package fixedpoint_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

func denoised(family fixedpoint.Family, denoiser se.Denoiser) fixedpoint.Family {
	return func(value float64) (se.Model, error) {
		m, err := family(value)
		m.Denoiser = denoiser
		return m, err
	}
}

// run returns the status and the last MSE of the plain recursion.
func run(t *testing.T, family fixedpoint.Family, value float64, start se.Start, iterations int) (se.Status, float64) {
	t.Helper()
	trajectory := must(must(se.Check(must(family(value)))).EvolveToEnd(t.Context(), start, iterations))
	return trajectory.Status, se.WorstMSE(trajectory.States[trajectory.Iterations()])
}

// Far above the signal, soft thresholding multiplies the MSE by 2·((1 + α²)·Q(α) − α·φ(α))/δ.
func TestDivergenceEndsInClosedForm(t *testing.T) {
	const alpha = 1.3
	want := (1+alpha*alpha)*math.Erfc(alpha/math.Sqrt2) - 2*alpha*math.Exp(-alpha*alpha/2)/math.Sqrt(2*math.Pi)
	family := denoised(single(prior.Gaussian(), must(channel.Outlier(0.1, 5)), 20), must(se.Soft(alpha)))
	got := must(fixedpoint.Trace(t.Context(), family, 0.01, 3))
	if len(got.Thresholds) != 0 || len(got.Ranges) != 1 {
		t.Fatalf("got %+v", got)
	}
	if r := got.Ranges[0]; r.Lo != 0.01 || !near(r.Hi, want, 1e-4) || r.Behaviour != fixedpoint.Diverges {
		t.Errorf("got %+v, want divergence up to %v", r, want)
	}
}

func TestRangesMatchTheRecursion(t *testing.T) {
	const diverges, swings = "diverges", "cycles or never settles"
	for name, c := range map[string]struct {
		family fixedpoint.Family
		want   []string
	}{
		"one bit":           {denoised(single(must(prior.BernoulliGaussian(0.135)), channel.Sign(), 50), must(se.Soft(1.22))), []string{diverges}},
		"one bit, no noise": {denoised(single(sparse, channel.Sign(), math.Inf(1)), must(se.Soft(1.45))), []string{diverges}},
		"lasso":             {denoised(single(must(prior.BernoulliGaussian(0.0568)), nil, 30), must(se.Lasso(4.01))), []string{diverges, swings}},
	} {
		got := must(fixedpoint.Trace(t.Context(), c.family, 0.05, 3)).Ranges
		if len(got) != len(c.want) {
			t.Fatalf("%s: got %+v, want %v", name, got, c.want)
		}
		for i, r := range got {
			for _, share := range []float64{0.1, 0.5, 0.8} {
				value := r.Lo + share*(r.Hi-r.Lo)
				status, _ := run(t, c.family, value, se.Uninformed, 1000)
				matches := status == se.Diverged && r.Behaviour == fixedpoint.Diverges
				if c.want[i] == swings {
					matches = (status == se.Cycling || status == se.Unfinished) && (r.Behaviour == fixedpoint.Cycles || r.Behaviour == fixedpoint.NeverSettles)
				}
				if !matches {
					t.Errorf("%s: in %+v, the recursion at %g is %v", name, r, value, status)
				}
			}
		}
		beyond := 1.03 * got[len(got)-1].Hi
		if status, mse := run(t, c.family, beyond, se.Uninformed, 300); status == se.Diverged || status == se.Cycling || mse > 10 {
			t.Errorf("%s: at %g, beyond the ranges, the recursion is %v at %g", name, beyond, status, mse)
		}
	}
}

// The informed start changes basin at the spinodal, where the solver's long steps
// alone would be off by 0.2%. At the other threshold the SNR barely jumps, but the gain does.
func TestJumpsOfClippedSoftThresholding(t *testing.T) {
	family := denoised(single(sparse, must(channel.Clip(2)), 30), must(se.Soft(1.3)))
	got := must(fixedpoint.Trace(t.Context(), family, 0.05, 1)).Thresholds
	if len(got) != 2 || got[0].Kind != fixedpoint.Spinodal || got[1].Kind != fixedpoint.Algorithmic || got[1].EasierAbove {
		t.Fatalf("got %+v", got)
	}
	_, below := run(t, family, got[0].Value-got[0].Uncertainty, se.Informed, 4000)
	_, above := run(t, family, got[0].Value+got[0].Uncertainty, se.Informed, 4000)
	if below < 1 || above > 0.5 {
		t.Errorf("beside %+v the informed start ends at %g and %g", got[0], below, above)
	}
	_, below = run(t, family, got[1].Value-2e-5, se.Uninformed, 5000)
	_, above = run(t, family, got[1].Value+1e-4, se.Uninformed, 5000)
	if below > 0.26 || above < 0.35 {
		t.Errorf("beside %+v the uninformed start ends at %g and %g", got[1], below, above)
	}
}

// broken is soft thresholding that fails where the noise is low.
type broken struct{ se.Denoiser }

type failing struct{ se.Rule }

var errBroken = errors.New("broken")

func (b broken) Tune(assumed, actual float64) se.Rule {
	if rule := b.Denoiser.Tune(assumed, actual); actual > 0.3 {
		return rule
	}
	return failing{b.Denoiser.Tune(assumed, actual)}
}

func (failing) Apply(float64) (se.Denoised, error) { return se.Denoised{}, errBroken }

func TestFailuresAreNotSilent(t *testing.T) {
	family := denoised(single(prior.Gaussian(), nil, 0), broken{must(se.Soft(1))})
	sliding := func(snrDB float64) (se.Model, error) {
		m := must(family(4))
		m.Nodes[0].NoiseVariance = se.NoiseVariance(snrDB)
		return m, nil
	}
	got := must(fixedpoint.Trace(t.Context(), sliding, 0, 20)).Ranges
	// The informed start's first input has the measurements' noise.
	if len(got) != 1 || got[0].Behaviour != fixedpoint.Unresolved || !near(got[0].Lo, -se.Decibels(0.3), 1e-3) || got[0].Hi != 20 {
		t.Errorf("got %+v", got)
	}
	if _, err := fixedpoint.Thresholds(t.Context(), sliding, 0, 20); !errors.Is(err, fixedpoint.ErrUnsettled) {
		t.Errorf("Thresholds hides the range: %v", err)
	}
	if _, err := fixedpoint.Find(t.Context(), must(sliding(20))); !errors.Is(err, errBroken) {
		t.Errorf("Find gives %v", err)
	}
}

func TestFindNamesWhatDoesNotSettle(t *testing.T) {
	family := denoised(single(prior.Laplace(), must(channel.Outlier(0.1, 5)), math.Inf(1)), must(se.Lasso(3.2)))
	for delta, want := range map[float64]fixedpoint.Behaviour{0.05: fixedpoint.Diverges, 0.5: fixedpoint.Cycles, 1: fixedpoint.Settles} {
		got, err := fixedpoint.Find(t.Context(), must(family(delta)))
		if _, reached := got.Reached(); err != nil || got.Behaviour != want || reached != (want == fixedpoint.Settles) {
			t.Errorf("δ %g: got %+v, %v; want %v", delta, got, err, want)
		}
	}
}

func TestEqualPriorKeepsTheLandscape(t *testing.T) {
	m := must(single(sparse, nil, 30)(0.18))
	want := must(fixedpoint.Find(t.Context(), m))
	m.Denoiser = se.Bayes(must(prior.Mixture(prior.Component{Weight: 0.9}, prior.Component{Weight: 0.1, Variance: 10})))
	got := must(fixedpoint.Find(t.Context(), m))
	if len(got.Points) != 3 || !got.HasPotential || got.Points[2].Potential != want.Points[2].Potential {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestHugeMean(t *testing.T) {
	shifted := func(mean, variance float64) *prior.Prior {
		return must(prior.Mixture(prior.Component{Weight: 0.5, Mean: mean}, prior.Component{Weight: 0.5, Mean: mean + 1, Variance: variance}))
	}
	if got := must(fixedpoint.Find(t.Context(), must(single(shifted(1e6, 0), nil, 10)(1)))).Points; !near(got[0].MSE, 0.0907119338469, 1e-12) {
		t.Errorf("got %+v", got)
	}
	for _, variance := range []float64{0, 0.01} {
		want := must(fixedpoint.Thresholds(t.Context(), single(shifted(0, variance), nil, 50), 0.05, 1))
		got := must(fixedpoint.Thresholds(t.Context(), single(shifted(1e6, variance), nil, 50), 0.05, 1))
		if len(want) < 2 || !slices.EqualFunc(got, want, func(a, b fixedpoint.Threshold) bool { return near(a.Value, b.Value, 1e-10) }) {
			t.Errorf("variance %g: got %v, want %v", variance, got, want)
		}
	}
	settle := func(mean float64) int {
		return must(fixedpoint.Settling(t.Context(), must(single(shifted(mean, 0), nil, math.Inf(1))(0.6)), fixedpoint.Point{}))[0]
	}
	if got, want := settle(1e6), settle(0); got != want {
		t.Errorf("exact recovery takes %d iterations, want %d", got, want)
	}
}

func TestOutlineAgreesWithFind(t *testing.T) {
	var solver fixedpoint.Solver
	for _, delta := range []float64{0.1, 0.16, 0.17649, 0.17650, 0.3} {
		m := must(single(sparse, nil, 30)(delta))
		want := must(fixedpoint.Find(t.Context(), m)).Points
		got := must(solver.Outline(t.Context(), m)).Points
		if !slices.EqualFunc(got, want, func(a, b fixedpoint.Point) bool {
			return a.MSE == b.MSE && a.Reached == b.Reached && a.Optimal == b.Optimal
		}) {
			t.Errorf("δ %g: got %+v, want %+v", delta, got, want)
		}
	}
}

func TestCompareProtocols(t *testing.T) {
	m := must(single(sparse, nil, 30)(0.2))
	m.Graph = must(network.Chain(3))
	var got []network.Protocol
	asked := []network.Protocol{network.Central, network.Naive, network.Propagation, network.Naive}
	for _, outcome := range must(fixedpoint.CompareProtocols(t.Context(), m, nil, asked)) {
		got = append(got, outcome.Model.Protocol)
	}
	if want := []network.Protocol{network.Naive, network.Propagation, network.Central}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	m.LocalIters = []int{2}
	if _, err := fixedpoint.CompareProtocols(t.Context(), m, nil, asked); err == nil {
		t.Error("naive was accepted with T = 2")
	}
	if got := must(fixedpoint.Compare(t.Context(), m, nil)); len(got) != 3 {
		t.Errorf("with T = 2, %d protocols apply", len(got))
	}
}

// With too few measurements, soft thresholding does not just fail to recover: it diverges.
func ExampleTrace() {
	signal, _ := prior.BernoulliGaussian(0.1)
	soft, _ := se.Soft(1)
	transitions, _ := fixedpoint.Trace(context.Background(), func(delta float64) (se.Model, error) {
		return se.Model{Prior: signal, Nodes: []se.Node{{Delta: delta}}, Denoiser: soft}, nil
	}, 0.05, 1)
	for _, r := range transitions.Ranges {
		fmt.Printf("%v from %.3f to %.3f\n", r.Behaviour, r.Lo, r.Hi)
	}
	for _, t := range transitions.Thresholds {
		fmt.Printf("%v %.6f\n", t.Kind, t.Value)
	}
	// Output:
	// diverges from 0.050 to 0.151
	// spinodal 0.335612
	// algorithmic 0.335612
}

// Without noise, exact recovery turns stable where the measurements that are not
// lost match the non-zero entries, whatever density the denoiser assumes.
func TestUncertaintyCoversTheNoiseFreeSpinodal(t *testing.T) {
	for _, c := range []struct {
		rho, assumed, want float64
		channel            channel.Channel
	}{{0.1, 0.2, 0.1, nil}, {0.1, 0.2, 0.2, channel.ReLU()}, {0.2, 0.1, 0.2, nil}, {0.001, 0.9, 0.001, nil}} {
		family := denoised(single(must(prior.BernoulliGaussian(c.rho)), c.channel, math.Inf(1)), se.Bayes(must(prior.BernoulliGaussian(c.assumed))))
		found := solved(t, family, 0.8*c.want, 1.3*c.want, fixedpoint.Spinodal)
		if math.Abs(found.Value-c.want) > found.Uncertainty || found.Uncertainty > 1e-5 {
			t.Errorf("%+v: found %+v", c, found)
		}
	}
}

func TestLassoRecoveryIsExact(t *testing.T) {
	family := denoised(single(must(prior.BernoulliGaussian(0.01)), nil, math.Inf(1)), must(se.Lasso(1)))
	for _, delta := range []float64{0.125, 0.13, 0.2} {
		landscape := must(fixedpoint.Find(t.Context(), must(family(delta))))
		status, mse := run(t, family, delta, se.Uninformed, se.UntilConverged)
		if reached, _ := landscape.Reached(); landscape.Status != se.ExactRecovery || reached.MSE != 0 || status != se.ExactRecovery || mse != 0 {
			t.Errorf("δ = %g: %+v, and the recursion ends as %v at %g", delta, landscape, status, mse)
		}
	}
}

// Under abs the overlap can die while the denoiser still passes noise.
func TestSolverFollowsTheRecursionOnceTheOverlapDies(t *testing.T) {
	for _, c := range []struct {
		denoiser   se.Denoiser
		delta, snr float64
		want       se.Status
	}{
		{must(se.Soft(1.3)), 0.1, math.Inf(1), se.Converged},
		{must(se.Soft(0.4)), 0.1, 30, se.Diverged},
		{must(se.Soft(0.4)), 0.45, 10, se.Diverged},
		{must(se.Lasso(0.1)), 0.2, 10, se.Diverged},
	} {
		family := denoised(single(prior.Gaussian(), channel.Abs(), c.snr), c.denoiser)
		status, mse := run(t, family, c.delta, se.Uninformed, se.UntilConverged)
		landscape := must(new(fixedpoint.Solver).Outline(t.Context(), must(family(c.delta))))
		reached, settles := landscape.Reached()
		if status != c.want || landscape.Status != c.want || settles && !near(reached.MSE, mse, 1e-9) {
			t.Errorf("%+v: the recursion ends as %v at %g, and the solver gives %+v", c, status, mse, landscape)
		}
	}
}

// A square orthogonal matrix leaves every sign of z open, so a signal without atoms stays unknown.
func TestMagnitudesOfASquareOrthogonalMatrix(t *testing.T) {
	for _, signal := range []*prior.Prior{prior.Gaussian(), prior.Laplace()} {
		m := se.Model{Prior: signal, Nodes: []se.Node{{Delta: 1, Channel: channel.Abs(), Spectrum: spectrum.Orthogonal()}}}
		m.Protocol = network.Weighted
		landscape, err := fixedpoint.Find(t.Context(), m)
		if best, _ := landscape.Optimal(); err != nil || !best.Reached || !near(best.MSE, 1, 1e-12) {
			t.Errorf("%+v, %v", landscape, err)
		}
	}
}
