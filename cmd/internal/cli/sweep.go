package cli

import (
	"context"
	"fmt"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/fixedpoint/phase"
)

func sweepCommand() *command {
	return &command{
		use: job.SweepUse, short: "Solve a grid of models: curves and phase diagrams",
		long: `Solve for the fixed point in every cell of a grid, in parallel. Rows stream in a fixed order, with the
last --vary changing fastest. A cell that fails keeps its row and says why.

Columns: one for each varied name, mse (reached, worst node), mmse and phase (of the pooled
Bayes-optimal problem), status; with --steps, iterations and consensus_steps. The phase is
  unique      one stable fixed point
  impossible  several, and the one reached is the optimum
  hard        the one reached is not the optimum
A protocol such as naive does not solve the pooled problem, so its mse can be high in any phase.

The plot has curves for one name, and a curve for each value of a second that is a short list.
Two grids give a phase diagram, with the first --vary across. Its regions are labelled easy, hard
and impossible. --plot-kind overrides that choice.`,
		example: `  dgamp sweep --vary delta=0.05:0.4:200 --vary snr-db=0:60:200 --plot phase.pdf -o phase.csv
  dgamp sweep --preset fig2 --vary T=1,2,3,4 --vary J=1,2 --steps
  dgamp sweep --network chain --delta 0.5 --vary nodes=2,4,8 --vary protocol=cp,naive
  dgamp sweep --delta 0.3 --vary prior.rho=0.01:1:50:log --plot density.png`,
		flags: []flagGroup{workersFlag, resumeFlags, plotFlags, plotKindFlag},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			sweep, err := job.PrepareSweep(in.request)
			if err != nil {
				return nil, err
			}
			return in.sweepWork(sweep)
		},
	}
}

// sweepWork returns the work of a sweep, whose rows are written as they come.
func (in *invocation) sweepWork(sweep *job.Sweep) (work, error) {
	shown, err := view.NewSweep(sweep, in.output.Plot != "", in.output.Look.Kind)
	if err != nil {
		return nil, fmt.Errorf("--plot %s: %w", in.output.Plot, err)
	}
	if err := in.protectInputs(); err != nil {
		return nil, err
	}
	if err := in.sink.Expect(sweep.Cells()); err != nil {
		return nil, err
	}
	in.streaming = true
	receive := func(first int, cells []phase.Cell) func() error {
		write := in.sink.Encode(first, len(cells), func(row []table.Value, index int) []table.Value {
			return shown.AppendRow(row, index, &cells[index-first])
		})
		return func() error {
			shown.Observe(cells)
			return write()
		}
	}
	return func(ctx context.Context) error {
		if in.request.Shard == "" {
			if err := in.sink.Begin(shown.Head()); err != nil {
				return err
			}
		}
		summary, err := sweep.Run(ctx, receive)
		if summary == nil {
			return err
		}
		return in.sink.Finish(ctx, shown.Result(summary))
	}, sweep.Open()
}
