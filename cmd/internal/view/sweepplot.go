package view

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

const (
	// maxPlotCells bounds the memory that a plot takes.
	maxPlotCells = 16_000_000
	// A grid of fewValues gets a curve for each, and so does a list of listedValues.
	// mostCurves can be told apart at all.
	fewValues    = 4
	listedValues = chart.Markers
	mostCurves   = 2 * chart.Markers
)

// A sweepPlot gathers a sweep's cells, and draws them as curves or as a map.
type sweepPlot struct {
	job   *job.Sweep
	kind  PlotKind
	cells []plotCell
	rates rates
	// x is the horizontal axis. y is the vertical one of a map, or the one that tells
	// curves apart. For a lone curve it has no values.
	x, y plotAxis
	// extras has, for each curve, the cells that show where it jumps.
	extras [][]job.ExtraCell
}

// A plotCell is what a plot needs of a cell. A missing value is NaN.
type plotCell struct {
	mseDB, mmseDB, steps, bits float32
	rate                       float32 // the headline one
	bias, testError            float32
	phase                      int8
}

func newSweepPlot(sweep *job.Sweep, kind PlotKind) (*sweepPlot, error) {
	axes := plotAxes(sweep.Scenario)
	if len(axes) > 2 {
		return nil, fmt.Errorf("a plot has room for two varied parameters, not %d; fix the others, or drop --plot", len(axes))
	}
	if sweep.Cells() > maxPlotCells {
		return nil, fmt.Errorf("%d cells are over the limit of %d for a plot; use a coarser grid", sweep.Cells(), maxPlotCells)
	}
	p := &sweepPlot{job: sweep, rates: rates{sweep.Detector()}, kind: Curves, x: axes[0], y: plotAxis{offsets: []int{0}}}
	if len(axes) == 2 {
		return p, p.arrange(axes[0], axes[1], kind)
	}
	if kind == Map {
		return nil, errors.New("--plot-kind map needs two parameters with several values each; add a --vary")
	}
	return p, nil
}

// curvePreference ranks how well an axis suits a curve for each of its values. Zero is not at all.
func (a plotAxis) curvePreference() int {
	const fewOrListed, unplaced, named = 1, 2, 3
	count := len(a.Values)
	switch {
	case a.Names != nil:
		return named
	case a.infinite() && count <= mostCurves:
		return unplaced
	case count <= fewValues, a.Listed && count <= listedValues:
		return fewOrListed
	}
	return 0
}

// arrange settles the kind of plot, and which of two axes goes where.
func (p *sweepPlot) arrange(first, second plotAxis, kind PlotKind) error {
	p.x, p.y = first, second
	unplaced := first.infinite() || second.infinite()
	if kind == Map && unplaced {
		return errors.New("--plot-kind map has no place for inf; leave that value out, or draw curves")
	}
	lead := first.curvePreference() - second.curvePreference()
	if kind == Map || kind == "" && first.curvePreference() == 0 && second.curvePreference() == 0 && !unplaced {
		p.kind = Map
		return nil
	}
	if lead > 0 || lead == 0 && len(first.Values) < len(second.Values) {
		p.x, p.y = second, first
	}
	if len(p.y.Values) > mostCurves {
		return fmt.Errorf("%d curves cannot be told apart; give %s at most %d values, or draw a map of finite ones", len(p.y.Values), p.y.Name, mostCurves)
	}
	return nil
}

func (p *sweepPlot) add(cells []phase.Cell) {
	for i := range cells {
		p.cells = append(p.cells, p.plotCellOf(&cells[i]))
	}
}

func (p *sweepPlot) plotCellOf(cell *phase.Cell) plotCell {
	orMissing := func(x float64, known bool) float32 {
		if !known {
			return float32(math.NaN())
		}
		return float32(x)
	}
	headline := 0
	if p.rates.wanted() {
		headline = p.rates.headline()
	}
	var cost job.Cost
	if cell.Settled && showsBits(p.job.Scenario) { // only the next cell of the grid has its steps counted
		cost, _ = p.job.CostAt(p.job.Point(len(p.cells)), cell.Iterations)
	}
	return plotCell{
		rate:      orMissing(cell.Rates[headline], cell.Rated),
		bias:      orMissing(cell.Scores.Bias, cell.Scored),
		testError: orMissing(cell.Scores.TestError, cell.Scored),
		mseDB:     orMissing(se.Decibels(cell.MSE), cell.Converged),
		mmseDB:    orMissing(se.Decibels(cell.MMSE), cell.Phase != phase.Unknown),
		steps:     orMissing(float64(cell.ConsensusSteps), cell.Settled),
		phase:     int8(cell.Phase),
		bits:      orMissing(cost.Bits, cost.Bits > 0),
	}
}

// A cellValue picks one number from a cell.
type cellValue func(plotCell) float32

func cellMSE(c plotCell) float32   { return c.mseDB }
func cellMMSE(c plotCell) float32  { return c.mmseDB }
func cellSteps(c plotCell) float32 { return c.steps }
func cellBits(c plotCell) float32  { return c.bits }
func cellRate(c plotCell) float32  { return c.rate }

func stepsAxis() chart.Axis { return chart.Axis{Label: "consensus steps", Whole: true} }

func (p *sweepPlot) figure(ctx context.Context) (figure *chart.Figure, err error) {
	figure = &chart.Figure{Title: describe(p.job.Scenario), Caption: p.x.caption()}
	if p.kind == Map {
		figure.Panels, err = p.mapPanels(ctx)
	} else {
		figure.Panels, err = p.curvePanels(ctx)
	}
	if err == nil && p.job.HasMinimizer() {
		err = p.addTransitions(ctx, figure.Panels)
	}
	return figure, err
}
