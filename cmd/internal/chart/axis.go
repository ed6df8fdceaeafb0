package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
)

// An Axis describes one direction of a panel.
type Axis struct {
	Label string
	// Log spaces the values by their logarithms. Whole puts ticks at integers only.
	Log, Whole bool
}

// position is where a value lies. A log axis is drawn as a linear axis of
// logarithms, so that zero is merely left out.
func (a Axis) position(x float64) float64 {
	if a.Log {
		return math.Log10(x)
	}
	return x
}

func (a Axis) value(position float64) float64 {
	if a.Log {
		return math.Pow(10, position)
	}
	return position
}

// edges returns the outer edges of the cells that are centred on the rising values.
func (a Axis) edges(values []float64) []float64 {
	n := len(values)
	beyond := func(end, next float64) float64 { return a.value(1.5*a.position(end) - 0.5*a.position(next)) }
	return []float64{beyond(values[0], values[min(1, n-1)]), beyond(values[n-1], values[max(n-2, 0)])}
}

// span returns a range of positive length that covers the finite positions.
func span(positions []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, x := range positions {
		if finite(x) {
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	switch {
	case lo > hi:
		return 0, 1
	case hi-lo <= 1e-9*math.Abs(hi):
		return lo - 0.5, hi + 0.5
	}
	return lo, hi
}

func (a Axis) configure(axis *plot.Axis, values []float64, margin float64) {
	positions := slices.Clone(values)
	for i, x := range positions {
		positions[i] = a.position(x)
	}
	lo, hi := span(positions)
	axis.Min, axis.Max, axis.Padding = lo-margin*(hi-lo), hi+margin*(hi-lo), 0
	axis.Label.Text, axis.Label.Padding = a.Label, 4
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10, text.XCenter, text.YTop).Font, textStyle(9, text.XCenter, text.YTop).Font
	axis.Tick.Length, axis.Tick.Marker = 4, plot.ConstantTicks(a.ticks(axis.Min, axis.Max))
}

func tickLabel(x float64) string {
	return strings.ReplaceAll(strings.Replace(strconv.FormatFloat(x+0, 'g', 6, 64), "e-0", "e-", 1), "-", "−")
}

// ticks returns round values between two positions.
func (a Axis) ticks(lo, hi float64) (ticks []plot.Tick) {
	if a.Log && hi-lo > 0.9 {
		every := math.Ceil((hi - lo) / 8)
		for decade := math.Floor(lo); decade <= hi; decade++ {
			for _, digit := range []float64{1, 2, 5} {
				if at := decade + math.Log10(digit); at >= lo && at <= hi && (digit == 1 && math.Mod(decade, every) == 0 || hi-lo < 2.5) {
					ticks = append(ticks, plot.Tick{Value: at, Label: tickLabel(digit * math.Pow(10, decade))})
				}
			}
		}
		return ticks
	}
	from, to := a.value(lo), a.value(hi)
	step := math.Pow(10, math.Floor(math.Log10((to-from)/9)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (to-from)/step > 9.5 {
			step *= factor
		}
	}
	if a.Whole {
		step = max(step, 1)
	}
	for k := math.Ceil(from / step); k*step <= to; k++ {
		ticks = append(ticks, plot.Tick{Value: a.position(k * step), Label: tickLabel(k * step)})
	}
	return ticks
}
