package cli

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/validate"
)

func figureCommand() *command {
	return &command{
		use: "figure 2|3|4|5", short: "Recreate one of the paper's figures", plots: true,
		long: `Recreate a result figure of the paper with its parameters: state evolution, and real runs. The paper
used 10,000 trials a curve. "Largest MSE" is the largest, over the nodes, of each node's mean over trials.

Columns: curve, n, damping, t, consensus_steps, mse_se, mse_mean, mse_stderr, mse_median, diverged.`,
		example: `  dgamp figure 3 --trials 10 --plot fig3.png
  dgamp figure 5 --trials 200 --plot fig5.pdf -o fig5.csv`,
		args: cobra.MaximumNArgs(1),
		flags: func(flags *pflag.FlagSet, j *job) {
			j.defineWorkers(flags)
			defineMemory(flags, j)
		},
		prepare: (*job).prepareFigure,
	}
}

// A paperFigure is one of the paper's, as curves that vary a preset.
type paperFigure struct {
	title   string
	along   abscissa
	end     int // of the abscissa
	curves  []paperCurve
	remarks []string
}

type paperCurve struct {
	name string
	// settings are laid over the preset, as in a scenario file.
	settings string
	n        int
	damping  float64
	style    chart.Style
	colour   int
}

const (
	standInNote = "The paper defines its 8-node tree only in a picture that we lack; tree8 stands in for it."
	dampedNote  = "State evolution is that of undamped runs, so damped ones share only its end."
	centralNote = "For the centralized algorithm, a step is an iteration."
)

func centralized(delta float64) string { return fmt.Sprintf("network = 'chain:1'\ndelta = %g", delta) }

var paperFigures = map[int]paperFigure{
	2: {"Figure 2: linear measurements, chain of 4, N = 6400, M[l] = 480, ρ = 0.1, 30 dB", byStep, 60, []paperCurve{
		{"T = 1, J = 1 (D-AMP)", "T = 1", 6400, 1, chart.Solid, 0},
		{"T = 1, J = 2 (D-AMP)", "J = 2", 6400, 1, chart.Solid, 1},
		{"T = 2, J = 1", "T = 2", 6400, 1, chart.Solid, 2},
		{"centralized AMP", centralized(0.3), 6400, 1, chart.Dashed, chart.Black},
	}, []string{centralNote}},
	3: {"Figure 3: clipping at 2, chain of 4, N = 4000, M[l] = 800, ρ = 0.1, 30 dB", byStep, 30, []paperCurve{
		{"T = 1, J = 1", "T = 1", 4000, 1, chart.Solid, 0},
		{"T = 1, J = 2", "J = 2", 4000, 1, chart.Solid, 1},
		{"T = 2, J = 1", "T = 2", 4000, 1, chart.Solid, 2},
		{"T = 2 on odd nodes and 1 on even, J = 1", "T = [2, 1]", 4000, 1, chart.Solid, 3},
		{"centralized GAMP", centralized(0.8), 4000, 1, chart.Dashed, chart.Black},
	}, []string{centralNote}},
	4: {"Figure 4: clipping at 2, tree of 8, M[l]/N = 0.05, ρ = 0.1, 30 dB", byIteration, 80, []paperCurve{
		{"D-GAMP, N = 500", "T = 1", 500, 0.9, chart.Solid, 0},
		{"D-GAMP, N = 1000", "T = 1", 1000, 1, chart.Solid, 1},
		{"D-GAMP, N = 2000", "T = 1", 2000, 1, chart.Solid, 2},
		{"centralized, N = 500", centralized(0.4), 500, 0.9, chart.Dashed, 0},
		{"centralized, N = 1000", centralized(0.4), 1000, 0.95, chart.Dashed, 1},
		{"centralized, N = 2000", centralized(0.4), 2000, 0.95, chart.Dashed, 2},
	}, []string{standInNote, dampedNote}},
	5: {"Figure 5: clipping at 2, tree of 8, N = 600, ρ = 0.1, 30 dB", byIteration, 35, []paperCurve{
		{"cp, M[l] = 90", "node-delta = 0.15", 600, 0.95, chart.Solid, 0},
		{"cp, M[l] = 150 and 30", "T = 1", 600, 0.95, chart.Solid, 1},
		{"weighted, M[l] = 150 and 30", "protocol = 'weighted'", 600, 0.95, chart.Solid, 2},
		{"centralized, M = 720", centralized(1.2), 600, 1, chart.Dashed, chart.Black},
		{"centralized, M[l] = 150 and 30", "protocol = 'central'", 600, 1, chart.Dashed, 3},
	}, []string{standInNote, dampedNote, weightedNote}},
}

// A recreation is a paperFigure with its experiments and their reports.
type recreation struct {
	*job
	paperFigure
	experiments []validate.Experiment
	reports     []*validate.Report
}

