package lattice

import (
	"math"
	"slices"
	"sync"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

const (
	// stepsToPole is the number of steps to the nearest singularity. It leaves
	// an error of exp(−2π·4.6) = 3e-13 times the residue.
	stepsToPole = 4.6
	// smoothest is the distance to a singularity beyond which it is the normal
	// density that limits the step. It also keeps a rule from overlooking a
	// singularity that [Discount] has moved.
	smoothest = 2.5
	// stepsToSpread is the least number of steps in the standard deviation of
	// the inner variable. It leaves an error of exp(−2π²·1.6²) = 1e-22 for a smooth
	// function, and 1e-14 beside a pole.
	stepsToSpread = 1.6
	// narrowSpread is the spread, in distances to the nearest singularity, below
	// which a Gauss–Hermite rule for each row takes fewer values than one table.
	narrowSpread = 0.05
)

// A Factor is a function of a standard normal variable.
type Factor struct {
	// Fill replaces each of the points by the function's value there.
	Fill func(points []float64)
	// Lo and Hi bound the range in which the function counts.
	Lo, Hi float64
	// Smooth is the distance from the real axis to the nearest singularity.
	Smooth float64
	// Odd says that the function is.
	Odd bool
}

// smooth returns Smooth as far as it can be relied on.
func (f *Factor) smooth() float64 { return min(f.Smooth, smoothest) }

func (f *Factor) step() float64 { return f.smooth() / stepsToPole }

// Discount returns the distance to a singularity that asks for the same step as one
// at the given distance, whose weight is only exp(−rarity). It is +Inf for one
// that is too rare to count.
func Discount(distance, rarity float64) float64 {
	// full is the error of a step, as a negative logarithm, with room for a
	// residue that is some hundreds of times larger at a rare place.
	const full = 2*math.Pi*stepsToPole + 6
	if rarity >= full {
		return math.Inf(1)
	}
	return distance * full / (full - rarity)
}

// A Joint law of two standard normal variables gives either as Correlation
// times the other, plus Spread times an independent one.
type Joint struct {
	Correlation, Spread float64
	// Reach is the distance from the origin, in standard deviations, beyond which nothing counts.
	Reach float64
}

// A workspace holds the buffers of one sum.
type workspace struct {
	rows, columns []float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// tabulate returns the values of f at p, in the storage of buffer.
func tabulate(buffer []float64, f *Factor, p points) []float64 {
	buffer = buffer[:0]
	for i := p.first; i <= p.last; i++ {
		buffer = append(buffer, p.at(i))
	}
	f.Fill(buffer)
	return buffer
}

// weigh returns the points along f, and leaves in w.rows its values there times
// the weights of the trapezoidal rule. If even is set the sum that they go into
// is, and the points cover half the range.
func (m *Mesh) weigh(w *workspace, f *Factor, even bool) points {
	lo := f.Lo
	if even {
		lo = 0
	}
	p := m.cover(lo, f.Hi, f.step())
	w.rows = tabulate(w.rows, f, p)
	for i := range w.rows {
		u := p.at(p.first + i)
		weight := p.step * normal.Density(u)
		if even && u > 0 {
			weight *= 2
		}
		w.rows[i] *= weight
	}
	return p
}

// Moment returns E[U·f(U)].
func (m *Mesh) Moment(f *Factor) float64 {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	p := m.weigh(w, f, f.Odd)
	sum := 0.0
	for i, row := range w.rows {
		sum += row * p.at(p.first+i)
	}
	return sum
}

// Product returns E[f(U)·g(V)]. The steeper function goes outermost, where its
// step serves the other's conditional mean too.
func (m *Mesh) Product(f, g *Factor, joint Joint) float64 {
	if g.Smooth < f.Smooth {
		f, g = g, f
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	rows := m.weigh(w, f, f.Odd && g.Odd)
	switch {
	case len(w.rows) == 0:
		return 0
	case joint.Spread < narrowSpread*g.smooth():
		return m.sumByRule(w, rows, g, joint)
	}
	return m.sumByTable(w, rows, g, joint)
}

// sumByRule takes the mean of g for each row by a Gauss–Hermite rule.
func (m *Mesh) sumByRule(w *workspace, rows points, g *Factor, joint Joint) float64 {
	rule := m.Rule(joint.Spread / g.smooth())
	w.columns = slices.Grow(w.columns[:0], len(w.rows))
	values := w.columns[:len(w.rows)]
	total := 0.0
	for k, node := range rule.Nodes {
		for i := range values {
			values[i] = joint.Correlation*rows.at(rows.first+i) + joint.Spread*node
		}
		g.Fill(values)
		sum := 0.0
		for i, row := range w.rows {
			sum += row * values[i]
		}
		total += rule.Weights[k] * sum
	}
	return total
}

// sumByTable takes the mean of g for each row from one table of its values.
func (m *Mesh) sumByTable(w *workspace, rows points, g *Factor, joint Joint) float64 {
	from := joint.Correlation * rows.at(rows.first)
	to := joint.Correlation * rows.at(rows.last)
	margin := joint.Reach * joint.Spread
	lo := max(min(from, to)-margin, g.Lo)
	hi := min(max(from, to)+margin, g.Hi)
	columns := m.cover(lo, hi, min(g.step(), joint.Spread/stepsToSpread))
	w.columns = tabulate(w.columns, g, columns)
	if len(w.columns) == 0 {
		return 0
	}
	pitch := columns.step / joint.Spread
	decay := fast.Exp(-pitch * pitch)
	start := columns.at(columns.first)
	sum := 0.0
	for i, row := range w.rows {
		u := rows.at(rows.first + i)
		squaredReach := joint.Reach*joint.Reach - u*u
		if squaredReach > 0 {
			centre := (joint.Correlation*u - start) / columns.step
			sum += row * blur(w.columns, centre, math.Sqrt(squaredReach)/pitch, pitch, decay)
		}
	}
	return sum * pitch
}

// blur returns Σ values[j]·φ((j − centre)·pitch) over the j within reach of centre.
// It works outwards from the largest weight. The ratio of one weight to the next
// falls by decay = exp(−pitch²) at each step.
func blur(values []float64, centre, reach, pitch, decay float64) float64 {
	first := max(int(math.Ceil(centre-reach)), 0)
	last := min(int(math.Floor(centre+reach)), len(values)-1)
	if first > last {
		return 0
	}
	peak := min(max(int(centre+0.5), first), last)
	x := (float64(peak) - centre) * pitch
	upRatio := fast.Exp(-pitch * (x + pitch/2))
	downRatio := decay / upRatio
	up, down := 1.0, 1.0
	upSum, downSum := values[peak], 0.0
	above, below := values[peak+1:last+1], values[first:peak]
	both := min(len(above), len(below))
	for j, value := range above[:both] { // side by side, which hides the latency
		up *= upRatio
		down *= downRatio
		upRatio *= decay
		downRatio *= decay
		upSum += up * value
		downSum += down * below[len(below)-1-j]
	}
	for _, value := range above[both:] {
		up *= upRatio
		upRatio *= decay
		upSum += up * value
	}
	for j := len(below) - 1 - both; j >= 0; j-- {
		down *= downRatio
		downRatio *= decay
		downSum += down * below[j]
	}
	return (upSum + downSum) * normal.Density(x)
}
