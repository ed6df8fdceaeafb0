package se

import (
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// An Estimate holds the moments of a node's estimate x̂ of X.
type Estimate struct {
	MSE   float64 // E[(x̂ − X)²]
	Power float64 // E[x̂²]
	Bias  float64 // E[x̂·(x̂ − X)], which is zero for the true posterior mean
	// Claimed is what the algorithm takes for the MSE.
	Claimed float64
}

// An Input is the law of an inner denoiser's input, r = x̃/a = Gain·X + N(0, Noise).
type Input struct {
	Gain, Noise float64
	// Claimed is what the algorithm takes for Noise. It takes Gain for 1.
	Claimed float64
}

// SNR returns Gain²/Noise, the precision with which the input shows X.
func (in Input) SNR() float64 { return in.Gain * in.Gain / in.Noise }

// ErrDiverged means that the error, or the algorithm's own idea of it, left the
// range in which an iteration is defined.
var ErrDiverged = errors.New("the recursion diverges")

// An output is what a node's outer module tells the consensus.
type output struct {
	xi        float64 // ξ̄_out
	precision float64 // ξ̄_out in the units of x
	gain      float64 // ζ̄/ξ̄_out
	noise     float64 // E[M²]/ξ̄_out², in the units of x
}

// modules are the two halves of an iteration. Within one iteration they
// remember their results, so that equal nodes are computed once.
type modules struct {
	model   Model
	kinds   []Kind
	kindOf  []int
	optimal bool
	// scaleFree is set for a denoiser that ignores the claimed variance.
	scaleFree bool
	// inert is set where the claimed variance has no effect on a fixed point.
	inert bool
	// exact is the input noise below which recovery counts as exact.
	exact float64

	outputs   map[outerKey]output
	estimates map[Input]Estimate
}

type outerKey struct {
	kind     int
	estimate Estimate
}

// resolution is the input noise, relative to Var X, below which the rounding
// error of ζ̄/ξ̄_out would outweigh it. It matters only if the denoisers are not
// Bayes-optimal, and a nonlinear channel makes that ratio an integral.
const resolution = 1e-22

// runaway is the error of z, relative to the signal and the noise together, at
// which a recursion has diverged.
const runaway = 1e6

// saturation bounds the ratio of claimed to true noise. A wrong denoiser can
// drive that ratio to 0 or ∞ while the error settles, and this far out it acts
// as its limit does.
const saturation = 1e24

func newModules(m Model) (*modules, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	k := &modules{
		model: m, optimal: m.BayesOptimal(), exact: prior.Underflow * m.Prior.Variance(),
		outputs: map[outerKey]output{}, estimates: map[Input]Estimate{},
	}
	k.kinds, k.kindOf = m.Kinds()
	_, k.scaleFree = m.Denoiser.(soft)
	k.inert = k.scaleFree && m.linear() && (!m.Protocol.Weighs() || len(k.kinds) == 1)
	if !m.Noisy() && !m.linear() {
		k.exact = resolution * m.Prior.Variance()
	}
	return k, nil
}

func (k *modules) forget() {
	clear(k.outputs)
	clear(k.estimates)
}

func (k *modules) kind(l int) int { return k.kindOf[l%len(k.kindOf)] }

// outer is the outer module of a kind of node.
func (k *modules) outer(kind int, e Estimate) (output, error) {
	node := k.kinds[kind].Node
	row, column := k.model.Gains(node)
	if !k.optimal && row*e.MSE > runaway*(row*k.model.Prior.Power()+node.NoiseVariance) {
		return output{}, fmt.Errorf("%w: the MSE has grown to %.3g", ErrDiverged, e.MSE)
	}
	if node.Channel == channel.Linear() {
		xi := 1 / (row*e.Claimed + node.BelievedNoise())
		return output{xi, column * xi, 1, (row*e.MSE + node.NoiseVariance) / column}, nil
	}
	key := outerKey{kind, e.coarse()}
	out, seen := k.outputs[key]
	if seen {
		return out, nil
	}
	if k.optimal || e.MSE+e.Claimed+node.NoiseVariance+node.BelievedNoise() == 0 {
		xi, err := channel.Information(node.Channel, row*e.Power, row*e.MSE, node.NoiseVariance)
		if err != nil {
			return out, err
		}
		out = output{xi, column * xi, 1, 1 / (column * xi)}
	} else {
		if claimed := row*e.Claimed + node.BelievedNoise(); !(claimed < 1e100*(row*e.MSE+node.NoiseVariance+1) && claimed > 1e-100*(row*e.MSE+node.NoiseVariance)) {
			return out, fmt.Errorf("%w: the algorithm claims an MSE of %g where it is %g", ErrDiverged, e.Claimed, e.MSE)
		}
		m, err := channel.Expect(node.Channel, node.NoiseVariance, k.model.Project(node, e))
		switch {
		case err != nil:
			return out, err
		case m.Power == 0: // a blind node
			out = output{gain: 1, noise: math.Inf(1)}
		case m.Slope <= 0:
			return out, fmt.Errorf("%w: ξ_out is %g, and must be positive", ErrDiverged, m.Slope)
		default:
			out = output{m.Slope, column * m.Slope, m.Response / m.Slope, m.Power / m.Slope / m.Slope / column}
		}
	}
	k.outputs[key] = out
	return out, nil
}

// Project returns the estimate of z that a node makes from an estimate of X.
func (m *Model) Project(n Node, e Estimate) channel.Estimate {
	row, _ := m.Gains(n)
	return channel.Estimate{Power: row * e.Power, Error: row * e.MSE, Bias: row * e.Bias, Variance: row * e.Claimed, Noise: n.BelievedNoise()}
}

// A message holds a node's terms of the four sums that make an input. Times
// 1/L they are the paper's η/L, η̄/L, σ̄² and Σ̄.
type message [4]float64

const (
	weightSum = iota
	signalSum
	claimedSum
	noiseSum
)

var messageLayout = network.Layout{Linear: 2, Quadratic: 2}

// message weights an output by c = 1, or by c = ξ if the protocol weighs.
func (k *modules) message(out output) (message, error) {
	c := out.precision
	switch {
	case !k.model.Protocol.Weighs():
		return message{1, out.gain, 1 / c, out.noise}, nil
	case k.optimal || c == 0 && math.IsInf(out.noise, 1) || math.IsInf(c, 1) && out.noise == 0:
		return message{c, c, c, c}, nil
	case out.noise > 0 && !(c*out.noise > 1e-100 && c*out.noise < 1e100):
		return message{}, fmt.Errorf("%w: a node's weight ξ_out has run away to %g", ErrDiverged, c)
	}
	return message{c, c * out.gain, c, c * (c * out.noise)}, nil
}

// input divides summed messages by their amplitude.
func (k *modules) input(sum message) Input {
	weight, nodes := sum[weightSum], float64(k.model.Len())
	if weight == 0 || math.IsInf(weight, 1) { // no information, or complete information
		return Input{1, 1 / weight, 1 / weight}
	}
	in := Input{sum[signalSum] / weight, nodes * (sum[noiseSum] / weight) / weight, nodes * (sum[claimedSum] / weight) / weight}
	if !k.optimal {
		if in.Claimed = max(in.Claimed, in.Noise/saturation); k.inert {
			in.Claimed = min(in.Claimed, in.Noise*saturation)
		}
		// Soft thresholding passes the claim on to the outer denoiser alone, for which this is infinite.
		if k.scaleFree {
			in.Claimed = min(in.Claimed, 1e12*max(in.Noise, in.Gain*in.Gain*k.model.Prior.Power()))
		}
	}
	return in
}

// inner is the inner module.
func (k *modules) inner(in Input) (Estimate, error) {
	p := k.model.Prior
	if k.optimal {
		split, err := p.MMSE(1 / in.Noise)
		return Estimate{MSE: split.MMSE, Power: split.Explained + p.Mean()*p.Mean(), Claimed: split.MMSE}, err
	}
	e, seen := k.estimates[in.coarse()]
	if seen {
		return e, nil
	}
	switch {
	case in.Noise <= k.exact && (k.scaleFree || in.Claimed <= 1e6*k.exact):
		return Estimate{Power: p.Power()}, nil
	case !(in.Noise < 1e40*p.Power() && math.Abs(in.Gain) < 1e20 && in.Gain != 0):
		return e, fmt.Errorf("%w: the denoiser's input has gain %g and noise variance %g", ErrDiverged, in.Gain, in.Noise)
	case !k.scaleFree && !(in.Claimed < 1e100*p.Power()):
		return e, fmt.Errorf("%w: the algorithm claims a noise variance of %g where it is %g", ErrDiverged, in.Claimed, in.Noise)
	}
	e, err := k.model.Denoise(in)
	if err == nil {
		k.estimates[in.coarse()] = e
	}
	return e, err
}
