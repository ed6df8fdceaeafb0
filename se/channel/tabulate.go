package channel

import (
	"math"

	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
)

const (
	// tableTolerance is twice the error of the integrals that the table is fitted to.
	tableTolerance = 2e-13
	// leastUncertainShare is the least part of Var(z + w) that is read from the table.
	leastUncertainShare = 1e-20
)

// The table's variables are the log of the uncertain part of Var(z + w), from just
// below leastUncertainShare, and the log of that variance, from 1e-7 to 1e14.
var (
	shareAxis = chebyshev.Axis{Lo: -48, Hi: 0, Width: 1}
	totalAxis = chebyshev.Axis{Lo: -16, Hi: 32, Width: 0.5}
)

// A tabulable channel's information is costly, and depends on unknown and
// noise through their sum alone.
type tabulable interface {
	tabulable()
}

// A tabulator has a table of its own.
type tabulator interface {
	tabulate() Informer
}

// An Informer computes [Information] for one channel.
type Informer func(known, unknown, noise float64) (float64, error)

// Tabulate returns [Information] of ch through a piecewise Chebyshev table,
// which is built on first use, checked to 2e-13 relative and safe for
// concurrent use. A piece costs about 300 direct calls, so it pays in sweeps.
// A channel that gains nothing from a table is called directly. The table of one
// that is made from a function is checked to 1e-10.
func Tabulate(ch Channel) Informer {
	if own, ok := ch.(tabulator); ok {
		return own.tabulate()
	}
	_, ok := ch.(tabulable)
	if !ok {
		return func(known, unknown, noise float64) (float64, error) { return Information(ch, known, unknown, noise) }
	}
	table := chebyshev.NewSurface(func(x, y float64) (float64, error) {
		total := math.Exp(y)
		uncertain := total * math.Exp(x)
		xi, err := Information(ch, -total*math.Expm1(x), uncertain, 0)
		return math.Log(xi * uncertain), err
	}, shareAxis, totalAxis, tableTolerance)
	return func(known, unknown, noise float64) (float64, error) {
		uncertain := unknown + noise
		total := known + uncertain
		if !(uncertain > leastUncertainShare*total && known > 0) {
			return Information(ch, known, unknown, noise)
		}
		logShare, err := table.At(fast.Log(uncertain/total), fast.Log(total))
		return fast.Exp(logShare) / uncertain, err
	}
}
