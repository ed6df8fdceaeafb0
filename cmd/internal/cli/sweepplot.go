package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint/phase"
	"example.com/dgamp/se"
)

// maxPlotCells bounds the memory that a plot takes.
const maxPlotCells = 16_000_000

// A plotCell is what a plot needs of a cell. A missing value is NaN.
type plotCell struct {
	mse, mmse, steps float32 // the first two in dB
	phase            uint8
}

func newPlotCell(cell *phase.Cell) plotCell {
	known := func(x float64, ok bool) float32 {
		if !ok {
			x = math.NaN()
		}
		return float32(x)
	}
	return plotCell{
		known(se.Decibels(cell.MSE), cell.Converged), known(se.Decibels(cell.MMSE), cell.Phase != phase.Unknown),
		known(float64(cell.ConsensusSteps), cell.Settled), uint8(cell.Phase),
	}
}

// A plotAxis is an axis with its distinct values in rising order.
type plotAxis struct {
	scenario.Axis
	index   int   // among the scenario's axes
	offsets []int // of each value, among the cells
}

func (a plotAxis) chart() chart.Axis { return chart.Axis{Label: a.Label, Log: a.Log, Whole: a.Whole} }

// plotAxes returns the axes that have more than one value, or else the first.
func (j *job) plotAxes() (axes []plotAxis) {
	stride := j.scenario.Cells()
	for index, axis := range j.scenario.Axes {
		stride /= len(axis.Values)
		order := make([]int, len(axis.Values))
		for i := range order {
			order[i] = i
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(axis.Values[a], axis.Values[b]) })
		sorted := plotAxis{Axis: axis, index: index}
		sorted.Values = nil
		for _, i := range slices.CompactFunc(order, func(a, b int) bool { return axis.Values[a] == axis.Values[b] }) {
			sorted.Values, sorted.offsets = append(sorted.Values, axis.Values[i]), append(sorted.offsets, i*stride)
		}
		if len(sorted.Values) > 1 || len(axes) == 0 && index == len(j.scenario.Axes)-1 {
			axes = append(axes, sorted)
		}
	}
	return axes
}

// fewValues is the most values of one axis that get a curve each, where the other has many.
const fewValues = 4

// curveAxes returns the axis to draw curves along and the one that tells them
// apart, or false for a heat map.
func curveAxes(axes []plotAxis) (along, across plotAxis, ok bool) {
	if len(axes) == 1 {
		return axes[0], plotAxis{offsets: []int{0}}, true
	}
	along, across = axes[0], axes[1]
	if infinite(along) || !infinite(across) && len(along.Values) < len(across.Values) {
		along, across = across, along
	}
	return along, across, infinite(across) || len(across.Values) <= fewValues
}

func infinite(axis plotAxis) bool { return math.IsInf(axis.Values[len(axis.Values)-1], 1) }

func (j *job) checkSweepPlot() error {
	if j.out.plotPath == "" {
		return nil
	}
	if axes := len(j.plotAxes()); axes > 2 {
		return fmt.Errorf("--plot %s: a plot has room for two varied parameters, not %d; fix the others, or drop --plot", j.out.plotPath, axes)
	}
	if cells := j.scenario.Cells(); cells > maxPlotCells {
		return fmt.Errorf("--plot %s: %d cells are over the limit of %d for a plot; use a coarser grid", j.out.plotPath, cells, maxPlotCells)
	}
	return nil
}

// floorDB is where a plot's scale ends. Discrete signals go thousands of dB lower.
const floorDB = -150

// onScale returns a value in dB, or −Inf if it is off the scale, which the caption then says.
func onScale(figure *chart.Figure, caption string, dB float32) float64 {
	if dB < floorDB {
		figure.Caption = caption
		return math.Inf(-1)
	}
	return float64(dB)
}

func (s *sweep) figure() (*chart.Figure, error) {
	axes, figure := s.plotAxes(), &chart.Figure{Title: s.describe()}
	if along, across, ok := curveAxes(axes); ok {
		s.drawCurves(figure, along, across)
		return figure, nil
	}
	return figure, s.drawDiagram(figure, axes[0], axes[1])
}

func (s *sweep) drawCurves(figure *chart.Figure, along, across plotAxis) {
	const caption = "An MSE below −150 dB, exact recovery included, is off the scale."
	errors := chart.Panel{X: along.chart(), Y: chart.Axis{Label: mseLabel}}
	traffic := chart.Panel{X: along.chart(), Y: chart.Axis{Label: "consensus steps", Whole: true}}
	for k, base := range across.offsets {
		mse := chart.Series{Name: "reached", X: along.Values, Colour: k}
		mmse := chart.Series{Name: "MMSE", X: along.Values, Colour: 1, Style: chart.Dashed}
		if across.Values != nil {
			mse.Name, mmse.Name, mmse.Colour = across.Label+" = "+short(across.Values[k]), "", k
		}
		steps := mse
		for _, offset := range along.offsets {
			cell := s.cells[base+offset]
			mse.Y, mmse.Y = append(mse.Y, onScale(figure, caption, cell.mse)), append(mmse.Y, onScale(figure, caption, cell.mmse))
			steps.Y = append(steps.Y, float64(cell.steps))
		}
		errors.Series, traffic.Series = append(errors.Series, mse, mmse), append(traffic.Series, steps)
		if len(along.Values) <= 20 {
			mse.Style, steps.Style = chart.Dots, chart.Dots
			errors.Series, traffic.Series = append(errors.Series, mse), append(traffic.Series, steps)
		}
	}
	if across.Values != nil {
		figure.Caption += " Solid lines are the MSE reached, and dashed ones the MMSE."
	}
	if figure.Panels = []chart.Panel{errors}; s.steps {
		figure.Panels = append(figure.Panels, traffic)
	}
}

func (s *sweep) drawDiagram(figure *chart.Figure, x, y plotAxis) error {
	errors := &chart.Field{Label: "MSE reached (dB)", X: x.Values, Y: y.Values}
	traffic := &chart.Field{Label: "consensus steps", X: x.Values, Y: y.Values}
	regions := make([]region, 0, len(s.cells))
	for _, i := range x.offsets {
		for _, k := range y.offsets {
			cell := s.cells[i+k]
			errors.Z = append(errors.Z, onScale(figure, "White is exact recovery, or an MSE below −150 dB.", cell.mse))
			traffic.Z, regions = append(traffic.Z, float64(cell.steps)), append(regions, region(cell.phase))
		}
	}
	if s.summary.failed > 0 {
		figure.Caption += " Grey cells have no value."
	}
	panel := chart.Panel{X: x.chart(), Y: y.chart(), Field: errors}
	var err error
	if panel.Series, err = s.boundaries(x, y); err != nil {
		return err
	}
	if panel.Labels = labelRegions(errors, regions); len(panel.Series) > 0 {
		figure.Caption += " Black lines and labels describe the pooled Bayes-optimal problem."
	}
	if figure.Panels = []chart.Panel{panel}; s.steps {
		figure.Panels = append(figure.Panels, chart.Panel{X: x.chart(), Y: y.chart(), Field: traffic})
	}
	return nil
}
