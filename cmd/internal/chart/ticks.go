package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A tick is a labelled place on a scale.
type tick struct {
	share float64
	// exponent, if set, is raised after the label. The font has no superscript minus.
	label, exponent string
}

// exponentRise is how far an exponent is raised, in points.
const exponentRise = 3

func (t tick) width() vg.Length { return plainText.Width(t.label) + exponentText.Width(t.exponent) }

// draw draws the label from a point at its left and its middle.
func (t tick) draw(c draw.Canvas, at vg.Point) {
	c.FillText(flushLeft(plainText), at, t.label)
	raised := vg.Point{X: at.X + plainText.Width(t.label), Y: at.Y + exponentRise}
	c.FillText(flushLeft(exponentText), raised, t.exponent)
}

func widest(ticks []tick) (width vg.Length) {
	for _, t := range ticks {
		width = max(width, t.width())
	}
	return width
}

// numeral writes a multiple of a step with the digits that tell it from the next, and no rounding error.
func numeral(x, step float64) string {
	const leastDigits = 6
	digits := max(leastDigits, 2+int(math.Log10(max(math.Abs(x)/step, 1))))
	label := strconv.FormatFloat(x+0, 'g', digits, 64) // adding 0 turns −0 into 0
	return strings.NewReplacer("e-0", "e−", "e+0", "e", "e+", "e", "-", "−").Replace(label)
}

// The room between ticks, in points.
const (
	labelGap     = 9  // between two labels in a row
	tickDistance = 17 // between any two ticks
)

const (
	// mostSteps keeps a long axis from being crowded.
	mostSteps = 10.5
	// Below minLogDecades a log axis has linear ticks, and below maxFineDecades
	// it may have them at 2 and 5 as well as at 1.
	minLogDecades  = 1.1
	maxFineDecades = 2.5
	// tickSlack takes in a tick that rounding has put just past an end.
	tickSlack = 1e-9
)

// ticks returns the most round values that fit a scale of the given length.
func (s scale) ticks(length vg.Length, horizontal bool) []tick {
	if s.Names != nil {
		return s.namedTicks()
	}
	for coarseness := 0; ; coarseness++ {
		ticks := s.linearTicks(coarseness)
		if s.Log && s.hi-s.lo > minLogDecades {
			ticks = s.decadeTicks(coarseness)
		}
		if areApart(ticks, length, horizontal) {
			return ticks
		}
	}
}

func areApart(ticks []tick, length vg.Length, horizontal bool) bool {
	for i := 1; i < len(ticks); i++ {
		needed := vg.Length(tickDistance)
		if horizontal {
			needed = max(needed, (ticks[i-1].width()+ticks[i].width())/2+labelGap)
		}
		if length*vg.Length(ticks[i].share-ticks[i-1].share) < needed {
			return false
		}
	}
	return true
}

func onScale(ticks []tick) []tick {
	return slices.DeleteFunc(ticks, func(t tick) bool { return !(t.share >= -tickSlack && t.share <= 1+tickSlack) })
}

func (s scale) namedTicks() (ticks []tick) {
	for i, name := range s.Names {
		ticks = append(ticks, tick{share: s.share(float64(i)), label: name})
	}
	return onScale(ticks)
}

// decadeTicks has 1, 2 and 5 at coarseness 0, and otherwise every so many decades.
func (s scale) decadeTicks(coarseness int) (ticks []tick) {
	digits, every := []float64{1}, max(coarseness, int(math.Ceil((s.hi-s.lo)/mostSteps)))
	if coarseness == 0 && s.hi-s.lo < maxFineDecades {
		digits = []float64{1, 2, 5}
	}
	const plainDecades = 3 // 0.001 and 1000 need no exponent
	isPlain := len(digits) > 1 || s.lo > -plainDecades-1 && s.hi < plainDecades+1
	for decade := int(math.Floor(s.lo)); float64(decade) <= s.hi+tickSlack; decade++ {
		for i := 0; i < len(digits) && decade%every == 0; i++ {
			x := digits[i] * math.Pow10(decade)
			t := tick{share: s.share(x), label: numeral(x, x)}
			if !isPlain {
				t.label, t.exponent = "10", numeral(float64(decade), 1)
			}
			ticks = append(ticks, t)
		}
	}
	return onScale(ticks)
}

// linearTicks has a step of 1, 2 or 5 times a power of ten, so many above the finest.
func (s scale) linearTicks(coarseness int) (ticks []tick) {
	from, to := s.value(s.lo), s.value(s.hi)
	step := math.Pow(10, math.Floor(math.Log10((to-from)/mostSteps)))
	factors := []float64{2, 2.5, 2} // to 2, 5 and 10 times the first
	for i := 0; (to-from)/step > mostSteps || coarseness > 0; i++ {
		if (to-from)/step <= mostSteps {
			coarseness--
		}
		step *= factors[i%len(factors)]
	}
	if s.Whole {
		step = max(step, 1)
	}
	first := math.Floor(from / step)
	for k := 0.0; k <= mostSteps+2; k++ {
		x := (first + k) * step
		ticks = append(ticks, tick{share: s.share(x), label: numeral(x, step)})
	}
	return onScale(ticks)
}
