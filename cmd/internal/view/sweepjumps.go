package view

import (
	"context"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/fixedpoint/phase"
)

// findJumps solves for the cells that show where the curves jump.
func (p *sweepPlot) findJumps(ctx context.Context) (err error) {
	curves := make([]job.Curve, len(p.y.offsets))
	for k, base := range p.y.offsets {
		curves[k].Cell = base + p.x.offsets[0]
		for i, offset := range p.x.offsets {
			cell := p.cells[base+offset]
			point := job.CurvePoint{X: p.x.Values[i], Phase: phase.Phase(cell.phase)}
			point.ErrorDB[job.Reached] = float64(cell.mseDB)
			point.ErrorDB[job.Optimal] = float64(cell.mmseDB)
			curves[k].Points = append(curves[k].Points, point)
		}
	}
	p.extras, err = p.job.CellsAtJumps(ctx, p.x.index, curves)
	return err
}

// jumpingCurves returns the curves of a value that belongs to a solution, and so jumps where that does.
func (p *sweepPlot) jumpingCurves(value cellValue, of job.Solution) []chart.Series {
	curves := p.curves(value)
	if !p.job.SeeksJumps(of) {
		return curves
	}
	for k, extras := range p.extras {
		for _, extra := range extras {
			y := float64(value(p.plotCellOf(&extra.Cell)))
			curves[k].Between = append(curves[k].Between, chart.Waypoint{X: extra.X, Y: y, Jumps: extra.Jumps[of]})
		}
	}
	return curves
}
