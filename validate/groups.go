package validate

import (
	"cmp"
	"errors"
	"fmt"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/internal/verdict"
	"example.com/dgamp/validate/sensing"
)

// This file has what an experiment adds where the signal's entries fall into groups with unequal gains.

// checkGroups refuses what runs with unequal gains cannot do.
func (p *plan) checkGroups() error {
	switch {
	case p.TrueSize && (p.N != p.Model.Groups.Groups() || p.Iterations != 1 || p.Learn || p.Covariance):
		return fmt.Errorf("runs at the true size have N = %d, the number of groups, and one iteration; they learn nothing and measure no covariances", p.Model.Groups.Groups())
	case p.Model.Groups.Even():
	case p.Learn:
		return fmt.Errorf("%w: they learn from one input of one noise, and with unequal gains each group has its own", ErrCannotLearn)
	case p.Covariance:
		return errors.New("runs do not measure the covariances of each group; leave them out, or make the gains even")
	}
	return nil
}

// countEntries gives each group a whole number of entries, and rounds its share to match.
func (p *plan) countEntries() (err error) {
	if p.Model.Groups.Even() {
		p.bounds = []int{0, p.N}
		return nil
	}
	if p.bounds, err = p.Model.Groups.Bounds(p.N); err != nil {
		return err
	}
	sizes := make([]float64, len(p.bounds)-1)
	for c := range sizes {
		sizes[c] = p.entriesIn(c)
	}
	p.Model.Groups, err = p.Model.Groups.WithShares(sizes)
	return err
}

func (p *plan) entriesIn(c int) float64 { return float64(p.bounds[c+1] - p.bounds[c]) }

// smallestGroup returns its number of entries.
func (p *plan) smallestGroup() float64 {
	smallest := float64(p.N)
	for c := range len(p.bounds) - 1 {
		smallest = min(smallest, p.entriesIn(c))
	}
	return smallest
}

// leastMSE returns that of the group that is known best.
func (p *plan) leastMSE(state *se.State) float64 {
	least := state.MSE
	for c := range p.Model.Width() {
		least = min(least, state.Group(c).MSE)
	}
	return least
}

// blocks returns the columns that node l sees.
func (p *plan) blocks(l int) (blocks []sensing.Block) {
	if p.Model.Groups.Even() {
		return []sensing.Block{{End: p.columns(), Gain: 1}}
	}
	for _, g := range p.Model.Groups.Row(l) {
		blocks = append(blocks, sensing.Block{First: p.parts * p.bounds[g.Group], End: p.parts * p.bounds[g.Group+1], Gain: g.Power})
	}
	return blocks
}

func (p *plan) newMatrix(l int) (sensing.Random, error) {
	if p.Model.Groups.Even() {
		return sensing.New(p.matrix(l))
	}
	return sensing.NewBlocks(p.matrix(l), p.blocks(l))
}

// measureGroups records each group's MSE in node l's estimate.
func (w *worker) measureGroups(l int, estimate []float64) {
	y := w.layout()
	for c := range y.groups {
		first, end := w.rowLength()*w.bounds[c], w.rowLength()*w.bounds[c+1]
		w.values[y.group(w.t, l, c)] = kernel.SquaredDistance(estimate[first:end], w.signal[first:end]) / float64((end-first)/w.parts)
	}
}

// carryGroupErrors begins an iteration with the groups' MSEs of the one before.
func (w *worker) carryGroupErrors() {
	y := w.layout()
	for i := range y.nodes * y.groups {
		w.values[y.group(w.t, 0, i)] = w.values[y.group(w.t-1, 0, i)]
	}
}

// groupRows returns each group's part of every row, or nil if the gains are even.
func (s *Summary) groupRows(j *judge, rows [][]Row) [][][]Row {
	y := s.plan.layout()
	if y.groups == 0 {
		return nil
	}
	groups := make([][][]Row, y.states)
	for t := range groups {
		groups[t] = make([][]Row, y.nodes)
		for l := range groups[t] {
			for c := range y.groups {
				groups[t][l] = append(groups[t][l], s.groupRow(j, t, l, c, rows[t][l].Diverged))
			}
		}
	}
	return groups
}

func (s *Summary) groupRow(j *judge, t, l, c, diverged int) Row {
	y := s.plan.layout()
	at := y.group(t, l, c)
	row := Row{MSE: s.measured(at, 1), Median: verdict.Median(s.groupErrors[(t*y.nodes+l)*y.groups+c]), Diverged: diverged}
	row.MSE.Predicted, row.MSE.Floor = j.states[t][l].Group(c).MSE, j.floor
	if !j.endsOnly() {
		j.judgeGroupMSE(&row.MSE, t, l, c)
	}
	for i := 0; s.plan.Errors && i < len(row.Rates); i++ {
		predicted := j.groupRate(t, l, c, i)
		rate, chances := s.measuredRate(at+1, i)
		rate.Predicted, rate.Counted = predicted(j.predicted), j.detector.Defined(i) && chances > 0
		if rate.Counted && !j.endsOnly() && j.resolvesCut(j.trajectory.GroupSNR(t, l, c)) {
			noise := func(state se.State) float64 { return state.Group(c).Input.Noise }
			j.judgeRate(&rate, predicted, j.misjudged(predicted, t, l, noise), chances, j.entriesIn(c))
		}
		row.Rates[i] = rate
	}
	return row
}

func (j *judge) judgeGroupMSE(comparison *Comparison, t, l, c int) {
	mse := stateAt(t, l, func(state se.State) float64 { return state.Group(c).MSE })
	entries := j.entriesIn(c)
	j.judgeVariance(j.mseTest, comparison, mse, varianceUnit{gain: 1, entries: entries, mse: comparison.Predicted, hidden: j.hidden[t][l] * j.length / entries})
}

// groupRate returns the i-th error rate of a group. The judge keeps its first error.
func (j *judge) groupRate(t, l, c, i int) quantity {
	return func(run course) float64 {
		rates, err := j.detector.Rates(run.trajectory.GroupSNR(t, l, c))
		j.ceiling.err = cmp.Or(j.ceiling.err, err)
		return rates[i]
	}
}
