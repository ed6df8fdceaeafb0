package channel

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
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
	if _, blurs := ch.(blurred); unknown+noise == 0 && !blurs {
		return inf, nil
	}
	var xi float64
	var err error
	if fast, ok := ch.(informer); ok {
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

var informationTolerance = quadrature.Tolerance{Rel: 1e-13, Abs: 1e-300}

// meanInformation integrates over θ.
func meanInformation(ch Channel, known, unknown, noise float64) (float64, error) {
	sd, belief := math.Sqrt(known), Belief{Variance: unknown, Noise: noise}
	at := func(u float64, out []float64) error {
		p, err := correlate(ch, Belief{sd * u, unknown, noise}, belief, belief)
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
	if _, fast := ch.(correlator); !fast { // the integrand is itself a quadrature
		tol.Rel = 1e-11
	}
	result, err := overEstimate(ch, at, 1, edgeFeatures(nil, edges, 0, sd, unknown+noise), tol)
	return result.Value[0], err
}

// A tabulable channel's information is costly, and depends on unknown and
// noise through their sum alone.
type tabulable interface {
	tabulable()
}

// An Informer computes [Information] for one channel.
type Informer func(known, unknown, noise float64) (float64, error)

// Tabulate returns [Information] of ch through a piecewise Chebyshev table,
// which is built on first use, checked to 2e-13 relative and safe for
// concurrent use. A piece costs about 300 direct calls, so it pays in sweeps.
// A channel that gains nothing from a table is called directly.
func Tabulate(ch Channel) Informer {
	if _, ok := ch.(tabulable); !ok {
		return func(known, unknown, noise float64) (float64, error) { return Information(ch, known, unknown, noise) }
	}
	// The variables are the log of the uncertain part of Var(z + w), and the
	// log of that variance.
	table := chebyshev.NewSurface(func(x, y float64) (float64, error) {
		total := math.Exp(y)
		uncertain := total * math.Exp(x)
		xi, err := Information(ch, -total*math.Expm1(x), uncertain, 0)
		return math.Log(xi * uncertain), err
	}, chebyshev.Axis{Lo: -48, Hi: 0, Width: 1}, chebyshev.Axis{Lo: -16, Hi: 32, Width: 0.5}, 2e-13)
	return func(known, unknown, noise float64) (float64, error) {
		uncertain := unknown + noise
		total := known + uncertain
		if !(uncertain > 1e-20*total && known > 0) {
			return Information(ch, known, unknown, noise)
		}
		logShare, err := table.At(fast.Log(uncertain/total), fast.Log(total))
		return fast.Exp(logShare) / uncertain, err
	}
}

// Blind reports whether y says nothing about θ at θ = 0, as when the channel is
// symmetric in its input. unknown and noise are as for [Information].
func Blind(ch Channel, unknown, noise float64) (bool, error) {
	switch ch.(type) {
	case linear, clip, quantizer, logistic, outlier:
		return false, nil
	}
	xi, err := Information(ch, 0, unknown, noise)
	return xi*(unknown+noise) < 1e-20, err
}