func (j *job) prepareFigure() (func() error, error) {
	number := &j.settings.Figure
	if len(j.args) == 1 {
		if err := number.Set(j.args[0]); err != nil {
			return nil, fmt.Errorf("figure %s: %w", j.args[0], err)
		}
	}
	if !number.Info().IsSet() {
		return nil, errors.New("no figure is named; give 2, 3, 4 or 5, as in 'dgamp figure 3 --plot fig3.png'")
	}
	r := &recreation{job: j, paperFigure: paperFigures[number.Value()]}
	for _, curve := range r.curves {
		s := scenario.New("evolve")
		if err := cmp.Or(s.Decode("figure.toml", fmt.Appendf(nil, "preset = 'fig%d'\n%s", number.Value(), curve.settings)), s.Complete()); err != nil {
			return nil, err
		}
		built, err := s.Build()
		if err != nil {
			return nil, err
		}
		m, err := built.Model(j.ctx)
		iterations := r.end
		if r.along == byStep {
			iterations = r.end / m.StepsPerRound() * m.Period()
		}
		e := j.experiment(m, curve.n, iterations, curve.damping)
		if err = cmp.Or(err, j.checkExperiment(e)); err != nil {
			return nil, err
		}
		r.experiments = append(r.experiments, e)
	}
	return r.run, nil
}

func (r *recreation) simulate() error {
	progress := r.startBar("trials", len(r.experiments)*r.settings.Trials.Value())
	defer progress.close()
	for _, e := range r.experiments {
		e.Progress = func() { progress.add(1) }
		report, err := e.Run(r.ctx)
		if err != nil {
			return err
		}
		r.reports = append(r.reports, report)
	}
	return nil
}

func (r *recreation) run() error {
	if err := r.simulate(); err != nil {
		return err
	}
	for _, remark := range r.remarks {
		r.note(remark)
	}
	return r.emit(result{
		columns: []string{"curve", "n", "damping", "t", "consensus_steps", "mse_se", "mse_mean", "mse_stderr", "mse_median", "diverged"},
		rows:    r.rows, view: r.view, figure: r.figure,
	})
}

func (r *recreation) rows(yield func([]table.Value) bool) {
	for i, report := range r.reports {
		e := &r.experiments[i]
		for t := range report.Rows {
			worst := report.Worst(t)
			if !yield([]table.Value{
				table.String(r.curves[i].name), table.Int(e.N), table.Float(e.Damping), table.Int(t), table.Int(e.Model.ConsensusSteps(t)),
				table.Float(worstPrediction(report)(t)), table.Float(worst.MSE.Mean), table.Float(worst.MSE.StdErr).If(report.Trials > 1),
				table.Float(worst.Median), table.Int(worst.Diverged),
			}) {
				return
			}
		}
	}
}

func (r *recreation) view() table.View {
	view := table.View{Columns: []string{"curve", "damping", "predicted", "mean", "± error", "median", "diverged"}}
	for i, report := range r.reports {
		last := len(report.Rows) - 1
		worst := report.Worst(last)
		view.Add(r.curves[i].name, short(report.Damping), decibels(worstPrediction(report)(last)), decibels(worst.MSE.Mean),
			errorDB(worst.MSE, report.Trials), decibels(worst.Median), strconv.Itoa(worst.Diverged))
	}
	view.Say(fmt.Sprintf("%s. The largest MSE in dB where each curve ends, over %s. --plot draws the curves.", r.title, count(r.settings.Trials.Value(), "trial")))
	return view
}

func (r *recreation) figure() (*chart.Figure, error) {
	panel := chart.Panel{X: r.along.axis(), Y: chart.Axis{Label: "largest MSE (dB)"}}
	for i, report := range r.reports {
		curve, m := r.curves[i], &r.experiments[i].Model
		theory, runs := r.along.curve(m, len(report.Rows)-1, worstPrediction(report)), markers(report, m, r.along)
		if curve.damping < 1 {
			curve.name += fmt.Sprintf(", χ = %g", curve.damping)
		}
		if report.Diverged() > 0 {
			curve.name += fmt.Sprintf(" (%d diverged)", report.Diverged())
		}
		theory.Name, theory.Colour, theory.Style, runs.Name, runs.Colour = curve.name, curve.colour, curve.style, curve.name, curve.colour
		if curve.style == chart.Dashed {
			runs.Style = chart.Rings
		}
		if r.settings.Figure.Value() == 4 { // its three sizes share one prediction
			theory.Name, theory.Colour = [...]string{"D-GAMP, N = ∞", "centralized, N = ∞"}[i/3], chart.Black
		}
		panel.Series = append(panel.Series, theory, runs)
	}
	figure := &chart.Figure{Title: r.title, Caption: runsCaption(r.settings.Trials.Value()), Panels: []chart.Panel{panel}}
	for _, remark := range r.remarks {
		if remark != weightedNote { // every plot gets that one
			figure.Caption += " " + remark
		}
	}
	return figure, nil
}
