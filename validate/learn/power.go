package learn

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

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
	var squares, rows float64
	for _, node := range p.Nodes {
		squares += floats.Dot(node.Measurements, node.Measurements)
		rows += float64(len(node.Measurements))
	}
	channels := make([]field.Channel, len(p.Nodes))
	for l, node := range p.Nodes {
		channels[l], err = field.NewChannel(node.Channel, p.Prior)
		if err != nil {
			return PowerCheck{}, err
		}
	}
	expected := func(logScale float64) float64 { return outputPower(&p, channels, math.Exp(logScale), rows) }
	parts := field.Parts(p.Prior)
	check := PowerCheck{Measured: float64(parts) * squares / rows, Expected: expected(0)}

	// A sparse signal's own power scatters, and so does the mean square of the rows.
	_, cols := p.Nodes[0].Matrix.Dims()
	signalRoom := max(math.Log(harmlessFactor), standardErrors*math.Sqrt(max(kurtosis-1, 0)/float64(cols/parts)))
	rowRoom := math.Exp(standardErrors * math.Sqrt(2/rows))
	check.Fits = check.Measured >= expected(-signalRoom)/rowRoom && check.Measured <= expected(signalRoom)*rowRoom
	if check.Fits {
		return check, nil
	}
	lo, hi := -float64(widestScale), float64(widestScale)
	check.BelowNoise = check.Measured <= expected(lo)
	if check.BelowNoise || check.Measured >= expected(hi) {
		return check, nil
	}
	for range scaleSteps {
		mid := (lo + hi) / 2
		if expected(mid) < check.Measured {
			lo = mid
		} else {
			hi = mid
		}
	}
	check.Signal = p.Prior.Power() * math.Exp((lo+hi)/2)
	return check, nil
}

// outputPower returns the mean square of all the rows' outputs if the signal had
// scale times its prior's power. Every call uses the same draws, so it is smooth in scale.
func outputPower(p *gamp.Problem, channels []field.Channel, scale, rows float64) float64 {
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
