package learn

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/moment"
)

// A PowerCheck compares the measurements' mean square with what the model implies.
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
	// harmlessFactor is a factor on a power that costs the algorithm little.
	harmlessFactor = 2
	// standardErrors is the number of standard errors that chance may explain.
	standardErrors = 4
	// powerDraws is the size of the sample from which an output's power is taken.
	powerDraws = 4096
	// widestScale bounds the log of the factor by which a signal's power may be off.
	widestScale = 100
	// scaleSteps bisections narrow that factor to a part in a thousand.
	scaleSteps = 18
)

// CheckPower compares the measurements' power with the problem's prior, channels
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
	expected, rows := powers.expected, powers.rows
	check := PowerCheck{Measured: powers.measured, Expected: expected(0)}

	// A sparse signal's own power scatters, and so does the mean square of the rows.
	_, cols := p.Nodes[0].Matrix.Dims()
	signalRoom := max(math.Log(harmlessFactor), standardErrors*math.Sqrt(max(kurtosis-1, 0)/float64(cols/p.Prior.RowLength())))
	rowRoom := math.Exp(standardErrors * math.Sqrt(2/rows))
	check.Fits = check.Measured >= expected(-signalRoom)/rowRoom && check.Measured <= expected(signalRoom)*rowRoom
	if !check.Fits {
		check.Fits, err = powerByChance(p)
	}
	if check.Fits || err != nil {
		return check, err
	}
	check.BelowNoise = check.Measured <= expected(-widestScale)
	if !check.BelowNoise && check.Measured < expected(widestScale) {
		check.Signal = p.Prior.Power() * powers.explainingScale()
	}
	return check, nil
}

// powerByChance reports whether signals from the prior give measurements about as strong or as weak as the problem's.
// Where a few columns hold most of the matrix's power, that scatters far more than the number of columns suggests.
func powerByChance(p gamp.Problem) (bool, error) {
	const (
		entries, most, fewest = 40_000, 400, 8 // of the simulated signals
		margin                = 1.1
	)
	energy := func(p gamp.Problem) (sum float64) {
		for _, node := range p.Nodes {
			sum += floats.Dot(node.Measurements, node.Measurements)
		}
		return sum
	}
	measured, lo, hi := energy(p), math.Inf(1), 0.0
	for index := range max(runsFor(p, entries, most), fewest) {
		simulated := p
		if _, err := simulate(&simulated, index); err != nil {
			return false, err
		}
		lo, hi = min(lo, energy(simulated)), max(hi, energy(simulated))
		if measured >= lo/margin && measured <= hi*margin {
			return true, nil
		}
	}
	return false, nil
}

// powers has the mean square of all a problem's measurements, and computes the one that a signal of any power would give.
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
