package channel

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

// An informer has a faster way to its [Information] than [meanInformation].
type informer interface {
	information(known, unknown, noise float64) (float64, error)
}

var _ = []informer{linear{}, clip{}, quantizer{}, abs{}, outlier{}, &custom{}}

// Information returns ξ = E[f_out²], the Fisher information of y about θ,
// averaged over θ ~ N(0, known), where z given θ is N(θ, unknown).
//
// It is +Inf if unknown and noise are both zero, unless the channel has
// randomness of its own that blurs every edge.
func Information(ch Channel, known, unknown, noise float64) (float64, error) {
	if !(known >= 0 && unknown >= 0 && noise >= 0) {
		return 0, fmt.Errorf("channel: variances %g, %g and %g must not be negative", known, unknown, noise)
	}
	if unknown+noise == 0 && !isBlurred(ch) {
		return inf, nil
	}
	var xi float64
	var err error
	fast, ok := ch.(informer)
	if ok {
		xi, err = fast.information(known, unknown, noise)
	} else {
		xi, err = meanInformation(ch, known, unknown, noise)
	}
	if err != nil {
		return 0, fmt.Errorf("channel information at variance %g: %w", unknown+noise, err)
	}
	return xi, nil
}

// A blurred channel may keep a finite information when its input is known.
type blurred interface {
	blurs()
}

func isBlurred(ch Channel) bool {
	_, ok := ch.(blurred)
	return ok
}

// informationTolerance is that of the MMSE, the other half of an iteration.
var informationTolerance = quadrature.Tolerance{Rel: 1e-13, Abs: leastTolerance}

// meanInformation integrates over θ.
func meanInformation(ch Channel, known, unknown, noise float64) (float64, error) {
	sd := math.Sqrt(known)
	belief := Belief{Variance: unknown, Noise: noise}
	at := func(u float64, out []float64) error {
		p, err := correlate(ch, Belief{Mean: sd * u, Variance: unknown, Noise: noise}, belief, belief)
		out[0] = p.aa
		return err
	}
	edges := ch.Edges()
	if len(edges) == 0 || sd == 0 {
		var out [1]float64
		err := at(0, out[:])
		return out[0], err
	}
	tol := informationTolerance
	_, fast := ch.(correlator)
	if !fast { // the integrand is itself a quadrature
		tol.Rel = nestedTolerance
	}
	result, err := overEstimate(ch, at, 1, edgeFeatures(nil, edges, 0, sd, unknown+noise), tol)
	return result.Value[0], err
}

// A sighted channel is never [Blind].
type sighted interface {
	sees()
}

var _ = []sighted{linear{}, clip{}, quantizer{}, logistic{}, outlier{}}

// Blind reports whether y says nothing about θ at θ = 0, as when the channel is
// symmetric in its input. unknown and noise are as for [Information].
func Blind(ch Channel, unknown, noise float64) (bool, error) {
	// blindShare is the part of a linear channel's information that is the square of rounding errors.
	const blindShare = 1e-20
	_, sees := ch.(sighted)
	if sees {
		return false, nil
	}
	xi, err := Information(ch, 0, unknown, noise)
	return xi*(unknown+noise) < blindShare, err
}
