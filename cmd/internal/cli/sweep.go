package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/fixedpoint/phase"
)

func sweepCommand() *command {
	return &command{
		use: job.SweepUse, short: "Predict the MSE over a grid of parameters: curves and phase diagrams",
		long: `Solve for the fixed point in every cell of a grid, in parallel. Rows stream in a fixed order, with the
last --vary changing fastest. A cell that fails keeps its row and says why.

Columns: one for each varied name, mse (reached, worst node), mmse and phase (of the pooled
Bayes-optimal problem), status; with --steps or --target-db, iterations, consensus_steps, link_uses
and bits, as in compare. The phase is
  unique      one stable fixed point
  impossible  several, and the one reached is the optimum
  hard        the one reached is not the optimum
With --at-iteration or --at-step, mse is that at the end of the budget.
A protocol such as naive does not solve the pooled problem, so its mse can be high in any phase.

One --vary gives a curve. A second --vary with a short list gives a curve for each of its values.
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

// sweepWork returns the work of a sweep, whose rows are written and judged as they come.
func (in *invocation) sweepWork(sweep *job.Sweep) (work, error) {
	shown, err := view.NewSweep(sweep, in.output.Plot != "", in.output.Look.Kind)
	if err != nil {
		return nil, fmt.Errorf("--plot %s: %w", in.output.Plot, err)
	}
	head := shown.Head()
	if err := cmp.Or(in.bindExpectations(sweep.Settings, head.Schema), in.protectInputs(), in.sink.Expect(sweep.Cells())); err != nil {
		return nil, err
	}
	if in.request.Shard != "" {
		return in.shardWork(sweep, shown), sweep.Open()
	}
	in.streaming = true
	receive := func(first int, cells []phase.Cell) func() error {
		appendRow := func(row []table.Value, index int) []table.Value {
			return shown.AppendRow(row, index, &cells[index-first])
		}
		write := in.sink.Encode(first, len(cells), appendRow)
		commit := in.judgeRun(first, len(cells), appendRow)
		return func() error {
			shown.Observe(cells)
			commit()
			return write()
		}
	}
	return func(ctx context.Context) error {
		if err := in.sink.Begin(head); err != nil {
			return err
		}
		summary, err := sweep.Run(ctx, receive)
		if err != nil {
			return err
		}
		r := shown.Result(summary)
		in.conclude(r)
		return errors.Join(in.sink.Finish(ctx, r), r.Unmet)
	}, sweep.Open()
}

// shardWork returns the work of one shard of a sweep. It writes no rows, but judges the expectations that read only their own row.
func (in *invocation) shardWork(sweep *job.Sweep, shown *view.Sweep) work {
	receive := func(first int, cells []phase.Cell) func() error {
		commit := in.judgeRun(first, len(cells), func(row []table.Value, i int) []table.Value {
			return shown.AppendRow(row, sweep.GridIndex(i), &cells[i-first])
		})
		return func() error {
			commit()
			return nil
		}
	}
	return func(ctx context.Context) error {
		if in.checker != nil {
			in.leaveToMerge(in.checker.DropAcrossRows())
		}
		if _, err := sweep.Run(ctx, receive); err != nil {
			return err
		}
		return in.concludeShard(shown.Head())
	}
}
