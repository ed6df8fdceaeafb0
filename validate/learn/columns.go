package learn

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// parts returns the real numbers in an entry.
func (d *Data) parts() int { return len(d.Measurements) / d.Rows }

// entry returns the matrix's entry in row i and column j.
func (d *Data) entry(i, j int) complex128 { return field.At(d.row(i), j*d.parts(), d.parts()) }

// constantColumns returns, in order, the columns that have one value in every row of every node.
func constantColumns(nodes []Data) []int {
	constant := make([]int, nodes[0].Cols)
	for j := range constant {
		constant[j] = j
	}
	for _, d := range nodes {
		for i := range d.Rows {
			constant = slices.DeleteFunc(constant, func(j int) bool { return d.entry(i, j) != nodes[0].entry(0, j) })
		}
	}
	return constant
}

// A selection is the columns that the algorithm runs on. It leaves out those that say nothing
// about their entries, because the algorithm would take its own guess there for a measurement.
type selection struct {
	// total is the number of columns as they were given, and kept lists those that remain.
	total int
	kept  []int
	// unmeasured lists the columns that are zero, or are constant beside an intercept.
	unmeasured []int
	// carrier is the constant column whose entry is fitted as the intercept, and
	// carrierValue is its value. That is 0 if there is no such column.
	carrier      int
	carrierValue complex128
	// keepsConstant is set if a constant column remains.
	keepsConstant bool
}

var errNoColumns = errors.New("the matrix is zero, or all that it measures is the intercept")

// selectColumns removes the columns that say nothing, in place. If the prior is learned and no
// intercept is asked for, a constant column is fitted as one, since its entry is seldom like the others.
func selectColumns(nodes []Data, intercept, mayCarry bool) (selection, error) {
	s := selection{total: nodes[0].Cols}
	constant := constantColumns(nodes)
	mayCarry = mayCarry && !intercept && len(constant) < s.total
	omitted := make([]bool, s.total)
	for _, j := range constant {
		value := nodes[0].entry(0, j)
		switch {
		case value == 0 || intercept || s.carrierValue != 0:
			s.unmeasured = append(s.unmeasured, j)
		case mayCarry:
			s.carrier, s.carrierValue = j, value
		default:
			s.keepsConstant = true
			continue
		}
		omitted[j] = true
	}
	for j := range s.total {
		if !omitted[j] {
			s.kept = append(s.kept, j)
		}
	}
	if len(s.kept) == 0 {
		return s, errNoColumns
	}
	for l := 0; l < len(nodes) && len(s.kept) < s.total; l++ {
		nodes[l].keepColumns(s.kept)
	}
	return s, nil
}

func (d *Data) keepColumns(kept []int) {
	parts, packed := d.parts(), d.Matrix[:0]
	for i := range d.Rows {
		row := d.row(i)
		for _, j := range kept {
			packed = append(packed, row[j*parts:(j+1)*parts]...)
		}
	}
	d.Matrix, d.Cols = packed, len(kept)
}

// noScale is the scale of a column that was left out. It makes that entry's input say nothing.
const noScale = 1e-100

// expand gives a recovery an entry for every column. One that was left out has the prior's mean and variance.
func (s selection) expand(r *gamp.Recovery, p *prior.Prior) {
	if len(s.kept) == s.total {
		return
	}
	parts := field.Parts(p)
	mean := []float64{p.Mean(), 0}[:parts]
	spread := func(values, absent []float64) []float64 {
		all, width := slices.Repeat(absent, s.total), len(absent)
		for k, j := range s.kept {
			copy(all[j*width:], values[k*width:(k+1)*width])
		}
		return all
	}
	if r.Scales == nil {
		r.Scales = slices.Repeat([]float64{1}, len(s.kept))
	}
	r.Estimate, r.Input = spread(r.Estimate, mean), spread(r.Input, mean)
	r.Variance, r.Scales = spread(r.Variance, []float64{p.Variance()}), spread(r.Scales, []float64{noScale})
}

// carry makes an intercept the entry of the constant column, in a recovery that has been expanded.
func (s selection) carry(r *gamp.Recovery, offset Offset) {
	parts := len(r.Estimate) / s.total
	field.Set(r.Estimate, s.carrier*parts, parts, offset.Value/s.carrierValue)
	r.Variance[s.carrier] = offset.Variance / squared(s.carrierValue)
}

func squared(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// columnPowers returns the squared norm of each of a node's columns.
func (d *Data) columnPowers() []float64 {
	powers, parts := make([]float64, d.Cols), d.parts()
	for i := range d.Rows {
		row := d.row(i)
		for part := range parts {
			for j := range powers {
				powers[j] += row[j*parts+part] * row[j*parts+part]
			}
		}
	}
	return powers
}

const (
	// evenSpread is a relative spread of the columns' powers that does not matter.
	evenSpread = 0.1
	// leastScale keeps the square of a scale, and its reciprocal, within the range of float64.
	leastScale = 1e-50
)

// unevenScales returns the norms of the columns over all the nodes, relative to the root
// mean square of those norms. It returns nil if chance explains how they differ.
func unevenScales(nodes []Data) (scales []float64) {
	powers, numbers := make([]float64, nodes[0].Cols), 0
	for _, d := range nodes {
		floats.Add(powers, d.columnPowers())
		numbers += len(d.Measurements)
	}
	mean := stat.Mean(powers, nil)
	for j := range powers {
		powers[j] /= mean
	}
	if !uneven(powers, numbers) {
		return nil
	}
	for _, power := range powers {
		scales = append(scales, max(math.Sqrt(power), leastScale))
	}
	return scales
}

// uneven reports whether relative powers, each a sum of so many squares, spread by
// more than chance explains, or one of them stands out.
func uneven(powers []float64, terms int) bool {
	// The farthest of many columns gets more room than one quantity would.
	const farthestErrors = 2 * standardErrors
	chance := math.Sqrt(2 / float64(terms))
	spreads := stat.PopStdDev(powers, nil) > evenSpread+chance
	farthest := max(math.Log(floats.Max(powers)), -math.Log(floats.Min(powers)))
	standsOut := farthest > math.Log(harmlessFactor)+farthestErrors*chance
	return spreads || standsOut
}

// divideColumns divides each column by its divisor, in place.
func divideColumns(nodes []Data, divisors []float64) {
	for _, d := range nodes {
		parts := d.parts()
		for i := range d.Rows {
			row := d.row(i)
			for j := range row {
				row[j] /= divisors[j/parts]
			}
		}
	}
}
