package cli

import (
	"context"
	"fmt"
	"sync"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

func sweepCommand() *command {
	return &command{
		use: "sweep", short: "Solve a grid of models: curves and phase diagrams", plots: true, resumable: true,
		long: `Solve for the fixed point in every cell of a grid, in parallel. Rows stream in a fixed order, with the
last --vary changing fastest. A cell that fails keeps its row and says why.

Columns: one for each varied name, mse (reached, worst node), mmse and phase (of the pooled
Bayes-optimal problem), status; with --steps, iterations and consensus_steps. The phase is
  unique      one stable fixed point
  impossible  several, and the one reached is the optimum
  hard        the one reached is not the optimum
The plot has curves for one axis, and a phase diagram for two, with the first --vary across.`,
		example: `  dgamp sweep --vary delta=0.05:0.4:200 --vary snr-db=0:60:200 --plot phase.pdf -o phase.csv
  dgamp sweep --preset fig2 --vary T=1,2,3,4 --vary J=1,2 --steps
  dgamp sweep --delta 0.3 --vary prior.rho=0.01:1:50:log --plot density.png`,
		prepare: (*job).prepareSweep,
	}
}

// A sweep turns cells into rows, a summary and a plot.
type sweep struct {
	*job
	ledger *ledger
	steps  bool
	// axisCells holds each axis's values, ready to write.
	axisCells [][]table.Value
	summary   sweepSummary
	// cells holds them all if there is to be a plot.
	cells   []plotCell
	buffers sync.Pool
}

// tableCells is how many cells must share a channel for its table to pay.
const tableCells = 500

func (j *job) prepareSweep() (func() error, error) {
	if err := j.build(); err != nil {
		return nil, err
	}
	if err := j.checkSweepPlot(); err != nil {
		return nil, err
	}
	ledger, err := j.openLedger(j.scenario.Cells())
	s := &sweep{job: j, ledger: ledger, steps: j.settings.Steps.Value()}
	for _, axis := range j.scenario.Axes {
		cells := make([]table.Value, len(axis.Values))
		for i, value := range axis.Values {
			cells[i] = table.Repeated(value)
		}
		s.axisCells = append(s.axisCells, cells)
	}
	return s.run, err
}

func (s *sweep) run() error {
	var m se.Model
	err := s.scenario.Untuned(s.scenario.Point(0), &m)
	if err == nil {
		err = s.noteStart(&m)
	}
	if !m.BayesOptimal() {
		s.note("mmse and phase are those of the Bayes-optimal problem: with other denoisers there is no potential.")
	}
	if err == nil && !s.ledger.sharded() {
		err = s.begin(s.columns())
	}
	if err == nil {
		err = s.solve()
	}
	if err = s.ledger.close(err); err != nil || s.ledger.sharded() {
		return err
	}
	if failed := s.summary.failed; failed > 0 {
		s.note(fmt.Sprintf("%s of %d lack a value; the status column says why.", count(failed, "cell"), s.scenario.Cells()))
	}
	return s.finish(result{view: s.view, figure: s.figure})
}

func (s *sweep) columns() (columns []string) {
	for _, axis := range s.scenario.Axes {
		columns = append(columns, axis.Name)
	}
	if columns = append(columns, "mse", "mmse", "phase", "status"); s.steps {
		columns = append(columns, "iterations", "consensus_steps")
	}
	return columns
}

// solve replays the finished cells and computes the rest.
func (s *sweep) solve() error {
	done, err := s.replay()
	if err != nil {
		return err
	}
	left, shard := s.ledger.size()-done, s.ledger.shard
	var progress *bar
	if !s.out.wantsRows() || s.out.path != "" || !isTerminal(s.stdout) {
		progress = s.startBar("cells", left)
		defer progress.close()
	}
	return phase.Sweep{
		Count: left, Steps: s.steps, Workers: s.workers, Tabulate: s.scenario.Cells() >= tableCells*s.scenario.Channels(),
		Model: func(ctx context.Context, i int, m *se.Model) error {
			return s.scenario.At(ctx, s.scenario.Point(shard.Unit(done+i)), m)
		},
	}.Stream(s.ctx, func(first int, cells []phase.Cell) func() error {
		emit := s.encode(done+first, cells, s.ledger.file != nil)
		return func() error {
			progress.add(len(cells))
			return emit()
		}
	})
}

func (s *sweep) replay() (int, error) {
	var batch []phase.Cell
	first := 0
	flush := func() error {
		err := s.encode(first, batch, false)()
		first, batch = first+len(batch), batch[:0]
		return err
	}
	done, err := s.ledger.replay(func(_ int, payload []byte) error {
		cell, err := decodeCell(payload)
		if batch = append(batch, cell); err == nil && len(batch) == 4096 {
			err = flush()
		}
		return err
	})
	if err == nil {
		err = flush()
	}
	return done, err
}

// A chunk is the bytes of a run of cells.
type chunk struct {
	rows, records []byte
}

// encode formats a run of the shard's cells, which can be done in parallel, and
// returns the part that must be done in order.
func (s *sweep) encode(first int, cells []phase.Cell, save bool) (emit func() error) {
	c, ok := s.buffers.Get().(*chunk)
	if !ok {
		c = new(chunk)
	}
	rows, records := c.rows[:0], c.records[:0] // local, so that workers share no cache line
	shown := !s.ledger.sharded()
	var row []table.Value
	var payload []byte
	for i, cell := range cells {
		unit := s.ledger.shard.Unit(first + i)
		if save {
			payload = appendCell(payload[:0], cell)
			records = checkpoint.AppendRecord(records, unit, payload)
		}
		if shown && s.out.wantsRows() {
			row = s.appendRow(row[:0], unit, cell)
			rows = s.out.encoder.AppendRow(rows, row, unit == 0)
		}
	}
	c.rows, c.records = rows, records
	return func() error {
		defer s.buffers.Put(c)
		if err := s.ledger.store(c.records); err != nil || !shown {
			return err
		}
		s.observe(first, cells)
		return s.out.write(c.rows)
	}
}

func cellStatus(cell phase.Cell) string {
	if cell.Err != nil {
		return cell.Err.Error()
	}
	return "ok"
}

func (s *sweep) appendRow(row []table.Value, unit int, cell phase.Cell) []table.Value {
	stride := s.ledger.units
	for _, values := range s.axisCells {
		stride /= len(values)
		row = append(row, values[unit/stride%len(values)])
	}
	row = append(row, table.Float(cell.MSE).If(cell.Converged), table.Float(cell.MMSE).If(cell.Phase != phase.Unknown),
		table.String(cell.Phase.String()), table.String(cellStatus(cell)))
	if s.steps {
		row = append(row, table.Int(cell.Iterations).If(cell.Settled), table.Int(cell.ConsensusSteps).If(cell.Settled))
	}
	return row
}
