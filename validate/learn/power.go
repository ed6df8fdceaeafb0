package learn

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/moment"
)

// A PowerCheck sets the measurements' mean square beside what the model implies.
type PowerCheck struct {
	Measured, Expected float64
	// Fits is set if chance, or a harmless error in the signal's size, explains the gap.
	Fits bool
	// BelowNoise is set if the stated noise alone would give more than is measured.
	BelowNoise bool
	// Signal is the mean square of a signal that would explain the measurements
	// with the stated noise. It is 0 if none would.
	Signal float64
}

const (
	// harmlessFactor is an error in a power that the algorithm takes in its stride.
	harmlessFactor = 2
	// standardErrors is how many of them chance may explain.
	standardErrors = 4
	// powerDraws is the size of the sample from which an output's power is taken.
	powerDraws = 4096
	// widestScale bounds the log of the factor by which a signal's power may be off.
	widestScale = 100
	// scaleSteps bisections narrow that factor to a part in a thousand.
	scaleSteps = 18
)

// CheckPower holds the measurements' power against the problem's prior, channels
// and noise. The problem must be one that gamp.New takes. Measurements such as
// signs, which say nothing of the signal's size, always fit.
func CheckPower(p gamp.Problem) (PowerCheck, error) {
	kurtosis, err := moment.Kurtosis(p.Prior)
	if err != nil {
		return PowerCheck{}, err
	}
	powers, err := newPowers(&p)
	if err != nil {
		return PowerCheck{}, err
	}
	expected, rows, parts := powers.expected, powers.rows, field.Parts(p.Prior)
	check := PowerCheck{Measured: powers.measured, Expected: expected(0)}

	// A sparse signal's own power scatters, and so does the mean square of the rows.
	_, cols := p.Nodes[0].Matrix.Dims()
	signalRoom := max(math.Log(harmlessFactor), standardErrors*math.Sqrt(max(kurtosis-1, 0)/float64(cols/parts)))
	rowRoom := math.Exp(standardErrors * math.Sqrt(2/rows))
	check.Fits = check.Measured >= expected(-signalRoom)/rowRoom && check.Measured <= expected(signalRoom)*rowRoom
	if check.Fits {
		return check, nil
	}
	check.BelowNoise = check.Measured <= expected(-widestScale)
	if !check.BelowNoise && check.Measured < expected(widestScale) {
		check.Signal = p.Prior.Power() * powers.explainingScale()
	}
	return check, nil
}

// powers sets the mean square of all a problem's measurements beside those that signals would give.
type powers struct {
	problem        *gamp.Problem
	channels       []field.Channel
	measured, rows float64
}

func newPowers(p *gamp.Problem) (*powers, error) {
	w := &powers{problem: p}
	for _, node := range p.Nodes {
		outer, err := field.NewChannel(node.Channel, p.Prior)
		if err != nil {
			return nil, err
		}
		w.channels = append(w.channels, outer)
		w.measured += floats.Dot(node.Measurements, node.Measurements)
		w.rows += float64(len(node.Measurements))
	}
	w.measured *= float64(field.Parts(p.Prior)) / w.rows
	return w, nil
}

// explainingScale returns the factor on the prior's power that gives what is measured.
func (w *powers) explainingScale() float64 {
	lo, hi := -float64(widestScale), float64(widestScale)
	for range scaleSteps {
		mid := (lo + hi) / 2
		if w.expected(mid) < w.measured {
			lo = mid
		} else {
			hi = mid
		}
	}
	return math.Exp((lo + hi) / 2)
}

// expected returns the mean square if the signal's power were its prior's times
// e to the logScale. Every call uses the same draws, so it is smooth in that.
func (w *powers) expected(logScale float64) float64 {
	p, channels, scale, rows := w.problem, w.channels, math.Exp(logScale), w.rows
	rng := rand.New(rand.NewPCG(1, 1))
	total := 0.0
	parts := field.Parts(p.Prior)
	for l, node := range p.Nodes {
		deviation := math.Sqrt(scale * productPower(p, node) / float64(parts))
		share := float64(len(node.Measurements)) / rows
		draws := math.Ceil(share * powerDraws)
		z := make([]float64, parts*int(draws))
		for i := range z {
			z[i] = deviation * rng.NormFloat64()
		}
		y := make([]float64, len(z))
		channels[l].Sample(y, z, node.NoiseVariance, rng)
		total += floats.Dot(y, y) * share / draws
	}
	return total
}

// unscaledSymbols returns the power of the prior's constellation with the levels ±1,
// ±3, …, if linear measurements suggest that and not unit power. Otherwise it is 0.
func unscaledSymbols(p gamp.Problem) float64 {
	levels := p.Prior.Components()
	if _, err := p.Prior.Detector(); err != nil || !moment.Discrete(p.Prior) || !p.Prior.Symmetric() {
		return 0
	}
	count := float64(len(levels))
	unscaled := float64(field.Parts(p.Prior)) * (count*count - 1) / 3
	var measured, noise, unit, numbers float64
	for _, node := range p.Nodes {
		if !channel.IsLinear(node.Channel) {
			return 0
		}
		entries := float64(len(node.Measurements) / field.Parts(p.Prior))
		measured += floats.Dot(node.Measurements, node.Measurements)
		noise += entries * node.NoiseVariance
		unit += entries * productPower(&p, node)
		numbers += float64(len(node.Measurements))
	}
	if measured < (unit+noise)*math.Exp(standardErrors*math.Sqrt(2/numbers)) {
		return 0
	}
	const near = 1.35 // a factor that chance explains in a few dozen symbols
	if ratio := (measured - noise) / unit / unscaled; unscaled > near*near && ratio > 1/near && ratio < near {
		return unscaled
	}
	return 0
}
