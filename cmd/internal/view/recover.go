package view

import (
	"cmp"
	"fmt"
	"math"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

type recovery struct {
	*job.Recovery
	Settings *scenario.Settings
	// Graph is the network as it was given, before any spanning tree was taken.
	Graph *network.Graph
}

type recoverySummary struct {
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`
	// Fits is set if every check that ran supports the estimate and the figures.
	Fits      bool     `json:"fits"`
	Predicted *float64 `json:"predicted_mse,omitempty"`
	Own       *float64 `json:"own_mse,omitempty"`
	// Rehearsed is the MSE on signals like the one that is believed, where that was tried.
	Rehearsed     *float64 `json:"rehearsed_mse,omitempty"`
	Intercept     *float64 `json:"intercept,omitempty"`
	InterceptImag *float64 `json:"intercept_imag,omitempty"`
	Algorithm     string   `json:"algorithm"`
	Damping       float64  `json:"damping"`
	// Flags describe the problem to evolve and sweep, apart from its total δ.
	Flags []string `json:"flags,omitempty"`
	Delta float64  `json:"delta"`
	trafficSummary
}

// Recover presents an estimate of the signal. If the run diverged there is
// nothing to present, and the error says what to do.
func Recover(c *scenario.Scenario, result *job.Recovery) (*Result, error) {
	v := recovery{Recovery: result, Settings: c.Settings, Graph: c.Graph}
	if v.Divergence != nil {
		return nil, fmt.Errorf("%w\nNo estimate is written. %s", v.Divergence, v.failureAdvice())
	}
	r := &Result{Settings: v.Settings}
	for _, caveat := range v.Settings.Caveats {
		r.note(caveat)
	}
	v.noteAnswer(r)
	v.noteLinks(r)
	v.warnOfConcerns(r)
	v.noteChoices(r)
	v.noteSupport(r)
	v.noteDetections(r)
	r.creditModel(&v.Model)
	v.noteFlags(r)
	summarize(r, v.summary())
	if !v.Converged && v.Settings.Iterations() == se.UntilConverged {
		r.Failure = fmt.Errorf("the estimate is still moving after %s. %s", v.iterations(), v.failureAdvice())
	}
	r.Schema = table.Schema{Columns: v.columns(), Keys: []string{"index"}, Accuracy: runAccuracy}
	r.Rows = v.rows
	r.Table = v.table
	r.Array = func() table.Array {
		return table.Array{Shape: []int{len(v.Variance)}, Data: v.Estimate, Complex: v.inPlane()}
	}
	if entries := len(v.Variance); v.SoftBits != nil {
		r.LLRs = &table.Array{Shape: []int{entries, len(v.SoftBits) / entries}, Data: v.SoftBits}
	}
	r.Figure = drawn(v.figure)
	return r, nil
}

func (v recovery) auto() bool { return v.Settings.Auto.Value() }

func (v recovery) iterations() string { return words.Count(v.Iterations, "iteration") }

func (v recovery) summary() recoverySummary {
	s := recoverySummary{
		Converged: v.Converged, Iterations: v.Iterations, Fits: v.Fits(),
		Algorithm: v.Algorithm.Name(), Damping: cmp.Or(v.Problem.Damping, 1), Flags: v.flags(), Delta: v.delta(),
		trafficSummary: summarizeTraffic(v.Traffic),
	}
	if v.Unpredicted == nil {
		s.Predicted = &v.Predicted
	}
	if v.Settings.PosteriorMean() {
		s.Own = new(v.OwnMSE())
	}
	if v.Rehearsal.Runs > 0 && !math.IsInf(v.Rehearsal.Actual, 1) {
		s.Rehearsed = &v.Rehearsal.Actual
	}
	if v.Intercept != nil {
		s.Intercept = new(real(v.Intercept.Value))
	}
	if v.Intercept != nil && v.inPlane() {
		s.InterceptImag = new(imag(v.Intercept.Value))
	}
	return s
}

// noteAnswer says how good the estimate is thought to be.
func (v recovery) noteAnswer(r *Result) {
	if v.Settings.PosteriorMean() {
		r.notef("The run's own estimate of its MSE is %s.", ownMSEText(v.OwnMSE(), v.Fits()))
	} else {
		r.note(workingVarianceNote)
	}
	v.notePrediction(r)
	if v.Intercept != nil {
		r.notef("The intercept is %s ± %.3g.", v.text(v.Intercept.Value), math.Sqrt(v.Intercept.Variance))
	}
	if v.Converged {
		r.notef("Converged after %s.", v.iterations())
	} else {
		r.notef("Not converged after %s.", v.iterations())
	}
	if v.Model.Len() > 1 {
		r.notef("The estimate is the mean over %d nodes, which agree with it to a mean square of %.3g.", v.Model.Len(), v.Disagreement)
	}
}

const workingVarianceNote = "With this denoiser the variance column is the algorithm's working variance, not a posterior one."

func (v recovery) notePrediction(r *Result) {
	switch {
	case v.Unpredicted == nil && v.MeasuredGains:
		r.notef("State evolution's predicted MSE, with the gains measured from this matrix, is %s.", bothWays(v.Predicted))
	case v.Unpredicted == nil:
		r.notef("State evolution's predicted MSE for data of this size is %s.", bothWays(v.Predicted))
	default:
		r.notef("State evolution has no predicted MSE: %v.", v.Unpredicted)
	}
}

func ownMSEText(mse float64, fits bool) string {
	if mse == 0 && !fits {
		return "0"
	}
	return bothWays(mse)
}

func bothWays(mse float64) string {
	if mse == 0 {
		return "0, which is exact recovery"
	}
	return fmt.Sprintf("%s (%s)", words.Short(mse), words.InDB(mse))
}
