package cli

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
)

func covarianceCommand() *command {
	return &command{
		use: "covariance", short: "Integrate the covariances between iterations", plots: true, arrays: true,
		long: `Integrate the covariances between every two iterations, 0 ≤ tau ≤ t ≤ --iters. Left open, --iters is
where the MSE settles, up to 40.

Columns: node, tau, t, sigma (of the noise in the inner denoiser's input), cov (of the errors of the
estimates), outer (E[M·M] of the outer denoiser). A .npy file holds one --quantity: a square matrix if
there is one node to report, and otherwise one for each, stacked. The plot has heat maps for the first.`,
		example: `  dgamp covariance --preset fig3 --iters 6 --node 1
  dgamp covariance --preset fig3 --iters 30 -o cov.npy --plot cov.png`,
		prepare: func(j *job) (func() error, error) {
			if err := j.build(); err != nil {
				return nil, err
			}
			if nodes, option := j.scenario.Graph.Len(), &j.settings.Node; len(option.Values) > 0 && slices.Max(option.Values) > nodes {
				return nil, option.Info().Errorf("the network has %s; give 1 to %d", count(nodes, "node"), nodes)
			}
			return j.covariance, j.limitCovariance()
		},
	}
}

// mostCovariance is the most iterations whose covariances fit.
func (j *job) mostCovariance() int { return se.MaxCovarianceIterations(j.scenario.Graph.Len()) }

func (j *job) limitCovariance() error {
	return j.limitIterations(j.mostCovariance(), fmt.Sprintf("nodes × iterations² is limited to %d for covariances", se.MaxCovariances))
}

func quantity(c se.Covariance, name string) *mat.SymDense {
	switch name {
	case "sigma":
		return c.Sigma
	case "outer":
		return c.Outer
	}
	return c.Error
}

func (j *job) covariance() error {
	m, err := j.model()
	if err == nil {
		err = j.resolveIterations(m, min(40, j.mostCovariance()))
	}
	if err != nil {
		return err
	}
	all, _, err := se.Covariances(j.ctx, m, j.iterations())
	if err != nil {
		return err
	}
	var nodes []int
	for l := range all {
		if chosen := j.settings.Node.Values; chosen == nil || slices.Contains(chosen, l+1) {
			nodes = append(nodes, l)
		}
	}
	size, name := j.iterations()+1, j.settings.Quantity.Value()
	return j.emit(result{
		columns: j.named("node", "tau", "t", "sigma", "cov", "outer"),
		rows: func(yield func([]table.Value) bool) {
			for _, l := range nodes {
				for t := range size {
					for tau := range t + 1 {
						if c := all[l]; !yield(j.withName(l, table.Int(l+1), table.Int(tau), table.Int(t),
							table.Float(c.Sigma.At(tau, t)), table.Float(c.Error.At(tau, t)), table.Float(c.Outer.At(tau, t)))) {
							return
						}
					}
				}
			}
		},
		view: func() table.View { return j.covarianceView(nodes[0], quantity(all[nodes[0]], name)) },
		array: func() table.Array {
			array := table.Array{Shape: []int{len(nodes), size, size}}
			for _, l := range nodes {
				array.Data = append(array.Data, mat.DenseCopyOf(quantity(all[l], name)).RawMatrix().Data...)
			}
			if len(nodes) == 1 {
				array.Shape = array.Shape[1:]
			}
			return array
		},
		figure: func() (*chart.Figure, error) { return j.covarianceFigure(nodes[0], all[nodes[0]]), nil },
	})
}

func (j *job) covarianceView(l int, matrix *mat.SymDense) table.View {
	iterations := sample(j.iterations(), 9)
	view := table.View{Columns: []string{"tau \\ t"}}
	for _, tau := range iterations {
		view.Columns = append(view.Columns, strconv.Itoa(tau))
		row := []string{strconv.Itoa(tau)}
		for _, t := range iterations {
			cell := ""
			if value := matrix.At(tau, t); t >= tau && value > 0 {
				cell = decibels(value)
			} else if t >= tau {
				cell = fmt.Sprintf("(%.2g)", value)
			}
			row = append(row, cell)
		}
		view.Add(row...)
	}
	name := j.settings.Quantity.Value()
	view.Say(fmt.Sprintf("%s(tau, t) of node %s, in dB; a value that is not positive is in brackets. --node and --quantity choose another, and --format csv has them all.", name, j.nodeName(l)))
	if name == "cov" {
		view.Say("The diagonal is the MSE. If the errors nest, as Theorem 5 says, each column is constant.")
	}
	return view
}

func (j *job) covarianceFigure(l int, c se.Covariance) *chart.Figure {
	figure := &chart.Figure{Title: fmt.Sprintf("Node %s: %s", j.nodeName(l), j.describe())}
	iterations := make([]float64, j.iterations()+1)
	for t := range iterations {
		iterations[t] = float64(t)
	}
	for i, matrix := range []*mat.SymDense{c.Error, c.Sigma} {
		field := &chart.Field{Label: []string{"cov(τ, t) (dB)", "Σ(τ, t) (dB)"}[i], X: iterations, Y: iterations}
		for _, value := range mat.DenseCopyOf(matrix).RawMatrix().Data {
			if field.Z = append(field.Z, se.Decibels(value)); value <= 0 {
				figure.Caption = "Grey entries are negative, and white ones are zero."
			}
		}
		figure.Panels = append(figure.Panels, chart.Panel{X: chart.Axis{Label: "t", Whole: true}, Y: chart.Axis{Label: "τ", Whole: true}, Field: field})
	}
	return figure
}
