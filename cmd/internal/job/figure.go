package job

import (
	"context"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate"
)

// FigureUse is the settings of figure. The paper's figures fix their own scenarios.
var FigureUse = scenario.Use{Name: "figure", Takes: scenario.Figure | scenario.Trials | scenario.Seed | scenario.Expectations}

// A PaperFigure is one of the paper's, as curves that vary the preset of its number.
type PaperFigure struct {
	Number int
	Title  string
	// ByStep is set if it runs along consensus steps, and not iterations, up to End.
	ByStep bool
	End    int
	// StandIn is set if its network is tree8.
	StandIn bool
	Curves  []PaperCurve
}

// A PaperCurve is one experiment of a figure.
type PaperCurve struct {
	Name string
	// change, if set, turns the preset's model into the curve's.
	change  func(m *se.Model)
	N       int
	Damping float64
}

func withLocalIters(iters ...int) func(*se.Model) {
	return func(m *se.Model) { m.LocalIters = iters }
}

func withConsensusIters(steps int) func(*se.Model) {
	return func(m *se.Model) { m.ConsensusIters = steps }
}

func under(protocol network.Protocol) func(*se.Model) {
	return func(m *se.Model) { m.Protocol = protocol }
}

func withEqualNodes(delta float64) func(*se.Model) {
	return func(m *se.Model) {
		m.Nodes = m.Nodes[:1]
		m.Nodes[0].Delta = delta
	}
}

// centralized gives all the measurements to one node.
func centralized(delta float64) func(*se.Model) {
	return func(m *se.Model) {
		withEqualNodes(delta)(m)
		m.Graph = nil
	}
}

var paperFigures = []PaperFigure{{
	Number: 2, Title: "Figure 2: linear measurements, chain of 4, N = 6400, M[l] = 480, ρ = 0.1, 30 dB", ByStep: true, End: 60,
	Curves: []PaperCurve{
		{Name: "T = 1, J = 1 (D-AMP)", N: 6400, Damping: 1},
		{Name: "T = 1, J = 2 (D-AMP)", change: withConsensusIters(2), N: 6400, Damping: 1},
		{Name: "T = 2, J = 1", change: withLocalIters(2), N: 6400, Damping: 1},
		{Name: "centralized AMP", change: centralized(0.3), N: 6400, Damping: 1},
	},
}, {
	Number: 3, Title: "Figure 3: clipping at 2, chain of 4, N = 4000, M[l] = 800, ρ = 0.1, 30 dB", ByStep: true, End: 30,
	Curves: []PaperCurve{
		{Name: "T = 1, J = 1", N: 4000, Damping: 1},
		{Name: "T = 1, J = 2", change: withConsensusIters(2), N: 4000, Damping: 1},
		{Name: "T = 2, J = 1", change: withLocalIters(2), N: 4000, Damping: 1},
		{Name: "T = 2 on odd nodes and 1 on even, J = 1", change: withLocalIters(2, 1), N: 4000, Damping: 1},
		{Name: "centralized GAMP", change: centralized(0.8), N: 4000, Damping: 1},
	},
}, {
	Number: 4, Title: "Figure 4: clipping at 2, tree of 8, M[l]/N = 0.05, ρ = 0.1, 30 dB", End: 80, StandIn: true,
	Curves: []PaperCurve{
		{Name: "D-GAMP, N = 500", N: 500, Damping: 0.9},
		{Name: "D-GAMP, N = 1000", N: 1000, Damping: 1},
		{Name: "D-GAMP, N = 2000", N: 2000, Damping: 1},
		{Name: "centralized, N = 500", change: centralized(0.4), N: 500, Damping: 0.9},
		{Name: "centralized, N = 1000", change: centralized(0.4), N: 1000, Damping: 0.95},
		{Name: "centralized, N = 2000", change: centralized(0.4), N: 2000, Damping: 0.95},
	},
}, {
	Number: 5, Title: "Figure 5: clipping at 2, tree of 8, N = 600, ρ = 0.1, 30 dB", End: 35, StandIn: true,
	Curves: []PaperCurve{
		{Name: "cp, M[l] = 90", change: withEqualNodes(0.15), N: 600, Damping: 0.95},
		{Name: "cp, M[l] = 150 and 30", N: 600, Damping: 0.95},
		{Name: "weighted, M[l] = 150 and 30", change: under(network.Weighted), N: 600, Damping: 0.95},
		{Name: "centralized, M = 720", change: centralized(1.2), N: 600, Damping: 1},
		{Name: "centralized, M[l] = 150 and 30", change: under(network.Central), N: 600, Damping: 1},
	},
}}

// Figure runs the experiments of one of the paper's figures.
type Figure struct {
	request     Request
	Paper       PaperFigure
	experiments []validate.Experiment
}

// FigureRuns is the result of [Figure].
type FigureRuns struct {
	PaperFigure
	Settings *scenario.Settings
	// Models and Reports have an entry for each curve.
	Models  []se.Model
	Reports []*validate.Report
}

// PrepareFigure checks a request.
func PrepareFigure(ctx context.Context, r Request) (*Figure, error) {
	number, err := r.Settings.FigureNumber()
	if err != nil {
		return nil, err
	}
	f := &Figure{request: r, Paper: paperFigures[number-paperFigures[0].Number]}
	for _, curve := range f.Paper.Curves {
		m, err := scenario.FigureModel(ctx, number)
		if err != nil {
			return nil, err
		}
		if curve.change != nil {
			curve.change(&m)
		}
		e := r.experiment(m)
		e.N, e.Damping, e.Iterations = curve.N, curve.Damping, f.Paper.End
		if f.Paper.ByStep {
			e.Iterations = f.Paper.End / m.StepsPerRound() * m.Period()
		}
		if err := checkExperiment(ctx, e); err != nil {
			return nil, err
		}
		f.experiments = append(f.experiments, e)
	}
	return f, nil
}

// Run does the work.
func (f *Figure) Run(ctx context.Context) (*FigureRuns, error) {
	defer holdMemory(f.request.memory())()
	s := f.request.Settings
	meter := f.request.Observer.Track("trials", len(f.experiments)*s.Trials.Value())
	defer meter.Close()
	result := &FigureRuns{PaperFigure: f.Paper, Settings: s}
	for _, e := range f.experiments {
		e.Progress = func() { meter.Add(1) }
		report, err := e.Run(ctx)
		if err != nil {
			return nil, err
		}
		result.Models = append(result.Models, e.Model)
		result.Reports = append(result.Reports, report)
	}
	return result, nil
}
