package engine

import (
	"errors"
	"math"
	"slices"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// Exact recovery and no recovery lie at infinite coordinates. Walls stand in for them, so far
// out that the map is at its limit. Each is the log of an SNR or a precision, times Var X.
const (
	// exactWall is for models without noise, and blindWall for those that need an overlap.
	exactWall, blindWall = 140, -40
	// farWall takes their place elsewhere, where it only keeps a coordinate finite.
	farWall = 600
	// Within wallMargin of a wall an SNR counts as infinite, or as 0.
	wallMargin = 20
)

// A GroupMap is one iteration of a model with unequal gains, once every message has
// arrived. It is monotone: raising any coordinate of its argument lowers none of its
// result. It is not safe for concurrent use.
//
// An iteration goes from the nodes' precisions to the groups' SNRs, and back. The
// coordinates are the logarithms of whichever of the two are fewer.
type GroupMap struct {
	checked *Checked
	// consensus is nil if all nodes share one input.
	consensus *network.Consensus
	sum       []float64
	// precisions has one for each node. snrs and splits have a row of groups for each
	// node, or just one if all nodes share an input.
	precisions []float64
	snrs       [][]float64
	splits     [][]prior.Split
	// coordinates is precisions, or the shared row of snrs if byGroup is set.
	coordinates    []float64
	byGroup        bool
	floor, ceiling float64
}

// NewGroupMap returns the map of a model whose gains are unequal.
func (c *Checked) NewGroupMap() (*GroupMap, error) {
	m := &c.model
	if m.Groups.Even() {
		return nil, errors.New("the gains are even, so the groups have no map of their own")
	}
	if m.Quantizes() {
		return nil, errRoundedMap
	}
	overlap, err := c.StartOverlap()
	if err != nil {
		return nil, err
	}
	layout := groupLayout(m)
	f := &GroupMap{checked: c, precisions: make([]float64, m.Len()), sum: make([]float64, layout.Linear+layout.Quadratic), floor: -farWall, ceiling: farWall}
	rows := 1
	if !m.ReachesConsensus() {
		rows = m.Len()
		if f.consensus, err = network.NewConsensus(m.Plan, layout); err != nil {
			return nil, err
		}
	}
	for range rows {
		f.snrs = append(f.snrs, make([]float64, m.Width()))
		f.splits = append(f.splits, make([]prior.Split, m.Width()))
	}
	f.coordinates = f.precisions
	if f.byGroup = rows == 1 && m.Width() < m.Len(); f.byGroup {
		f.coordinates = f.snrs[0]
	}
	if overlap > 0 {
		f.floor = blindWall
	}
	if !m.Noisy() {
		f.ceiling = exactWall
	}
	return f, nil
}

// Len returns the number of coordinates.
func (f *GroupMap) Len() int { return len(f.coordinates) }

// Band returns how far apart two coordinates can be that act on each other.
func (f *GroupMap) Band() int {
	m := &f.checked.model
	if f.consensus != nil {
		return f.Len() - 1
	}
	band := 0
	firstNode := slices.Repeat([]int{m.Len()}, m.Width()) // that sees each group
	for l := range m.Len() {
		row := m.Groups.Row(l)
		for _, g := range row {
			firstNode[g.Group] = min(firstNode[g.Group], l)
			if f.byGroup {
				band = max(band, g.Group-row[0].Group)
			} else {
				band = max(band, l-firstNode[g.Group])
			}
		}
	}
	return band
}

// Start returns the coordinates after the first iteration from a start.
func (f *GroupMap) Start(start Start) ([]float64, error) {
	first, err := f.checked.start(start)
	if err != nil {
		return nil, err
	}
	mean := f.checked.model.Prior.Mean()
	for _, row := range f.splits {
		for c := range row {
			row[c] = prior.Split{MMSE: first.MSE, Explained: max(first.Power-mean*mean, 0)}
		}
	}
	x := make([]float64, f.Len())
	return x, f.finish(x)
}

// Apply sets next to the coordinates one iteration after x.
func (f *GroupMap) Apply(next, x []float64) error {
	if err := f.estimate(x); err != nil {
		return err
	}
	return f.finish(next)
}

// estimate sets the SNRs and the splits that the coordinates give.
func (f *GroupMap) estimate(x []float64) (err error) {
	signal := f.checked.model.Prior
	for i := range x {
		f.coordinates[i] = fast.Exp(min(max(x[i], f.floor), f.ceiling)) / signal.Variance()
	}
	if !f.byGroup {
		f.combine()
	}
	for row, snrs := range f.snrs {
		for c, snr := range snrs {
			if f.splits[row][c], err = signal.MMSE(snr); err != nil {
				return err
			}
		}
	}
	return nil
}

// finish runs the outer modules on the splits, and writes the coordinates that come of that.
func (f *GroupMap) finish(next []float64) error {
	for l := range f.precisions {
		var err error
		if f.precisions[l], err = f.precisionAt(l, f.seenBy(l)); err != nil {
			return err
		}
	}
	if f.byGroup {
		f.combine()
	}
	variance := f.checked.model.Prior.Variance()
	for i, value := range f.coordinates {
		next[i] = min(max(math.Log(value*variance), f.floor), f.ceiling)
	}
	return nil
}

// seenBy returns the split of Var X as node l's measurements weigh the groups.
func (f *GroupMap) seenBy(l int) (seen prior.Split) {
	groups, splits := f.checked.model.Groups, f.splits[l%len(f.splits)]
	for _, g := range groups.Row(l) {
		weight := groups.Share(g.Group) * g.Power
		seen.MMSE += weight * splits[g.Group].MMSE
		seen.Explained += weight * splits[g.Group].Explained
	}
	return seen
}

// precisionAt returns node l's ξ in the units of x, for a split that [GroupMap.seenBy] could give.
func (f *GroupMap) precisionAt(l int, seen prior.Split) (float64, error) {
	total := seen.MMSE + seen.Explained
	if total == 0 { // it sees no group
		return 0, nil
	}
	signal, k := f.checked.model.Prior, &f.checked.kinds[f.checked.kind(l)]
	ofMean := signal.Mean() * signal.Mean() * total / signal.Variance()
	xi, err := k.Information(seen.Explained+ofMean, seen.MMSE)
	return k.Column * xi, err
}

// combine sets the SNRs that the precisions give.
func (f *GroupMap) combine() {
	m := &f.checked.model
	clear(f.sum)
	for l, precision := range f.precisions {
		message := f.sum
		if f.consensus != nil {
			message = f.consensus.Message(l)
			clear(message)
		}
		addGroupMessage(message, m, l, precision)
	}
	if f.consensus != nil {
		f.consensus.Exchange(true)
	}
	for l, snrs := range f.snrs {
		sum := f.sum
		if f.consensus != nil {
			sum = f.consensus.Sum(l)
		}
		for c := range snrs {
			snrs[c] = snrOf(groupInput(sum, m, c))
		}
	}
}

// Describe returns each group's place at the coordinates x: a row for each node, or
// just one if all nodes share an input.
func (f *GroupMap) Describe(x []float64) ([][]Place, error) {
	if err := f.estimate(x); err != nil {
		return nil, err
	}
	variance := f.checked.model.Prior.Variance()
	rows := make([][]Place, len(f.snrs))
	for row, snrs := range f.snrs {
		for c, snr := range snrs {
			place := Place{MSE: f.splits[row][c].MMSE, SNR: snr}
			switch level := math.Log(snr * variance); {
			case level > f.ceiling-wallMargin:
				place = Place{SNR: math.Inf(1)}
			case level < f.floor+wallMargin:
				place = Place{MSE: variance}
			}
			rows[row] = append(rows[row], place)
		}
	}
	return rows, nil
}

// RateOnWalls returns the factor by which an iteration shrinks the MSE of the groups
// that are exact at x, or what is known of those that are not recovered at all. It is
// 0 if there are none. The map is linear there, so this is a power iteration.
func (f *GroupMap) RateOnWalls(x []float64) (rate float64, err error) {
	const iterations, tolerance = 2000, 1e-9
	for _, wall := range [...]float64{f.ceiling, f.floor} {
		side, inside := math.Copysign(1, wall), wall-math.Copysign(wallMargin, wall)
		var onWall []int
		probe, next := slices.Clone(x), make([]float64, len(x))
		for i := range x {
			if math.Abs(wall) < farWall && side*x[i] > side*inside {
				onWall = append(onWall, i)
				probe[i] = inside
			}
		}
		advance, last := math.Inf(1), math.NaN()
		for step := 0; onWall != nil && step < iterations && !(math.Abs(advance-last) < tolerance); step++ {
			if err := f.Apply(next, probe); err != nil {
				return 0, err
			}
			last, advance = advance, math.Inf(1)
			for _, i := range onWall {
				advance = min(advance, side*(next[i]-inside))
			}
			for _, i := range onWall {
				probe[i] = next[i] - side*advance
			}
		}
		if advance < wallMargin { // or it goes faster than any rate
			rate = max(rate, math.Exp(-advance))
		}
	}
	return rate, nil
}
