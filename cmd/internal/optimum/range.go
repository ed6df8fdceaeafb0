package optimum

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// nearZero is the share of a range that starts at 0 from which its scan has steps of a constant ratio.
const nearZero = 1e-4

// scan returns rising values from Lo to Hi. Each step is the shorter of an even one and one of
// a constant ratio, so that a range such as 0.0001 to 10 is covered in every decade.
func (v Variable) scan(steps int) []float64 {
	even := (v.Hi - v.Lo) / float64(steps)
	xs := []float64{v.Lo}
	if v.Lo == 0 {
		xs = append(xs, nearZero*v.Hi)
	}
	x := xs[len(xs)-1]
	growth := math.Expm1((math.Log(v.Hi) - math.Log(x)) / float64(steps))
	for {
		step := even
		if v.Lo >= 0 {
			step = min(even, x*growth)
		}
		if x+step == x || x+1.5*step > v.Hi { // the last step is not to be much shorter than the others
			return append(xs, v.Hi)
		}
		x += step
		xs = append(xs, x)
	}
}

func (l *line) searchRange(ctx context.Context, at Point) (Sample, error) {
	if err := l.scan(ctx, at, l.variable().scan(l.steps)); err != nil {
		return Sample{}, err
	}
	last := len(l.samples) - 1
	for _, i := range l.bestDips() {
		if err := l.narrow(ctx, at, l.samples[max(i-1, 0)], l.samples[i], l.samples[min(i+1, last)]); err != nil {
			return Sample{}, err
		}
	}
	slices.SortFunc(l.samples, func(a, b Sample) int { return cmp.Compare(l.position(a), l.position(b)) })
	return l.bestInRange(), nil
}

// bestDips returns the indices of the scan's best local minima. A flat stretch has one at each end.
func (l *line) bestDips() (dips []int) {
	for i, s := range l.samples {
		beaten, leads := false, false
		for _, other := range l.samples[max(i-1, 0):min(i+2, len(l.samples))] {
			if !s.ties(other.Value, l.accuracy()) {
				beaten = beaten || other.better(s.Value)
				leads = leads || s.better(other.Value)
			}
		}
		if leads && !beaten {
			dips = append(dips, i)
		}
	}
	slices.SortStableFunc(dips, func(i, j int) int {
		a, b := l.samples[i], l.samples[j]
		return cmp.Or(cmp.Compare(a.Status, b.Status), cmp.Compare(a.Score, b.Score))
	})
	return dips[:min(len(dips), l.dips)]
}

const (
	// goldenShare is the part of the wider side of a bracket that each step cuts off.
	goldenShare = 2 - math.Phi
	// roundingShare is the part of the objective's accuracy below which narrowing only follows rounding error.
	roundingShare = 1e-2
)

// resolution returns the distance from x below which values of the variable are not told apart.
func (l *line) resolution(x float64) float64 {
	v := l.variable()
	if v.Lo <= 0 && v.Hi >= 0 { // there is no relative distance from 0
		return l.tolerance * max(math.Abs(x), nearZero*(v.Hi-v.Lo))
	}
	return max(l.tolerance*math.Abs(x), 4*math.SmallestNonzeroFloat64)
}

// narrow shrinks a bracket around its best point. It only compares values, so it also
// converges on a jump, and on the border of the feasible points.
func (l *line) narrow(ctx context.Context, at Point, left, best, right Sample) error {
	for {
		x := l.position(best)
		settled := func(side Sample) bool {
			return math.Abs(l.position(side)-x) <= l.resolution(x) || side.ties(best.Value, roundingShare*l.accuracy())
		}
		if settled(left) && settled(right) {
			return nil
		}
		wide, narrow := &right, &left
		if x-l.position(left) > l.position(right)-x {
			wide, narrow = narrow, wide
		}
		probe, err := l.sample(ctx, at, x+goldenShare*(l.position(*wide)-x))
		if err != nil {
			return err
		}
		l.samples = append(l.samples, probe)
		if probe.better(best.Value) {
			*narrow, best = best, probe
		} else {
			*wide = probe
		}
	}
}

// flatSteps is the number of the scan's points from which equal values make a flat stretch.
const flatSteps = 3

// bestInRange returns the best of the samples, which are in order, and says how well it is determined.
func (l *line) bestInRange() Sample {
	index := l.least()
	first, last := l.tiedAround(index)
	tied := l.samples[first : last+1]
	scanned := 0
	for _, s := range tied {
		if s.scanned {
			scanned++
		}
	}
	spread := Spread{From: l.position(tied[0]), To: l.position(tied[len(tied)-1]), Flat: scanned >= flatSteps}
	switch { // rounding error must not decide among ties
	case spread.Flat || first == 0:
		index = first
	case last == len(l.samples)-1:
		index = last
	}
	best := l.samples[index]
	below, above := l.samples[max(first-1, 0)], l.samples[min(last+1, len(l.samples)-1)]
	x := l.position(best)
	spread.Uncertainty = max(x-l.position(below), l.position(above)-x)
	if !spread.Flat {
		end, lower := endAt(x, l.variable().Lo, l.variable().Hi), l.edge(tied[0], below)
		spread.Edge = cmp.Or(end, lower, l.edge(tied[len(tied)-1], above))
		spread.EdgeBelow = end == LowerEnd || end == NoEdge && lower != NoEdge
	}
	best.Spreads[l.level] = spread
	l.widenInnerSpreads(&best, tied)
	return best
}

// tiedAround returns the ends of the run of samples that tie with the index-th.
func (l *line) tiedAround(index int) (first, last int) {
	ties := func(i int) bool {
		return i >= 0 && i < len(l.samples) && l.samples[i].ties(l.samples[index].Value, l.accuracy())
	}
	first, last = index, index
	for ties(first - 1) {
		first--
	}
	for ties(last + 1) {
		last++
	}
	return first, last
}

// edge says what lies between a sample that ties for the best and its worse neighbour.
func (l *line) edge(inside, outside Sample) Edge {
	const adjacent = 10 // resolutions
	// Between points so close, a change by this share of all the line's variation is a jump.
	const jumpShare = 1e-3
	x := l.position(inside)
	switch {
	case inside.Status != Feasible || math.Abs(l.position(outside)-x) > adjacent*l.resolution(x):
		return NoEdge
	case outside.Status == Infeasible:
		return Constraint
	case outside.Status == Missing:
		return MissingValues
	case outside.Score-inside.Score > jumpShare*l.variation():
		return Jump
	}
	return NoEdge
}

// variation returns the difference between the largest and the least finite objective on the line.
func (l *line) variation() float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, s := range l.samples {
		if s.Status == Feasible && !math.IsInf(s.Score, 0) {
			lo, hi = min(lo, s.Score), max(hi, s.Score)
		}
	}
	return max(hi-lo, 0)
}

// widenInnerSpreads allows for the inner variables moving among the points that tie on this line.
func (l *line) widenInnerSpreads(best *Sample, tied []Sample) {
	for level := l.level + 1; level < len(l.problem.Variables); level++ {
		if l.problem.Variables[level].Choices != nil {
			continue
		}
		for _, s := range tied {
			reach := math.Abs(s.Point[level]-best.Point[level]) + s.Spreads[level].Uncertainty
			best.Spreads[level].Uncertainty = max(best.Spreads[level].Uncertainty, reach)
		}
	}
}
