package fixedpoint

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// findVector returns the fixed points that the two starts lead to.
func (s *Solver) findVector(ctx context.Context, m se.Model) (Landscape, error) {
	v, err := newVectorMap(m)
	if err != nil {
		return Landscape{}, err
	}
	landscape := Landscape{Status: se.Diverged}
	for _, start := range []se.Start{se.Uninformed, se.Informed} {
		p, err := v.solve(ctx, start)
		switch {
		case errors.Is(err, se.ErrDiverged):
			continue
		case err != nil:
			return Landscape{}, err
		case p.Reached:
			landscape.Status = arrival(&m, p)
		case start == se.Uninformed:
			landscape.Status = se.Cycling
		}
		if !slices.ContainsFunc(landscape.Points, p.coincides) {
			landscape.Points = append(landscape.Points, p)
		}
		if s.Brief {
			break
		}
	}
	if s.tracing { // a branch is known by its start, since two branches' MSEs may cross
		return landscape, nil
	}
	if _, ok := landscape.Reached(); !ok {
		err = landscape.appeal(ctx, m)
	}
	slices.SortStableFunc(landscape.Points, func(a, b Point) int { return cmp.Compare(b.MSE, a.MSE) })
	return landscape, err
}

// appeal runs the recursion itself where the map finds no limit. Delays and
// local iterations can steady what would swing under full consensus.
func (l *Landscape) appeal(ctx context.Context, m se.Model) error {
	trajectory, err := se.Evolve(ctx, m, se.Uninformed, se.UntilConverged)
	if err != nil || trajectory.Status != se.Converged && trajectory.Status != se.ExactRecovery {
		return ctx.Err() // the map's answer stands
	}
	last := trajectory.Iterations()
	end := Point{Stable: true, Reached: true, SNR: math.Inf(1)}
	for _, state := range trajectory.States[last] {
		if end.MSE, end.SNR = max(end.MSE, state.MSE), min(end.SNR, state.Input.Gain*state.Input.Gain/state.Input.Noise); m.Protocol == network.Naive && m.Len() > 1 {
			end.Nodes = append(end.Nodes, state.MSE)
		}
	}
	// Its slope is the mean rate of the approach, from halfway to three quarters.
	distance := func(t int) float64 { return math.Abs(se.WorstMSE(trajectory.States[t]) - end.MSE) }
	if from, to := last/2, 3*last/4; distance(from) > 0 && to > from {
		end.Slope = math.Pow(distance(to)/distance(from), 1/float64(to-from))
	}
	l.Points, l.Status = append(slices.DeleteFunc(l.Points, end.coincides), end), trajectory.Status
	return nil
}

func (p Point) coincides(q Point) bool {
	for l := range max(len(p.Nodes), 1) {
		if math.Abs(p.NodeMSE(l)-q.NodeMSE(l)) > 1e-6*p.NodeMSE(l) {
			return false
		}
	}
	return true
}

// A vectorMap is se.Map in coordinates of which each matters about equally. For
// each input they are the log of Noise/Gain² and, unless the denoisers are
// Bayes-optimal, that of Claimed/Gain², and log Gain in units of the noise.
type vectorMap struct {
	*se.Map
	model  se.Model
	stride int
	// Exact recovery and no recovery lie at infinite log Noise. floor and
	// ceiling stand in for them, and within margin a node counts as there.
	floor, ceiling, margin float64
	inputs                 []se.Input
}

func newVectorMap(m se.Model) (*vectorMap, error) {
	f, err := se.NewMap(m)
	if err != nil {
		return nil, err
	}
	overlap, err := m.StartOverlap()
	scale := math.Log(m.Prior.Variance())
	v := &vectorMap{Map: f, model: m, stride: 1, floor: scale - 100, ceiling: math.Inf(1), margin: 20, inputs: make([]se.Input, f.Len())}
	if !m.BayesOptimal() {
		v.stride, v.floor, v.margin = 3, scale-48, 5
	}
	if m.Noisy() {
		v.floor = scale - 400
	}
	if overlap > 0 {
		v.ceiling = scale + 20 + v.margin
	}
	return v, err
}

func (v *vectorMap) gainUnit(noise float64) float64 {
	return math.Sqrt(noise / (noise + v.model.Prior.Power()))
}

// leastLogGain is where an estimate that shrinks to nothing comes to rest.
const leastLogGain = -30

func (v *vectorMap) encode(x []float64, inputs []se.Input) error {
	for l, in := range inputs {
		if !(in.Gain > 0) {
			return fmt.Errorf("%w: the denoiser's input has gain %g", se.ErrDiverged, in.Gain)
		}
		own, power := x[l*v.stride:], in.Gain*in.Gain
		own[0] = min(max(math.Log(in.Noise/power), v.floor), v.ceiling)
		if v.stride > 1 {
			own[1] = min(max(math.Log(in.Claimed/power), own[0]-60), v.ceiling+60, max(own[0], math.Log(v.model.Prior.Power()))+28)
			if !v.ReadsClaim() {
				own[1] = own[0]
			}
			own[2] = max(math.Log(in.Gain), leastLogGain) / v.gainUnit(math.Exp(own[0]))
		}
	}
	return nil
}

