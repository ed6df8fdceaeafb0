package learn

import (
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
)

// A Preparation says how to make a problem ready for a run. Trials on random data and recovery
// from a user's data both go through it.
type Preparation struct {
	Algorithm algorithm.Algorithm
	// Unknown says what the run learns.
	Unknown Unknowns
	// BreakSymmetry gives the run a [SpectralStart] if it would never leave the prior mean.
	BreakSymmetry bool
}

// Apply returns the problem as gamp.New, gamp.Recover and [Steady] should be given it.
func (s Preparation) Apply(p gamp.Problem) (gamp.Problem, error) {
	p, err := s.Algorithm.Prepare(p)
	if err == nil && s.Unknown != (Unknowns{}) {
		p, err = Prepare(p, s.Unknown)
	}
	if err == nil && s.BreakSymmetry {
		return breakSymmetry(p)
	}
	return p, err
}

// breakSymmetry gives a problem a spectral start, if the prior mean is a fixed point of it.
func breakSymmetry(p gamp.Problem) (gamp.Problem, error) {
	if isLinear(p) {
		return p, nil
	}
	m, _ := Describe(p)
	if overlap, err := m.StartOverlap(); err != nil || overlap == 0 {
		return p, err
	}
	return SpectralStart(p)
}
