package twogauss

import "math"

// A Gaussian is a component with a zero mean.
type Gaussian struct {
	Weight, Variance float64
}

// A Part is a component seen through noise.
type Part struct {
	Weight float64
	Spread float64 // the variance of the input
	// Gain is the share of the input that is signal, and Loss is 1 − Gain.
	Gain, Loss float64
}

// Observe returns the component seen through noise of the given variance.
func (g Gaussian) Observe(noise float64) Part {
	spread := g.Variance + noise
	return Part{Weight: g.Weight, Spread: spread, Gain: g.Variance / spread, Loss: noise / spread}
}

// A Pair is two components seen through one noise.
type Pair struct {
	Wide, Narrow Part
	// Odds are those of an input in its own units.
	Odds Odds
	// Apart is Wide.Gain − Narrow.Gain.
	Apart float64
}

// Observe returns the pair for an input with so many real dimensions: 1, or 2 if it is circular.
func Observe(wide, narrow Gaussian, noise float64, dimensions int) Pair {
	p := Pair{Wide: wide.Observe(noise), Narrow: narrow.Observe(noise)}
	half := float64(dimensions) / 2
	extra := (wide.Variance - narrow.Variance) / p.Wide.Spread // 1 less the ratio of the spreads
	p.Apart = p.Narrow.Loss * extra
	p.Odds = Odds{
		Offset:    math.Log(wide.Weight/narrow.Weight) + half*math.Log(p.Narrow.Spread/p.Wide.Spread),
		Curvature: half * extra / p.Narrow.Spread,
	}
	return p
}

// Standardized returns the odds in the units of an input of the given variance.
func (o Odds) Standardized(variance float64) Odds {
	return Odds{Offset: o.Offset, Curvature: o.Curvature * variance}
}
