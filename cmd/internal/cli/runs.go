package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/view"
)

func validateCommand() *command {
	return &command{
		use: job.ValidateUse, short: "Compare the prediction with runs on random problems of finite size",
		long: `Run the real algorithm on random signals and matrices, and compare its MSE with the prediction. Each row
has an allowance for sampling error and for the bias of a finite N. Its verdict is "differs" if the gap is
larger than that. If not, it is "agrees" when the allowance is at most 1 dB, and otherwise "inconclusive".
The runs as a whole agree if no row differs and the last iteration agrees at every node.
Without --iters, they go on until the predicted MSE settles, for at most 200 iterations.

Columns: n, t, node, mse_se, mse_mean, mse_stderr, mse_median, diverged, gap_db, allowance_db, verdict, damping,
and the test of Theorem 1: gaussian, inner_variance_se, inner_variance, inner_kurtosis, and the same three
for outer. A name that ends in _se is the prediction of state evolution.
--covariance adds a row for each tau ≤ t, with the columns tau, and _se, _mean and _stderr for sigma and cov.
--errors adds each error rate's _se, _mean and _stderr. --across repeats the runs at each value of a
parameter. --auto makes the runs learn the prior and the noise.
With --antennas, --auto instead runs the system at its true size, as recover --auto would.
With --loss or --penalty each trial solves for its true minimizer, which is the one row, at t = 0.
A trial that diverges is counted, and stays in the statistics with its last values.`,
		example: `  dgamp validate --preset fig3 --plot runs.png
  dgamp validate --preset fig3 --n 1000,4000,16000 --trials 20
  dgamp validate --preset fig3 --n 100000 --trials 4 --tolerance-db 0.3
  dgamp validate --preset fig4 --n 500 --trials 5 --damping best`,
		flags: []flagGroup{toleranceFlag, memoryFlag, workersFlag, resumeFlags, plotFlags},
		prepare: func(ctx context.Context, in *invocation) (work, error) {
			validate, err := job.PrepareValidate(ctx, in.request, in.toleranceDB)
			if err != nil {
				return nil, err
			}
			return in.validateWork(validate)
		},
	}
}

func (in *invocation) validateWork(validate *job.Validate) (work, error) {
	if err := cmp.Or(in.bindExpectations(validate.Settings, view.ValidateSchema(validate.Scenario)), in.protectInputs()); err != nil {
		return nil, err
	}
	return func(ctx context.Context) error {
		if in.request.Shard != "" {
			in.leaveToMerge(len(validate.Settings.Expect.Values))
		}
		validation, err := validate.Run(ctx)
		if validation == nil {
			return err
		}
		return in.write(ctx, view.Validate(validation))
	}, validate.Open()
}

func figureCommand() *command {
	return &command{
		use: job.FigureUse, short: "Recreate one of the paper's figures",
		arguments: "2|3|4|5", args: cobra.MaximumNArgs(1),
		long: `Recreate a result figure of the paper with its parameters: state evolution, and real runs. The paper
used 10,000 trials a curve. "Largest MSE" is the largest, over the nodes, of each node's mean over trials.

Columns: curve, n, damping, t, consensus_steps, mse_se, mse_mean, mse_stderr, mse_median, diverged.`,
		example: `  dgamp figure 3 --trials 10 --plot fig3.png
  dgamp figure 5 --trials 40 --plot fig5.pdf -o fig5.csv`,
		flags: []flagGroup{workersFlag, memoryFlag, plotFlags},
		prepare: func(ctx context.Context, in *invocation) (work, error) {
			for _, number := range in.args {
				if err := in.request.Settings.Figure.Set(number); err != nil {
					return nil, fmt.Errorf("figure %s: %w", number, err)
				}
			}
			prepared, err := job.PrepareFigure(ctx, in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.FigureSchema(prepared.Paper), prepared.Run, view.Figure)
		},
	}
}
