package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
)

func evolveCommand() *command {
	var against abscissa
	return &command{
		use: "evolve", short: "Predict each node's MSE at every iteration", plots: true,
		long: `Run state evolution, and report each node's MSE at every iteration t.

Columns: t, node, consensus_steps, mse, v (the variance that the outer denoiser is told), xi_out,
amplitude and sigma (the inner denoiser sees amplitude·X + N(0, sigma)).
A recursion that diverges, or that does not converge when --iters is left open, exits 1.`,
		example: `  dgamp evolve --preset fig2
  dgamp evolve --network star:6 --delta 0.4 --snr-db 30,10 -T 2 --plot mse.png
  dgamp evolve --delta 0.18 --start informed --iters 40 --format csv`,
		flags: func(flags *pflag.FlagSet, _ *job) { against.define(flags, byIteration) },
		prepare: func(j *job) (func() error, error) {
			if err := cmp.Or(against.check(), j.build()); err != nil {
				return nil, err
			}
			return func() error { return j.evolve(against) }, j.limitTrajectory()
		},
	}
}

// An abscissa is what a plot of the MSE runs along.
type abscissa string

const (
	byIteration abscissa = "iterations"
	byStep      abscissa = "consensus-steps"
)

func (a *abscissa) define(flags *pflag.FlagSet, standard abscissa) {
	flags.StringVar((*string)(a), "against", string(standard), "plot the MSE against `NAME`: iterations or consensus-steps")
}

func (a abscissa) check() error {
	if _, err := scenario.OneOf(string(byIteration), string(byStep))(string(a)); err != nil {
		return fmt.Errorf("--against %s: %w", a, err)
	}
	return nil
}

func (a abscissa) axis() chart.Axis {
	if a == byStep {
		return chart.Axis{Label: "consensus steps", Whole: true}
	}
	return chart.Axis{Label: "iterations", Whole: true}
}

// points returns the iterations to plot, and where. Against consensus steps
// they are those that end a round.
func (a abscissa) points(m *se.Model, last int) (iterations []int, xs []float64) {
	stride := 1
	if a == byStep {
		stride = m.Period()
	}
	for t := 0; t <= last; t += stride * (1 + last/stride/4000) {
		x := t
		if a == byStep {
			x = m.ConsensusSteps(t)
		}
		iterations, xs = append(iterations, t), append(xs, float64(x))
	}
	return iterations, xs
}

// curve returns an MSE in dB along the abscissa.
func (a abscissa) curve(m *se.Model, last int, mse func(t int) float64) chart.Series {
	iterations, xs := a.points(m, last)
	series := chart.Series{X: xs}
	for _, t := range iterations {
		series.Y = append(series.Y, se.Decibels(mse(t)))
	}
	return series
}

func (j *job) evolve(against abscissa) error {
	m, err := j.model()
	if err != nil {
		return err
	}
	start := se.Uninformed
	if j.settings.Start.Value() == "informed" {
		start = se.Informed
	}
	trajectory, err := se.Evolve(j.ctx, m, start, j.iterations())
	if err != nil {
		return err
	}
	last := trajectory.Iterations()
	j.zeroNote(&m, se.WorstMSE(trajectory.States[last]))
	ending, failed := j.ending(&m, trajectory)
	if trajectory.Status != se.Converged && (failed != nil || trajectory.Status != se.Unfinished) {
		j.note(ending)
	}
	err = j.emit(result{
		columns: j.named("t", "node", "consensus_steps", "mse", "v", "xi_out", "amplitude", "sigma"),
		rows: func(yield func([]table.Value) bool) {
			for t, states := range trajectory.States {
				steps := table.Int(m.ConsensusSteps(t))
				for l, s := range states {
					if !yield(j.withName(l, table.Int(t), table.Int(l+1), steps,
						table.Float(s.MSE), table.Float(s.Variance), table.Float(s.XiOut), table.Float(s.Amplitude), table.Float(s.Sigma))) {
						return
					}
				}
			}
		},
		view:   func() table.View { return j.evolveView(&m, trajectory, ending) },
		figure: func() (*chart.Figure, error) { return j.evolveFigure(&m, trajectory, against), nil },
	})
	return cmp.Or(err, failed)
}

