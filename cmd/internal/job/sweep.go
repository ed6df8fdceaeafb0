package job

import (
	"context"
	"slices"
	"sync"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// SweepUse is the settings of sweep.
var SweepUse = scenario.Use{Name: "sweep", Takes: scenario.Model | scenario.Grid | scenario.Budget | scenario.Errors | scenario.ByGroup | scenario.Expectations, FixedPoints: true}

// Sweep solves a grid of models. Its cells stream to a [Receiver], so that its
// memory does not grow with the grid.
type Sweep struct {
	Setup
	request Request
	merged  *checkpoint.Set
	journal *journal

	receive Receiver
	summary SweepSummary
	// cheapestUsesLinks is set if the summary's cheapest cell does.
	cheapestUsesLinks bool
	records           sync.Pool // of *[]byte
}

// A Receiver is given each run of consecutive cells, on any goroutine, with the
// index of the first. The functions that it returns are called in order on one
// goroutine, and the cells are valid until then. A shard counts only its own cells, and [Sweep.GridIndex] gives their places.
type Receiver func(first int, cells []phase.Cell) (emit func() error)

// ListedCells is the most cells that a summary lists.
const ListedCells = 25

// A SweepSummary is the result of a [Sweep], beyond its cells.
type SweepSummary struct {
	// Phases counts the cells in each phase, and Failed those that lack a value.
	Phases [phase.Hard + 1]int
	Failed int
	// NoMinimizer counts those whose loss and penalty have no single minimizer. They have not Failed.
	NoMinimizer int
	// Stalled counts those whose MSE is no fixed point's.
	Stalled int
	// NoisyLinks counts those whose rounding noise does not die out.
	NoisyLinks int
	// Listed has cells from all over the grid.
	Listed []IndexedCell
	// Cheapest settles with the fewest bits sent over links, if steps were counted,
	// and Cost is what it spends. A cell that uses no link is the cheapest only if none does.
	Cheapest IndexedCell
	Cost     Cost
	// MoreDataHurt is set if the MMSE was seen to rise with δ, as [Setup.WeakensRows] allows.
	MoreDataHurt bool
}

// An IndexedCell is a cell with its place in the grid.
type IndexedCell struct {
	Index int
	phase.Cell
}

// PrepareSweep checks a request.
func PrepareSweep(r Request) (*Sweep, error) { return prepareSweep(r, nil) }

func prepareSweep(r Request, merged *checkpoint.Set) (*Sweep, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	setup, err := firstSetup(c)
	if err != nil {
		return nil, Failure{err}
	}
	return &Sweep{Setup: setup, request: r, merged: merged}, nil
}

// Open opens the checkpoint. It is the last check of the input, and the first
// step to write a file.
func (s *Sweep) Open() (err error) {
	s.journal, err = s.request.openJournal(s.Cells(), s.merged)
	return err
}

// Run does the work, after Open. A shard has no summary, and returns nil.
func (s *Sweep) Run(ctx context.Context, receive Receiver) (*SweepSummary, error) {
	s.receive = receive
	done, err := s.replay(ctx)
	if err == nil {
		err = s.solve(ctx, done)
	}
	if err := s.journal.finish(err); err != nil || s.journal.sharded() {
		return nil, err
	}
	s.summary.MoreDataHurt = s.Varies("delta") && s.WeakensRows() && slices.ContainsFunc(s.summary.Listed, s.moreDataHurt)
	return &s.summary, nil
}

// GridIndex returns the place in the grid of the i-th cell that a [Receiver] is given.
func (s *Sweep) GridIndex(i int) int { return s.journal.Shard.Unit(i) }

// replayBatch is the number of saved cells that are passed on at a time.
const replayBatch = 4096

func (s *Sweep) replay(ctx context.Context) (int, error) {
	var batch []phase.Cell
	first := 0
	flush := func() error {
		err := s.pass(first, batch)()
		first += len(batch)
		batch = batch[:0]
		return err
	}
	done, err := s.journal.replay(ctx, func(_ int, payload []byte) error {
		cell, err := decodeCell(payload)
		if err != nil {
			return err
		}
		batch = append(batch, cell)
		if len(batch) < replayBatch {
			return nil
		}
		return flush()
	})
	if err != nil {
		return 0, err
	}
	return done, flush()
}

// tableCells is how many cells must share a channel for its table to pay.
const tableCells = 500

// solve computes the shard's cells after those that are done.
func (s *Sweep) solve(ctx context.Context, done int) error {
	left := s.journal.Size() - done
	meter := s.request.Observer.Track("cells", left)
	defer meter.Close()
	sweep := phase.Sweep{
		Count: left, Steps: s.Settings.Steps.Value(), Errors: s.Settings.Errors.Value(), Workers: s.request.Workers, Tabulate: s.Cells() >= tableCells*s.Channels(),
		Model: func(ctx context.Context, i int, m *se.Model) error {
			return s.At(ctx, s.Point(s.GridIndex(done+i)), m)
		},
	}
	if s.ByGroup() {
		groups := s.Model.Groups.Groups()
		sweep.Group = func(i int) (model, group int) { return s.GridIndex(done+i) / groups, s.GridIndex(done+i) % groups }
	}
	if s.HasTarget() {
		sweep.TargetMSE = func(i int) float64 { return s.TargetMSE(s.Point(s.GridIndex(done + i))) }
	}
	prepare := func(first int, cells []phase.Cell) func() error {
		save := s.save(done+first, cells)
		pass := s.pass(done+first, cells)
		return func() error {
			meter.Add(len(cells))
			if err := save(); err != nil {
				return err
			}
			return pass()
		}
	}
	if !s.HasBudget() {
		return sweep.Stream(ctx, prepare)
	}
	return sweep.StreamWithin(ctx, func(i int) phase.Budget {
		budget, _ := s.Budget(s.Point(s.GridIndex(done + i)))
		return budget
	}, prepare)
}

func nothing() error { return nil }

// save encodes a run of the shard's cells, and returns the function that stores them.
func (s *Sweep) save(first int, cells []phase.Cell) (store func() error) {
	if !s.journal.Saves() {
		return nothing
	}
	buffer, reused := s.records.Get().(*[]byte)
	if !reused {
		buffer = new([]byte)
	}
	records := (*buffer)[:0]
	var payload []byte
	for i := range cells {
		payload = appendCell(payload[:0], &cells[i])
		records = checkpoint.AppendRecord(records, s.journal.Shard.Unit(first+i), payload)
	}
	*buffer = records
	return func() error {
		defer s.records.Put(buffer)
		return s.journal.Store(records)
	}
}

// pass is a [Receiver] that adds the cells to the summary, and hands them on.
func (s *Sweep) pass(first int, cells []phase.Cell) (emit func() error) {
	handOn := s.receive(first, cells)
	if s.journal.sharded() {
		return handOn
	}
	return func() error {
		s.summary.add(first, cells, s.journal.Units)
		for i := range cells {
			if cells[i].Settled {
				s.noteTraffic(IndexedCell{Index: first + i, Cell: cells[i]})
			}
		}
		return handOn()
	}
}

func (s *SweepSummary) add(first int, cells []phase.Cell, total int) {
	for i := range cells {
		cell, index := &cells[i], first+i
		s.Phases[cell.Phase]++
		if cell.LacksMinimizer() {
			s.NoMinimizer++
		} else if cell.Err != nil {
			s.Failed++
		}
		if cell.Stalled {
			s.Stalled++
		}
		if cell.NoisyLinks {
			s.NoisyLinks++
		}
		nextListed := len(s.Listed) * (total - 1) / (ListedCells - 1)
		if total <= ListedCells || index == nextListed {
			s.Listed = append(s.Listed, IndexedCell{Index: index, Cell: *cell})
		}
	}
}

// noteTraffic keeps the cell if it settles with less traffic than any before it.
func (s *Sweep) noteTraffic(cell IndexedCell) {
	m, err := s.Runnable(s.Point(cell.Index))
	if err != nil { // the cell would not have settled
		return
	}
	best, cost := &s.summary, NewTariff(&m).After(cell.Iterations)
	cheaper := cost.Bits < best.Cost.Bits || cost.Bits == best.Cost.Bits && cell.ConsensusSteps < best.Cheapest.ConsensusSteps
	if usesLinks := m.LinksPerStep() > 0; usesLinks != s.cheapestUsesLinks {
		cheaper = usesLinks
	}
	if cheaper || !best.Cheapest.Settled {
		best.Cheapest, best.Cost = cell, cost
		s.cheapestUsesLinks = m.LinksPerStep() > 0
	}
}

// WeakensRows reports whether a larger δ can make the problem harder. Under the
// paper's scaling it shrinks z, which a nonlinear channel may then measure worse.
func (s *Setup) WeakensRows() bool { return s.Model.Scaling == se.Columns && !s.Model.Linear() }

// moreDataHurt reports whether a slightly larger δ would lower the pooled SNR at a cell's MMSE.
func (s *Sweep) moreDataHurt(cell IndexedCell) bool {
	const growth, rounding = 1.01, 1e-9
	m, err := s.Runnable(s.Point(cell.Index))
	if err != nil || cell.Phase == phase.Unknown {
		return false
	}
	m = fixedpoint.Pooled(m)
	split := prior.Split{MMSE: cell.MMSE, Explained: max(m.Prior.Variance()-cell.MMSE, 0)}
	var snrs [2]float64
	for i := range snrs {
		checked, err := se.Check(m)
		if err == nil {
			snrs[i], err = checked.ConsensusSNR(split)
		}
		if err != nil { // the note is only advice
			return false
		}
		for l := range m.Nodes {
			m.Nodes[l].Delta *= growth
		}
	}
	return snrs[1] < snrs[0]*(1-rounding)
}
