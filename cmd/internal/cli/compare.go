package cli

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

func compareCommand() *command {
	var against abscissa
	return &command{
		use: "compare", short: "Compare the protocols with centralized GAMP", plots: true,
		long: `Solve for the fixed point that each protocol reaches, and count the consensus steps that it needs.
cp and weighted apply to trees, naive to T = J = 1, and central always.

Columns: protocol, node, mse, gap_db (to central), consensus_steps and iterations (to come within
0.1 dB of its own fixed point, or below −120 dB of a fixed point of 0), gamma, status.`,
		example: `  dgamp compare --preset fig3
  dgamp compare --network chain:4 --node-delta 0.2 --snr-db 30,30,30,-10
  dgamp compare --preset fig5 --gamma best --plot protocols.pdf`,
		flags: func(flags *pflag.FlagSet, _ *job) { against.define(flags, byStep) },
		prepare: func(j *job) (func() error, error) {
			if err := cmp.Or(against.check(), j.build()); err != nil {
				return nil, err
			}
			tree, err := j.scenario.Tree()
			if info := j.settings.Protocol.Info(); info.Typed() {
				j.warnf("compare runs every protocol that applies, so %s changes nothing", info.Mention())
			}
			return func() error { return j.compare(tree, against) }, cmp.Or(err, j.limitTrajectory())
		},
	}
}

func (j *job) compare(tree *network.Graph, against abscissa) error {
	m, err := j.model()
	if err != nil {
		return err
	}
	outcomes, err := fixedpoint.Compare(j.ctx, m, tree)
	if err != nil {
		return err
	}
	if tree == nil {
		j.note("cp and weighted are left out because the graph has a cycle; --spanning-tree brings them in.")
	} else {
		j.note(weightedNote)
	}
	if m.Period() > 1 || m.StepsPerRound() > 1 {
		j.note("naive is left out because it is defined for T = J = 1 only.")
	}
	central := outcomes[len(outcomes)-1]
	if central.Point.Reached {
		j.zeroNote(&m, central.Point.MSE)
	}
	return j.emit(result{
		columns: j.named("protocol", "node", "mse", "gap_db", "consensus_steps", "iterations", "gamma", "status"),
		rows: func(yield func([]table.Value) bool) {
			for _, o := range outcomes {
				gamma := table.Float(o.Model.StepSize()).If(o.Model.Protocol == network.Naive)
				for l := range m.Len() {
					var steps, iterations table.Value
					if o.Iterations != nil {
						steps, iterations = table.Int(o.Model.ConsensusSteps(o.Iterations[l])), table.Int(o.Iterations[l])
					}
					mse := o.Point.NodeMSE(l)
					if !yield(j.withName(l, table.String(o.Model.Protocol.String()), table.Int(l+1), table.Float(mse).If(o.Point.Reached),
						table.Float(gapDB(mse, central.Point.MSE)).If(o.Point.Reached && central.Point.Reached), steps, iterations, gamma, table.String(status(o)))) {
						return
					}
				}
			}
		},
		view:   func() table.View { return compareView(outcomes) },
		figure: func() (*chart.Figure, error) { return j.compareFigure(outcomes, against) },
	})
}

func gapDB(mse, central float64) float64 {
	if mse == central {
		return 0
	}
	return se.Decibels(mse) - se.Decibels(central)
}

func status(o fixedpoint.Outcome) string {
	switch {
	case o.Unsettled != nil:
		return o.Unsettled.Error()
	case o.Status == se.Converged:
		return "ok"
	}
	return o.Status.String()
}

func protocolName(m *se.Model) string {
	if m.Protocol == network.Naive {
		return fmt.Sprintf("naive (γ = %.4g)", m.StepSize())
	}
	return m.Protocol.String()
}

func compareView(outcomes []fixedpoint.Outcome) table.View {
	view := table.View{Columns: []string{"protocol", mseLabel, "gap to central (dB)", "consensus steps"}}
	view.Say("Each row is the protocol's worst node: its MSE at the fixed point, and the consensus steps to come within 0.1 dB of that. For central they are iterations.")
	central := outcomes[len(outcomes)-1].Point
	for _, o := range outcomes {
		mse, gap, steps := "none", "none", "none"
		if o.Point.Reached {
			if mse = decibels(o.Point.MSE); central.Reached {
				gap = fixed(gapDB(o.Point.MSE, central.MSE), 3)
			}
		}
		if o.Iterations != nil {
			steps = strconv.Itoa(o.Model.ConsensusSteps(slices.Max(o.Iterations)))
		}
		view.Add(protocolName(&o.Model), mse, gap, steps)
		switch {
		case o.Status == se.ExactRecovery:
			view.Say(fmt.Sprintf("%v: exact recovery; its steps are those to reach −120 dB.", o.Model.Protocol))
		case status(o) != "ok":
			view.Say(fmt.Sprintf("%v: %s.", o.Model.Protocol, status(o)))
		}
	}
	return view
}

func (j *job) compareFigure(outcomes []fixedpoint.Outcome, against abscissa) (*chart.Figure, error) {
	// All curves run to the same place, a little past where the slowest settles.
	perIteration := func(m *se.Model) float64 {
		if against == byStep {
			return float64(m.StepsPerRound()) / float64(m.Period())
		}
		return 1
	}
	end := 10.0
	for _, o := range outcomes {
		if o.Iterations != nil {
			end = max(end, 1.25*float64(slices.Max(o.Iterations))*perIteration(&o.Model))
		}
	}
	panel := chart.Panel{X: against.axis(), Y: chart.Axis{Label: "largest MSE (dB)"}}
	for _, o := range outcomes {
		iterations := j.iterations()
		if iterations == se.UntilConverged {
			iterations = min(int(end/perIteration(&o.Model)), se.MaxStates/o.Model.Len()-1, se.MaxIterations)
		}
		trajectory, err := se.Evolve(j.ctx, o.Model, se.Uninformed, iterations)
		if err != nil {
			return nil, err
		}
		series := against.curve(&o.Model, trajectory.Iterations(), func(t int) float64 { return se.WorstMSE(trajectory.States[t]) })
		if series.Name, series.Colour = protocolName(&o.Model), int(o.Model.Protocol); o.Model.Protocol == network.Central {
			series.Colour, series.Style = chart.Black, chart.Dashed
		}
		panel.Series = append(panel.Series, series)
	}
	figure := &chart.Figure{Title: j.describe(), Panels: []chart.Panel{panel}}
	if against == byStep {
		figure.Caption = "For central, a step is an iteration."
	}
	return figure, nil
}