// ending says how a trajectory ended. The error is set if that is not what was asked for.
func (j *job) ending(m *se.Model, trajectory *se.Trajectory) (sentence string, failed error) {
	last := trajectory.Iterations()
	worst := inDB(se.WorstMSE(trajectory.States[last]))
	if m.Len() > 1 {
		worst += " on the worst node"
	}
	switch trajectory.Status {
	case se.Converged:
		return fmt.Sprintf("Converged to %s.", worst), nil
	case se.ExactRecovery:
		return "Exact recovery: with no noise, the MSE falls to 0.", nil
	case se.Diverged:
		return fmt.Sprintf("The recursion diverges, so the rows end at t = %d.", last), trajectory.Cause
	case se.Cycling:
		sentence, failed = "The recursion cycles, and has no limit.", errors.New("the recursion cycles")
	case se.Unfinished:
		sentence = fmt.Sprintf("Still moving at t = %d, at %s.", last, worst)
		failed = fmt.Errorf("the recursion has not converged in %d iterations; 'dgamp fixedpoints' solves for its limit", last)
	}
	if j.iterations() != se.UntilConverged {
		failed = nil
	}
	return sentence, failed
}

// A line is one column of the view and one curve of the plot.
type line struct {
	name string
	mse  func(t int) float64
}

// lines returns each node of a small network, or else the best and the worst.
func (j *job) lines(states [][]se.State, most int) (lines []line) {
	if len(states[0]) > most {
		return []line{
			{"best node", func(t int) float64 {
				return slices.MinFunc(states[t], func(a, b se.State) int { return cmp.Compare(a.MSE, b.MSE) }).MSE
			}},
			{"worst node", func(t int) float64 { return se.WorstMSE(states[t]) }},
		}
	}
	for l := range states[0] {
		lines = append(lines, line{"node " + j.nodeName(l), func(t int) float64 { return states[t][l].MSE }})
	}
	return lines
}

// visible returns the last iteration worth showing: when it was left open, the
// one after which nothing moves by 0.0005 dB, or the MSE is below −200 dB.
func (j *job) visible(trajectory *se.Trajectory) int {
	last := trajectory.Iterations()
	if j.iterations() != se.UntilConverged {
		return last
	}
	end := trajectory.States[last]
	for last > 1 && (se.WorstMSE(trajectory.States[last-1]) < 1e-20 || slices.EqualFunc(trajectory.States[last-1], end, func(a, b se.State) bool {
		return a.MSE <= b.MSE*1.0001 && b.MSE <= a.MSE*1.0001
	})) {
		last--
	}
	return last
}

func (j *job) evolveView(m *se.Model, trajectory *se.Trajectory, ending string) table.View {
	lines := j.lines(trajectory.States, 6)
	view := table.View{Columns: []string{"t", "consensus steps"}}
	for _, line := range lines {
		view.Columns = append(view.Columns, line.name)
	}
	iterations := sample(j.visible(trajectory), 16)
	iterations[len(iterations)-1] = trajectory.Iterations()
	for _, t := range iterations {
		row := []string{strconv.Itoa(t), strconv.Itoa(m.ConsensusSteps(t))}
		for _, line := range lines {
			row = append(row, decibels(line.mse(t)))
		}
		view.Add(row...)
	}
	view.Say("The predicted MSE in dB after t iterations. --format csv has every row.")
	if !slices.Contains(j.notes, ending) {
		view.Say(ending)
	}
	return view
}

func (j *job) evolveFigure(m *se.Model, trajectory *se.Trajectory, against abscissa) *chart.Figure {
	panel := chart.Panel{X: against.axis(), Y: chart.Axis{Label: mseLabel}}
	for i, line := range j.lines(trajectory.States, chart.Colours) {
		series := against.curve(m, j.visible(trajectory), line.mse)
		// Mirror-image nodes have one curve, and dashes let both show.
		if series.Name, series.Colour = line.name, i; slices.ContainsFunc(panel.Series, func(s chart.Series) bool { return slices.Equal(s.Y, series.Y) }) {
			series.Style = chart.Dashed
		}
		panel.Series = append(panel.Series, series)
	}
	return &chart.Figure{Title: j.describe(), Panels: []chart.Panel{panel}}
}
