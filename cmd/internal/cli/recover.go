package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/gamp"
)

func recoverCommand() *command {
	return &command{
		use: "recover", short: "Run D-GAMP on your own matrices and measurements", plots: true, arrays: true,
		long: `Recover a signal from your own data, in .npy or delimited text files. Give one pair of files for each
node, or one pair whose rows are split evenly over --network. δ and the scale of the matrix come from
the data, so --delta and --scaling are not taken, nor is "best".
State --prior, --channel and --snr-db, where the SNR is 1/σ² in the units of the measurements.

It stops on convergence, or after --iters (default 1000). If it diverges it writes no estimate.
Columns: index (from 1), estimate, variance. A .npy file holds the estimate.`,
		example: `  dgamp recover --matrix A.npy --measurements y.npy --snr-db 30 -o x.npy
  dgamp recover --matrix A.npy --measurements y.npy --snr-db 30 --network star:4 --damping 0.9`,
		prepare: (*job).prepareRecover,
	}
}

// A recovery is a problem made from files, with the model that predicts its error.
type recovery struct {
	*job
	problem gamp.Problem
	model   se.Model
	n       int
	// doubtful is set if a matrix is far from zero-mean and i.i.d.
	doubtful bool
}

func (j *job) checkRecoverFlags() error {
	s := j.settings
	files := len(s.Matrix.Values)
	switch {
	case files == 0 || files != len(s.Measurements.Values):
		return fmt.Errorf("got %d of --matrix and %d of --measurements; give one of each, or one of each for every node", files, len(s.Measurements.Values))
	case s.Damping.Value().Best:
		return s.Damping.Info().Errorf("the best cannot be found without the true signal; give a number, such as 0.9")
	case s.Gamma.Value().Best:
		return s.Gamma.Info().Errorf("recover does not search; give the γ that 'dgamp compare --gamma best' finds")
	case j.iterations() == 0:
		return s.Iters.Info().Errorf("that would recover nothing; give at least 1")
	}
	for _, info := range []*scenario.Info{s.Delta.Info(), s.NodeDelta.Info(), s.Scaling.Info()} {
		if info.Typed() {
			return info.Errorf("recover takes this from the data; drop it")
		}
	}
	if !s.SNR.Info().Chosen() {
		j.warnf("taking the noise variance to be 0.001; --snr-db states it")
	}
	if files > 1 && !s.Network.Info().Chosen() {
		s.Network.Resolve(fmt.Sprintf("chain:%d", files))
		j.warnf("joining the %d nodes in a chain; --network joins them otherwise", files)
	}
	return nil
}

func (j *job) prepareRecover() (func() error, error) {
	if err := j.checkRecoverFlags(); err != nil {
		return nil, err
	}
	if err := j.build(); err != nil {
		return nil, err
	}
	m, err := j.scenario.Model(j.ctx)
	if err != nil {
		return nil, err
	}
	if overlap, err := m.StartOverlap(); err != nil || overlap > 0 {
		return nil, cmp.Or(err, j.settings.Channel.Info().Errorf("with a zero-mean prior, symmetry leaves the algorithm nowhere to start; give a --prior whose mean is not zero"))
	}
	r := &recovery{job: j, model: m}
	r.problem = gamp.Problem{Prior: m.BelievedPrior(), Denoiser: m.Denoiser, Plan: m.Plan, Damping: j.settings.Damping.Value().Value}
	if err := r.read(); err != nil {
		return nil, err
	}
	return r.run, nil
}