func (v *vectorMap) decode(x []float64) []se.Input {
	for l := range v.inputs {
		own := x[l*v.stride:]
		noise := math.Exp(min(max(own[0], v.floor), v.ceiling))
		if v.inputs[l] = (se.Input{Gain: 1, Noise: noise, Claimed: noise}); v.stride > 1 {
			gain := math.Exp(own[2] * v.gainUnit(noise))
			v.inputs[l] = se.Input{Gain: gain, Noise: noise * gain * gain, Claimed: math.Exp(own[1]) * gain * gain}
		}
	}
	return v.inputs
}

// residual sets r to the change that one iteration makes to x.
func (v *vectorMap) residual(r, x []float64) error {
	if err := v.Apply(v.decode(x)); err != nil {
		return err
	}
	err := v.encode(r, v.inputs)
	floats.Sub(r, x)
	return err
}

// atAnEnd reports whether every node is beside the floor or the ceiling, and not leaving.
func (v *vectorMap) atAnEnd(x, r []float64) bool {
	for i := 0; i < len(x); i += v.stride {
		next := x[i] + r[i]
		if !(next < v.floor+1 && next <= max(x[i], v.floor) || next > v.ceiling-1 && next >= min(x[i], v.ceiling)) {
			return false
		}
	}
	return true
}

// measure returns the size of a residual r at x, and how large integration
// error alone could make that. A gain is good to about 1e-12, which at high SNR
// is much in units of the noise, so that much of its residual does not count.
func (v *vectorMap) measure(x, r []float64) (size, noise float64) {
	if v.stride == 1 {
		return largest(r), 1e-12
	}
	for i := 0; i < len(x); i += v.stride {
		blur := 1e-12 / v.gainUnit(math.Exp(x[i]))
		size = max(size, math.Abs(r[i]), math.Abs(r[i+1]), math.Abs(r[i+2])-blur)
		noise = max(noise, 2e-11+blur*min(math.Abs(x[i+2]), 1))
	}
	return size, noise
}

func (v *vectorMap) solve(ctx context.Context, start se.Start) (Point, error) {
	inputs, err := v.Start(start)
	if err != nil {
		return Point{}, err
	}
	x := make([]float64, v.stride*len(inputs))
	if err := v.encode(x, inputs); err != nil {
		return Point{}, err
	}
	arrives, err := settle(ctx, v, x)
	if err != nil {
		return Point{}, err
	}
	estimates, err := v.Estimates(v.decode(x))
	if err != nil {
		return Point{}, err
	}
	p := Point{SNR: math.Inf(1), Nodes: make([]float64, len(estimates))}
	blind := 0
	for l, e := range estimates {
		mse, snr := e.MSE, math.Exp(-x[l*v.stride])
		switch logNoise := x[l*v.stride]; {
		case logNoise < v.floor+v.margin && mse*snr < 1e3:
			mse, snr = 0, math.Inf(1)
		case logNoise > v.ceiling-v.margin:
			mse, snr, blind = v.model.Prior.Power(), 0, blind+1
		}
		p.Nodes[l], p.MSE, p.SNR = mse, max(p.MSE, mse), min(p.SNR, snr)
	}
	if math.IsInf(p.SNR, 1) || blind == len(estimates) {
		p.Stable = true
		p.Slope, err = v.drift(x)
	} else {
		p.Slope, err = spectralRadius(v, x)
		p.Stable = p.Slope < 1+1e-6 // settle does not end at a point that repels without oscillating
	}
	p.Reached = arrives && p.Stable && start == se.Uninformed
	if len(p.Nodes) == 1 {
		p.Nodes = nil
	}
	return p, err
}

// drift is the slope at exact recovery or at none, where the map is linear in
// the noise or in its reciprocal: the rate of an iteration that is rescaled at
// every step.
func (v *vectorMap) drift(x []float64) (rate float64, err error) {
	inputs := v.decode(x)
	level := inputs[0].Noise
	for range 300 {
		if err := v.Apply(inputs); err != nil {
			return 0, err
		}
		last := rate
		if rate = inputs[0].Noise / level; rate == 0 || math.IsInf(rate, 1) {
			return 0, nil
		}
		for l := range inputs {
			inputs[l].Noise, inputs[l].Claimed = inputs[l].Noise/rate, inputs[l].Claimed/rate
		}
		if math.Abs(rate/last-1) < 1e-9 {
			break
		}
	}
	return min(rate, 1/rate), nil
}
