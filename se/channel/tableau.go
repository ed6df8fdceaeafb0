package channel

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/piecewise"
)

// This file is the fast path of the sum over y for [Counts] and [Output]. Where the
// likely outputs are few, it takes them on a lattice, and integrates all of their
// likelihoods with the same values of the function.

// A kernel is the law of y, given the value of a fitted curve.
type kernel interface {
	link(y float64) piecewise.Link
	// spacing returns the step of the lattice, and whether y takes no other values.
	spacing() (step float64, exact bool)
	// outputs returns the range of y, for a range of values, that leaves out as much as reach standard deviations do.
	outputs(least, most, reach float64) (first, last float64)
	// distance returns that between two values, in standard deviations of y.
	distance(a, b float64) float64
	// fill stores the likelihoods of first, first + step, and so on.
	fill(row []float64, first, step, value float64)
}

const (
	// Beyond these sizes, an adaptive integral over y is faster.
	mostOutputs, mostNodes = 1500, 4000
	// latticeTolerance is by how much the sum may differ from that over every other output.
	latticeTolerance = 1e-10
	// refinements is how often the step may be halved.
	refinements = 2
)

// A tableau holds the likelihoods of the outputs on a lattice.
type tableau struct {
	curve       *piecewise.Curve
	kernel      kernel // of the profile that is being made
	first, step float64
	size        int
	profiles    [3]profile
	nodes       []piecewise.Node
	row         []float64
}

// A profile has each output's likelihood, score and slope under one law.
type profile struct {
	likelihood, score, slope []float64
}

var tableaus = sync.Pool{New: func() any { return new(tableau) }}

// sumOnLattice returns the products, or false if the lattice would be too large or too coarse.
// It takes the kernel of each of the three laws.
func sumOnLattice(curve *piecewise.Curve, kernels [3]kernel, beliefs comparison) (products, bool, error) {
	k := kernels[0]
	least, most := curve.Window(beliefs.truth, normalReach).Extremes()
	first, last := k.outputs(least, most, normalReach)
	step, exact := k.spacing()
	for _, believed := range kernels[1:] {
		own, _ := believed.spacing()
		step = min(step, own)
	}
	if math.Abs(first) > step/leastNoiseShare/mostOutputs { // the steps would lose their digits
		return products{}, false, nil
	}
	t := tableaus.Get().(*tableau)
	defer tableaus.Put(t)
	t.curve, t.first = curve, first
	floor := scoreRounding * beliefs.scale(k.distance(least, most))
	for range refinements + 1 {
		if !((last-first)/step < mostOutputs) {
			break
		}
		t.step, t.size = step, int(math.Ceil((last-first)/step))+1
		halves, err := t.sum(beliefs, kernels)
		if err != nil {
			return products{}, false, err
		}
		var total products
		total.addScaled(step, halves[0])
		total.addScaled(step, halves[1])
		apart := step * (math.Abs(halves[0].ab-halves[1].ab) + math.Abs(halves[0].aa-halves[1].aa))
		if exact || apart <= latticeTolerance*(math.Abs(total.ab)+total.aa)+floor {
			return total, true, nil
		}
		step /= 2
	}
	return products{}, false, nil
}

// sum returns the sums over the even and the odd outputs.
func (t *tableau) sum(beliefs comparison, kernels [3]kernel) (halves [2]products, err error) {
	laws := beliefs.laws()
	var profiles [3]*profile
	for i, law := range laws {
		if same := slices.Index(laws[:i], law); same >= 0 && kernels[same] == kernels[i] {
			profiles[i] = profiles[same]
			continue
		}
		profiles[i], t.kernel = &t.profiles[i], kernels[i]
		if err := t.fill(profiles[i], law, beliefs, profiles[0]); err != nil {
			return halves, err
		}
	}
	for y, weight := range profiles[0].likelihood {
		halves[y%2].add(weight, profiles[1].score[y], profiles[1].slope[y], profiles[2].score[y])
	}
	return halves, nil
}

// fill makes the profile of one law. actual is that of the true law, which is made first.
func (t *tableau) fill(p *profile, law piecewise.Gaussian, beliefs comparison, actual *profile) error {
	// A believed law must be followed as far as the true one is likely to take it.
	const likely, farthest = 4, 30
	reach := float64(normalReach)
	if p != actual {
		reach = min(reach+(math.Abs(law.Offset-beliefs.truth.Offset)+likely*beliefs.truth.SD)/law.SD, farthest)
	}
	for _, values := range [...]*[]float64{&p.likelihood, &p.score, &p.slope} {
		*values = slices.Grow((*values)[:0], t.size)[:t.size]
		clear(*values)
	}
	shared := t.fillByNodes(p, law, reach, beliefs.wanted == wantAll)
	// omitted bounds what the nodes leave out of a likelihood. An output may have an error
	// of harmless, and below rarest it does not count at all.
	omitted := fast.Exp(-reach*reach/2) / t.step
	harmless, rarest := 1e-13/t.step/float64(t.size), 1e-20/t.step
	for y := range t.size {
		if p != actual && actual.likelihood[y] < rarest {
			continue
		}
		if shared && (p == actual || actual.likelihood[y]*omitted <= harmless*max(p.likelihood[y], omitted)) {
			continue
		}
		s, err := t.curve.Score(t.kernel.link(t.first+float64(y)*t.step), law)
		if p.likelihood[y], err = likelihoodOf(s, err); err != nil {
			return err
		}
		p.score[y], p.slope[y] = s.Score, s.Slope
	}
	return nil
}

// fillByNodes makes a profile from the moments of the law's standardized variable,
// or reports false if those would cancel or take too many nodes.
func (t *tableau) fillByNodes(p *profile, law piecewise.Gaussian, reach float64, withSlope bool) bool {
	// The range of the curve near the mean, in standard deviations of y, below which
	// the score and the slope lose over four digits.
	const near, leastForScore, leastForSlope = 3, 1e-3, 0.1
	moved := t.kernel.distance(t.curve.Window(law, near).Extremes())
	if !(moved > leastForScore) || withSlope && moved < leastForSlope {
		return false
	}
	var ok bool
	if t.nodes, ok = t.curve.Window(law, reach).AppendNodes(t.nodes[:0], mostNodes, t.kernel.distance); !ok {
		return false
	}
	t.row = slices.Grow(t.row[:0], t.size)
	for _, node := range t.nodes {
		// The further out a node is, the less of its kernel counts.
		first, last := t.kernel.outputs(node.Value, node.Value, math.Sqrt(reach*reach-node.U*node.U)+1)
		from := int(min(max(math.Ceil((first-t.first)/t.step), 0), float64(t.size)))
		to := int(max(min((last-t.first)/t.step+1, float64(t.size)), 0))
		if from >= to {
			continue
		}
		row := t.row[:to-from]
		t.kernel.fill(row, t.first+float64(from)*t.step, t.step, node.Value)
		floats.AddScaled(p.likelihood[from:to], node.Weight, row)
		floats.AddScaled(p.score[from:to], node.Weight*node.U, row)
		if withSlope {
			floats.AddScaled(p.slope[from:to], node.Weight*node.U*node.U, row)
		}
	}
	for y, likelihood := range p.likelihood {
		if likelihood > leastTolerance {
			shift, square := p.score[y]/likelihood, p.slope[y]/likelihood
			p.score[y], p.slope[y] = -shift/law.SD, (1-square+shift*shift)/law.SD/law.SD
		}
	}
	return true
}