func (r *recovery) run() error {
	limit := r.iterations()
	if limit == se.UntilConverged {
		limit = max(1000, 4*r.model.Delay()*r.model.Period())
	}
	recovered, err := gamp.Recover(r.ctx, r.problem, limit)
	if errors.Is(err, gamp.ErrDiverged) {
		advice := fmt.Sprintf("Try --damping %.2g", r.problem.Damping/2)
		if r.problem.Damping < 0.2 {
			advice = "So small a --damping can itself be the cause; try 0.5"
		}
		if r.doubtful {
			advice += ". It may not make up for this matrix: remove its mean, and even out its rows and columns"
		}
		return fmt.Errorf("%w\nNo estimate is written. %s. Check --prior, --channel and --snr-db too", err, advice)
	} else if err != nil {
		return err
	}
	unfinished := r.assess(recovered)
	err = r.emit(result{
		columns: []string{"index", "estimate", "variance"},
		rows: func(yield func([]table.Value) bool) {
			for i, x := range recovered.Estimate {
				if !yield([]table.Value{table.Int(i + 1), table.Float(x), table.Float(recovered.Variance[i])}) {
					return
				}
			}
		},
		view:   func() table.View { return recoveryView(recovered) },
		array:  func() table.Array { return table.Array{Shape: []int{r.n}, Data: recovered.Estimate} },
		figure: func() (*chart.Figure, error) { return recoveryFigure(recovered), nil },
	})
	return cmp.Or(err, unfinished)
}

// assess notes how good the estimate is. The error is set if it was to converge and did not.
func (r *recovery) assess(recovered *gamp.Recovery) (unfinished error) {
	switch {
	case recovered.Converged:
		r.note(fmt.Sprintf("Converged after %s.", count(recovered.Iterations, "iteration")))
	case r.iterations() == se.UntilConverged:
		unfinished = fmt.Errorf("the estimate is still moving after %d iterations; try --damping %.2g, or more --iters", recovered.Iterations, 0.8*r.problem.Damping)
		fallthrough
	default:
		r.note(fmt.Sprintf("Not converged after %s.", count(recovered.Iterations, "iteration")))
	}
	landscape, err := fixedpoint.Find(r.ctx, r.model)
	if reached, ok := landscape.Reached(); ok {
		r.note(fmt.Sprintf("State evolution's predicted MSE for data of this size is %s.", bothWays(reached.MSE)))
	} else {
		r.note(fmt.Sprintf("State evolution has no predicted MSE: %v.", cmp.Or(err, errors.New(landscape.Status.String()))))
	}
	if r.settings.Denoiser.Value().Name() == "bayes" {
		own := stat.Mean(recovered.Variance, nil)
		r.note(fmt.Sprintf("The run's own estimate of its MSE is %s.", bothWays(own)))
		if recovered.Misfit > 2 {
			r.note(fmt.Sprintf("Warning: the residuals are %.3g times what the model claims, so both figures are too low. Check --prior, --channel and --snr-db.", recovered.Misfit))
		}
	} else {
		r.note("With this denoiser the variance column is the algorithm's working variance, not a posterior one.")
	}
	if r.model.Len() > 1 {
		r.note(fmt.Sprintf("The estimate is the mean of the %d nodes', which agree with it to a mean square of %.3g.", r.model.Len(), recovered.Disagreement))
	}
	return unfinished
}

func bothWays(mse float64) string {
	if mse == 0 {
		return "0, which is exact recovery"
	}
	return fmt.Sprintf("%s (%s)", short(mse), inDB(mse))
}

func recoveryView(recovered *gamp.Recovery) table.View {
	order := make([]int, len(recovered.Estimate))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(math.Abs(recovered.Estimate[b]), math.Abs(recovered.Estimate[a]))
	})
	view := table.View{Columns: []string{"index", "estimate", "± deviation"}}
	for _, i := range order[:min(len(order), 10)] {
		view.Add(strconv.Itoa(i+1), short(recovered.Estimate[i]), fmt.Sprintf("%.3g", math.Sqrt(recovered.Variance[i])))
	}
	view.Say(fmt.Sprintf("The largest of %d entries. -o FILE.npy or FILE.csv has them all.", len(order)))
	return view
}

func recoveryFigure(recovered *gamp.Recovery) *chart.Figure {
	series := chart.Series{Style: chart.Dots, Y: recovered.Estimate}
	for i := range recovered.Estimate {
		series.X = append(series.X, float64(i+1))
	}
	return &chart.Figure{Title: "The recovered signal", Panels: []chart.Panel{{
		X: chart.Axis{Label: "index", Whole: true}, Y: chart.Axis{Label: "estimate"}, Series: []chart.Series{series},
	}}}
}
