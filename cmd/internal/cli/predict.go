package cli

import (
	"context"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/view"
)

func evolveCommand() *command {
	return &command{
		use: job.EvolveUse, short: "Predict each node's MSE at every iteration",
		long: `Run state evolution, and report each node's MSE at every iteration t.

Columns: t, node, consensus_steps, mse, v (the variance that the outer denoiser is told), xi_out,
amplitude and sigma (the inner denoiser sees amplitude·X + N(0, sigma)). --link-bits adds link_uses
and bits, which are what has been sent by then, as in compare.
A recursion that diverges, or that does not converge when no --iters is given, exits 1.`,
		example: `  dgamp evolve --preset fig2
  dgamp evolve --network star:6 --delta 0.4 --snr-db 30,10 -T 2 --plot mse.png
  dgamp evolve --delta 0.18 --start informed --iters 40 --format csv`,
		flags: []flagGroup{againstFlag(view.ByIteration), plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareEvolve(in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.EvolveSchema(prepared.Scenario), prepared.Run, func(e *job.Evolution) *view.Result { return view.Evolve(e, in.against) })
		},
	}
}

func compareCommand() *command {
	return &command{
		use: job.CompareUse, short: "Compare the protocols with centralized GAMP",
		long: `Solve for the fixed point that each protocol reaches, and count the consensus steps that it needs.
cp and weighted need a tree, naive needs T = J = 1, and central always applies. On a graph with cycles,
tracking is included if it settles within a few seconds. --protocols chooses them, with no limit on the time.

Columns: protocol, node, mse, gap_db (to central), consensus_steps and iterations (to come within
0.1 dB of its own fixed point, or below −120 dB of a fixed point of 0; or to reach --target-db), gamma,
status, link_uses (the vectors sent by then over all links) and bits (what those hold for each entry
of the signal). With --link-bits, cp and weighted round their messages, and the others stay exact.`,
		example: `  dgamp compare --preset fig3
  dgamp compare --network chain:4 --node-delta 0.2 --snr-db 30,30,30,-10
  dgamp compare --preset fig3 --link-bits 2 --target-db -30 --against bits --plot bits.pdf
  dgamp compare --preset fig5 --gamma best --plot protocols.pdf`,
		flags: []flagGroup{againstFlag(view.ByStep), plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareCompare(in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.CompareSchema(prepared.Scenario), prepared.Run, func(c *job.Comparison) *view.Result { return view.Compare(c, in.against) })
		},
	}
}

func fixedPointsCommand() *command {
	return &command{
		use: job.FixedPointsUse, short: "Find every fixed point, with its stability and potential",
		long: `Solve for every fixed point of the recursion, stable or not. Under naive consensus, or with denoisers
that are not Bayes-optimal, give those that the uninformed and informed starts lead to. With --loss or
--penalty, the one fixed point describes their minimizer, and has the columns bias and spread too.

Columns: index (largest MSE first), mse (the worst node's), slope, stable, potential (in nats per
entry, less the first row's), reached, optimal. Under naive, mse_1, mse_2, … give each node's.
The plot has the map against the diagonal, and the potential.`,
		example: `  dgamp fixedpoints --delta 0.2 --plot map.png
  dgamp fixedpoints --prior rademacher --channel sign --snr-db inf --delta 1.3
  dgamp fixedpoints --preset fig2 --protocol naive`,
		flags: []flagGroup{plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareFixedPoints(in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.FixedPointsSchema(prepared.Scenario), prepared.Run, view.FixedPoints)
		},
	}
}

func thresholdCommand() *command {
	return &command{
		use: job.ThresholdUse, short: "Find the phase transitions in one parameter, or their lines in two",
		long: `Solve for the values of one parameter at which the fixed points change. As the problem gets easier:

  weak         the uninformative fixed point turns unstable
  spinodal     a fixed point of low MSE appears
  information  it becomes the optimum
  algorithmic  the fixed point of high MSE vanishes; with a loss, the minimizer becomes the signal itself
  existence    a loss and a penalty come to have a single minimizer

Columns: kind, value, easier (the side, above or below), uncertainty. With no transition there
are no rows. A range in which the recursion diverges, cycles or never settles is named in the notes.
The plot has the fixed points against the parameter.

A second --vary, with a grid or a list, repeats the search at each of its values. Its name is then
the first column, and the plot has the threshold lines.`,
		example: `  dgamp threshold --vary delta=0.05:1
  dgamp threshold --delta 0.18 --vary snr-db=10:60
  dgamp threshold --vary delta=0.05:1 --vary snr-db=20:60:9 -o lines.csv --plot lines.pdf
  dgamp threshold --prior gauss --channel abs --snr-db inf --vary delta=0.2:2`,
		flags: []flagGroup{plotFlags},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareThreshold(in.request)
			if err != nil {
				return nil, err
			}
			schema := view.ThresholdSchema(prepared.Scenario)
			if prepared.HasLines() {
				return presenting(in, schema, prepared.RunLines, view.ThresholdLines)
			}
			return presenting(in, schema, prepared.Run, view.Threshold)
		},
	}
}

func covarianceCommand() *command {
	return &command{
		use: job.CovarianceUse, short: "Predict the covariances of the errors between iterations",
		long: `Predict the covariances between every two iterations, 0 ≤ tau ≤ t ≤ --iters. Without --iters, t runs
until the MSE settles, up to 40.

Columns: node, tau, t, sigma (of the noise in the inner denoiser's input), cov (of the errors of the
estimates), outer (E[M·M] of the outer denoiser). A .npy file holds one --quantity: a square matrix if
there is one node to report, and otherwise one for each, stacked. The plot has heat maps for the first node.`,
		example: `  dgamp covariance --preset fig3 --iters 6 --node 1
  dgamp covariance --preset fig3 --iters 30 -o cov.npy --plot cov.png`,
		flags: []flagGroup{plotFlags, arrayOutput},
		prepare: func(_ context.Context, in *invocation) (work, error) {
			prepared, err := job.PrepareCovariance(in.request)
			if err != nil {
				return nil, err
			}
			return presenting(in, view.CovarianceSchema(prepared.Scenario), prepared.Run, view.Covariance)
		},
	}
}
