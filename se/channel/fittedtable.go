package channel

import (
	"math"
	"sync"

	"example.com/dgamp/se/internal/chebyshev"
	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/piecewise"
)

// fittedTableTolerance is the relative error allowed in a fitted channel's table.
const fittedTableTolerance = 1e-10

// The table's variables are the logs of the variance of θ, and of the variance that θ leaves.
var (
	knownAxis     = chebyshev.Axis{Lo: -32, Hi: 32, Width: 2}
	uncertainAxis = chebyshev.Axis{Lo: -88, Hi: 32, Width: 2}
)

// table returns meanFisher through a Chebyshev table. A row of the table has one
// variance, so its entries are averages of the same function of θ, whose values they share.
func (f *fitted) table(fisher fisherFunc) func(known, variance float64) (float64, error) {
	remembered := fisherMemo{fisher: fisher}
	surface := chebyshev.NewSurface(func(logKnown, logVariance float64) (float64, error) {
		variance := math.Exp(logVariance)
		xi, err := f.meanFisher(remembered.row(variance), math.Exp(logKnown), variance)
		return math.Log(xi), err
	}, knownAxis, uncertainAxis, fittedTableTolerance)
	return func(known, variance float64) (float64, error) {
		return f.resolving(variance, func(variance float64) (float64, error) {
			if known == 0 {
				return f.meanFisher(fisher, known, variance)
			}
			logXi, err := surface.At(fast.Log(known), fast.Log(variance))
			return fast.Exp(logXi), err
		})
	}
}

// A fisherMemo remembers the values of a fisherFunc, for the latest variances.
type fisherMemo struct {
	fisher fisherFunc
	mu     sync.Mutex
	rows   map[float64]*fisherRow
}

// rememberedRows bounds a memo to some tens of megabytes.
const rememberedRows = 512

type fisherRow struct {
	mu     sync.Mutex
	values map[[2]float64]float64 // by the two parts of the mean
}

// row returns the function for arguments of one variance.
func (m *fisherMemo) row(variance float64) fisherFunc {
	m.mu.Lock()
	defer m.mu.Unlock()
	row := m.rows[variance]
	if row == nil {
		if m.rows == nil || len(m.rows) == rememberedRows {
			m.rows = map[float64]*fisherRow{}
		}
		row = &fisherRow{values: map[[2]float64]float64{}}
		m.rows[variance] = row
	}
	return func(argument piecewise.Gaussian) (float64, error) {
		row.mu.Lock()
		defer row.mu.Unlock()
		mean := [2]float64{argument.Origin, argument.Offset}
		if value, ok := row.values[mean]; ok {
			return value, nil
		}
		value, err := m.fisher(argument)
		if err == nil {
			row.values[mean] = value
		}
		return value, err
	}
}
