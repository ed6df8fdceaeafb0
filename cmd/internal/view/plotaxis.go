package view

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
)

// A plotAxis is an axis with its distinct values in rising order, or its names in the order given.
type plotAxis struct {
	scenario.Axis
	index   int   // among the scenario's axes
	offsets []int // of each value, among the cells
}

// plotAxes returns the axes that have more than one value, or else the last.
func plotAxes(c *scenario.Scenario) (axes []plotAxis) {
	stride := c.Cells()
	for index, axis := range c.Axes {
		stride /= len(axis.Values)
		sorted := sortAxis(axis, index, stride)
		if len(sorted.Values) > 1 || len(axes) == 0 && index == len(c.Axes)-1 {
			axes = append(axes, sorted)
		}
	}
	return axes
}

func sortAxis(axis scenario.Axis, index, stride int) plotAxis {
	order := make([]int, len(axis.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(axis.Values[a], axis.Values[b]) })
	order = slices.CompactFunc(order, func(a, b int) bool { return axis.Values[a] == axis.Values[b] })
	if axis.Names != nil {
		slices.Sort(order)
	}
	sorted := plotAxis{Axis: axis, index: index}
	sorted.Values = nil
	for _, i := range order {
		sorted.Values = append(sorted.Values, axis.Values[i])
		sorted.offsets = append(sorted.offsets, i*stride)
	}
	return sorted
}

func (a plotAxis) chart() chart.Axis {
	axis := chart.Axis{Label: a.Label, Log: a.Log, Whole: a.Whole}
	for i := 0; a.Names != nil && i < len(a.Values); i++ {
		axis.Names = append(axis.Names, a.Text(a.Values[i]))
	}
	return axis
}

// place returns where a value is drawn.
func (a plotAxis) place(value float64) float64 {
	if a.Names != nil {
		return float64(slices.Index(a.Values, value))
	}
	return value
}

func (a plotAxis) places() []float64 {
	places := make([]float64, len(a.Values))
	for i, value := range a.Values {
		places[i] = a.place(value)
	}
	return places
}

func (a plotAxis) infinite() bool { return math.IsInf(a.Values[len(a.Values)-1], 1) }

// caption says so if a value has no place along the axis.
func (a plotAxis) caption() string {
	if !a.infinite() {
		return ""
	}
	return fmt.Sprintf("%s = inf has no place on the axis.", a.Name)
}

// legendName returns that of the curve for the k-th value.
func (a plotAxis) legendName(k int) string {
	value := a.Values[k]
	switch {
	case a.Names != nil:
		return a.Text(value)
	case a.Name == "snr-db" && math.IsInf(value, 1), a.Name == "noise-var" && value == 0:
		return "no noise"
	case a.Name == "snr-db":
		return "SNR " + a.Text(value) + " dB"
	}
	return a.Label + " = " + a.Text(value)
}
