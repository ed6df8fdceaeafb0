package prior_test

import (
	"math"
	"slices"
	"testing"

	"example.com/dgamp/se/prior"
)

// tabulated is a user's law that == cannot compare.
type tabulated struct {
	prior.Law
	table []float64
}

// comparing is one that can tell for itself.
type comparing tabulated

func (c comparing) SameLaw(other prior.Law) bool {
	d, ok := other.(comparing)
	return ok && slices.Equal(c.table, d.table)
}

// wrapped is comparable as a type, but may hold a law that is not.
type wrapped struct{ prior.Law }

func TestEqual(t *testing.T) {
	mixture := func(components ...prior.Component) *prior.Prior { return must(prior.Mixture(components...)) }
	own := func(law prior.Law) *prior.Prior { return must(prior.New(law)) }
	sparse := must(prior.BernoulliGaussian(0.9))
	slab := prior.Component{Weight: 0.9, Variance: 1 / 0.9}
	a, b, c := prior.Component{Weight: 0.1, Mean: 1}, prior.Component{Weight: 0.2, Mean: 2}, prior.Component{Weight: 0.7, Mean: 3}
	normal, laplace := prior.Gaussian().Law, prior.Laplace().Law
	for name, test := range map[string]struct {
		p, q *prior.Prior
		want bool
	}{
		"built apart":       {sparse, must(prior.BernoulliGaussian(0.9)), true},
		"written out":       {sparse, mixture(prior.Component{Weight: 0.1}, slab), true},
		"an atom in halves": {sparse, mixture(prior.Component{Weight: 0.05}, slab, prior.Component{Weight: 0.05}, prior.Component{Mean: 4}), true},
		"reordered":         {mixture(a, b, c), mixture(c, b, a), true},
		"two names":         {prior.Rademacher(), must(prior.PAM(2)), true},
		"dense":             {prior.Gaussian(), must(prior.BernoulliGaussian(1)), true},
		"laplace":           {prior.Laplace(), prior.Laplace(), true},
		"close":             {sparse, must(prior.BernoulliGaussian(0.9 + 1e-12)), false},
		"moved by an ulp":   {mixture(a, b, c), mixture(a, b, prior.Component{Weight: 0.7, Mean: math.Nextafter(3, 4)}), false},
		"same moments":      {prior.Gaussian(), prior.Laplace(), false},
		"nil":               {sparse, nil, false},
		"holds a slice":     {own(tabulated{Law: normal}), own(tabulated{Law: normal}), false},
		"hides a slice":     {own(wrapped{normal}), own(wrapped{normal}), false},
		"comparable":        {own(wrapped{laplace}), own(wrapped{laplace}), true},
		"says the same":     {own(comparing{normal, []float64{1}}), own(comparing{normal, []float64{1}}), true},
		"says another":      {own(comparing{normal, []float64{1}}), own(comparing{normal, []float64{2}}), false},
	} {
		if test.p.Equal(test.q) != test.want || test.q.Equal(test.p) != test.want {
			t.Errorf("%s: want %v both ways", name, test.want)
		}
	}
}
