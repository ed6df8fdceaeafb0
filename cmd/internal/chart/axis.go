package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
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
	// beyond is half a cell past the end.
	beyond := func(end, next float64) float64 { return a.value(1.5*a.position(end) - 0.5*a.position(next)) }
	return []float64{beyond(values[0], values[min(1, n-1)]), beyond(values[n-1], values[max(n-2, 0)])}
}

// leastRelativeSpan is the narrowest range that is more than rounding error.
const leastRelativeSpan = 1e-9

// span returns a range of positive length that covers the finite positions.
func span(positions []float64) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for _, x := range positions {
		if finite(x) {
			lo = min(lo, x)
			hi = max(hi, x)
		}
	}
	switch {
	case lo > hi:
		return 0, 1
	case hi-lo <= leastRelativeSpan*math.Abs(hi):
		return lo - 0.5, hi + 0.5 // a unit range about a constant
	}
	return lo, hi
}

// Sizes on an axis, in points.
const (
	tickLength   = 4
	labelPadding = 4
)

// configure makes axis cover the values, and a share of their range at each end.
func (a Axis) configure(axis *plot.Axis, values []float64, spare float64) {
	positions := make([]float64, len(values))
	for i, x := range values {
		positions[i] = a.position(x)
	}
	lo, hi := span(positions)
	axis.Min = lo - spare*(hi-lo)
	axis.Max = hi + spare*(hi-lo)
	axis.Padding = 0
	axis.Label.Text = a.Label
	axis.Label.Padding = labelPadding
	axis.Label.TextStyle.Font = sansFont(labelSize)
	axis.Tick.Label.Font = sansFont(smallSize)
	axis.Tick.Length = tickLength
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(axis.Min, axis.Max))
}

// tickDigits hides the rounding error in a multiple of a step.
const tickDigits = 6

func tickLabel(x float64) string {
	label := strconv.FormatFloat(x+0, 'g', tickDigits, 64) // adding 0 turns −0 into 0
	label = strings.Replace(label, "e-0", "e-", 1)
	return strings.ReplaceAll(label, "-", "−")
}

// The numbers of ticks and decades that keep labels apart, and an axis from being bare.
const (
	maxLinearSteps = 9
	maxDecadeSteps = 8
	// Below minLogDecades a log axis has linear ticks, and below maxFineDecades
	// it has them at 2 and 5 as well as at 1.
	minLogDecades  = 0.9
	maxFineDecades = 2.5
)

// ticks returns round values between two positions.
func (a Axis) ticks(lo, hi float64) []plot.Tick {
	if a.Log && hi-lo > minLogDecades {
		return decadeTicks(lo, hi)
	}
	return a.linearTicks(a.value(lo), a.value(hi))
}

func decadeTicks(lo, hi float64) (ticks []plot.Tick) {
	every := math.Ceil((hi - lo) / maxDecadeSteps)
	isFine := hi-lo < maxFineDecades
	for decade := math.Floor(lo); decade <= hi; decade++ {
		for _, digit := range []float64{1, 2, 5} {
			at := decade + math.Log10(digit)
			isWanted := isFine || digit == 1 && math.Mod(decade, every) == 0
			if isWanted && at >= lo && at <= hi {
				ticks = append(ticks, plot.Tick{Value: at, Label: tickLabel(digit * math.Pow(10, decade))})
			}
		}
	}
	return ticks
}

// linearTicks has a step of 1, 2 or 5 times a power of ten.
func (a Axis) linearTicks(from, to float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((to-from)/maxLinearSteps)))
	for _, factor := range []float64{2, 2.5, 2} { // to 2, 5 and 10 times the first
		if (to-from)/step > maxLinearSteps+0.5 {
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
