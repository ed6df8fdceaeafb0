package learn

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/cmplxs"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// An Intercept says whether to fit an offset b in y = A·x + b + noise. All the nodes share it.
type Intercept int

const (
	// InterceptIfNeeded fits one if the data show an offset, unless the request is [Request.AsGiven].
	InterceptIfNeeded Intercept = iota
	// WithIntercept always fits one. Every channel must be linear.
	WithIntercept
	// WithoutIntercept never fits one.
	WithoutIntercept
)

// An Offset is a fitted intercept, with the variance of its error.
type Offset struct {
	Value    complex128
	Variance float64
}

// A centring records how an offset was removed from the data.
type centring struct {
	// mean is the weighted average of all the equations, which alone shows the offset.
	mean equation
	// squaredWeights has, for each node, the sum of the squares of its rows' weights in that average.
	squaredWeights []float64
	// common was subtracted from every row. shortened is the node that gave up its last row, and whole is that node before.
	common    equation
	shortened int
	whole     Data
}

func allLinear(nodes []Data) bool {
	return !slices.ContainsFunc(nodes, func(d Data) bool { return !channel.IsLinear(d.Channel) })
}

// allEqual reports whether every measurement has the same value. An intercept would then leave nothing to recover.
func allEqual(nodes []Data) bool {
	first := nodes[0].equation(0).measurement
	for _, d := range nodes {
		for i := range d.Rows {
			if !slices.Equal(d.equation(i).measurement, first) {
				return false
			}
		}
	}
	return true
}

func totalRows(nodes []Data) (rows int) {
	for _, d := range nodes {
		rows += d.Rows
	}
	return rows
}

// centre removes any offset from the data, in place. A Householder reflection moves the mean
// of the equations into one row, which is dropped. Unlike subtracting the mean, that leaves the noise white.
func centre(nodes []Data, knownNoise bool) (*centring, error) {
	if !allLinear(nodes) {
		return nil, errors.New("an intercept needs the linear channel at every node")
	}
	if totalRows(nodes) < 2 {
		return nil, errors.New("an intercept needs at least two measurements")
	}
	weights := rowWeights(nodes, knownNoise)
	c := &centring{mean: nodes[0].zeroEquation()}
	largest := 0
	for l := range nodes {
		rows := float64(nodes[l].Rows)
		c.mean.add(rows*weights[l], nodes[l].meanEquation())
		c.squaredWeights = append(c.squaredWeights, rows*weights[l]*weights[l])
		if nodes[l].Rows > nodes[largest].Rows {
			largest = l
		}
	}
	c.shortened, c.whole = largest, nodes[largest]
	common := c.mean
	if d := &nodes[largest]; d.Rows > 1 { // a node cannot give up its only row
		root := math.Sqrt(weights[largest])
		common = d.zeroEquation()
		common.add(1/(1+root), c.mean)
		common.add(root/(1+root), d.equation(d.Rows-1))
		d.Matrix = d.Matrix[:len(d.Matrix)-len(common.row)]
		d.Measurements = d.Measurements[:len(d.Measurements)-len(common.measurement)]
		d.Rows--
	}
	for l := range nodes {
		nodes[l].addToAll(-1, common)
	}
	c.common = common
	return c, nil
}

// undo gives the data their offset back, in place.
func (c *centring) undo(nodes []Data) {
	for l := range nodes {
		nodes[l].addToAll(1, c.common)
	}
	nodes[c.shortened] = c.whole
}

// hasBackground reports whether most of a learned prior's weight is near one value that is not zero. If the matrix
// has a mean, an offset in the measurements looks much like such a background under the signal.
func hasBackground(p *prior.Prior) bool {
	const most, deviations = 0.5, 2
	weight := 0.0
	for _, c := range p.Gaussians() {
		if c.Mean*c.Mean > deviations*deviations*c.Variance {
			weight += math.Copysign(c.Weight, c.Mean)
		}
	}
	return math.Abs(weight) > most
}

