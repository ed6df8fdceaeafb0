package cli

import (
	"context"
	"fmt"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/view"
)

func optimizeCommand() *command {
	return &command{
		use: job.OptimizeUse, short: "Find the best settings: the least δ for a target, the best λ or schedule",
		long: `Search up to four parameters for the model that minimizes or maximizes a formula in the columns of sweep,
among those that meet every --subject-to. It tries every value of a list. It scans a whole range before
it refines, so jumps and flat stretches do not mislead it. It exits 1 if nothing is feasible.

Columns: those of sweep, objective, NAME_uncertainty for each range, and boundary, which is
  none        the optimum is inside the ranges
  range       a parameter is at an end of its range, so a wider one may do better
  constraint  a constraint keeps a parameter from a better value
  jump        the objective jumps there, as at a phase transition
  missing     just beyond the optimum the objective has no value

--vary repeats the search at each of its values, and the plot then has the optimum as a curve.
Without --vary the plot has the objective along one searched parameter.`,
		example: `  dgamp optimize --over delta=0.05:2 --minimize delta --subject-to 'mse_db <= -35'
  dgamp optimize --denoiser soft --over alpha=0.5:3 --minimize mse_db --vary delta=0.4:1:7 --plot alpha.png
  dgamp optimize --preset fig2 --over T=1:4 --over J=1:4 --at-step 20 --minimize mse`,
		flags: []flagGroup{workersFlag, plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareOptimize(in.request)
			if err != nil {
				return nil, err
			}
			goal, err := view.NewGoal(&prepared.Setup)
			if err != nil {
				return nil, err
			}
			if err := goal.CheckPlot(); err != nil && in.output.Plot != "" {
				return nil, fmt.Errorf("--plot %s: %w", in.output.Plot, err)
			}
			run := func(ctx context.Context) (*job.Optima, error) { return prepared.Run(ctx, goal) }
			return presenting(in, goal.Schema(), run, goal.Optimize)
		},
	}
}