// rowWeights returns the weight of one row of each node. They sum to 1 over all the rows,
// and are in proportion to the noise's precision if that is known and finite.
func rowWeights(nodes []Data, knownNoise bool) []float64 {
	byPrecision := knownNoise && !slices.ContainsFunc(nodes, func(d Data) bool { return d.NoiseVariance == 0 })
	weights, total := make([]float64, len(nodes)), 0.0
	for l, d := range nodes {
		weights[l] = 1
		if byPrecision {
			weights[l] = 1 / d.NoiseVariance
		}
		total += float64(d.Rows) * weights[l]
	}
	floats.Scale(1/total, weights)
	return weights
}

// offset returns the intercept that makes the residuals' mean 0.
func (c *centring) offset(r *gamp.Recovery) Offset {
	return Offset{
		Value:    c.mean.residual(r.Estimate),
		Variance: floats.Dot(c.squaredWeights, r.Noises) + c.mean.uncertainty(r.Variance),
	}
}

// offsetFalseAlarms is how often chance may be taken for an offset.
const offsetFalseAlarms = 1e-4

// significant reports whether a squared mean over its variance, which was estimated with
// so many degrees of freedom, is too large for chance. It is an F test.
func significant(ratio float64, parts, freedom int) bool {
	return freedom > 0 && ratio > 1 && distuv.F{D1: float64(parts), D2: float64(parts * freedom)}.Survival(ratio) < offsetFalseAlarms
}

// rowSums are the sums of the matrices' rows, which is what a mean of the signal adds to the measurements.
type rowSums struct {
	// centred has each sum, less their mean.
	centred []complex128
	mean    complex128
	// meanPower is the squared norm of the mean row, and matrixPower that of all the entries.
	meanPower, matrixPower float64
}

func newRowSums(nodes []Data) *rowSums {
	s, mean := new(rowSums), nodes[0].zeroEquation()
	rows, parts := float64(totalRows(nodes)), nodes[0].parts()
	for _, d := range nodes {
		mean.add(float64(d.Rows)/rows, d.meanEquation())
		s.matrixPower += floats.Dot(d.Matrix, d.Matrix)
		for i := range d.Rows {
			var sum complex128
			for j := 0; j < d.Cols*parts; j += parts {
				sum += field.At(d.row(i), j, parts)
			}
			s.centred = append(s.centred, sum)
		}
	}
	s.mean, s.meanPower = cmplxs.Sum(s.centred)/complex(rows, 0), floats.Dot(mean.row, mean.row)
	cmplxs.AddConst(-s.mean, s.centred)
	return s
}

// plainOffset returns a mean of the measurements that the signal cannot have given them, or 0. It
// regresses them on a constant and on the rows' sums. Without those it returns 0.
func (s *rowSums) plainOffset(nodes []Data) complex128 {
	if s == nil {
		return 0
	}
	var y []complex128
	count, parts := totalRows(nodes), nodes[0].parts()
	for _, d := range nodes {
		for i := range d.Rows {
			y = append(y, field.At(d.Measurements, i*parts, parts))
		}
	}
	rows, sums, meanSum, meanPower, matrixPower := float64(count), s.centred, s.mean, s.meanPower, s.matrixPower
	meanY := cmplxs.Sum(y) / complex(rows, 0)
	cmplxs.AddConst(-meanY, y)
	// Rows whose sums are all equal leave the slope open. The floor makes that a large variance and not 0/0.
	sumPower := real(cmplxs.Dot(sums, sums)) + leastNoise*matrixPower
	slope := cmplxs.Dot(sums, y) / complex(sumPower, 0)
	signalPower := real(cmplxs.Dot(y, y)) / math.Abs(matrixPower-rows*meanPower)
	cmplxs.AddScaled(y, -slope, sums)
	scatter := real(cmplxs.Dot(y, y)) / (rows - 2)
	variance := scatter*(1/rows+squared(meanSum)/sumPower) + meanPower*signalPower
	offset := meanY - slope*meanSum
	if !significant(squared(offset)/variance, parts, count-2) {
		return 0
	}
	return offset
}
