package chart

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// An Axis describes one direction of a panel, or a colour bar.
type Axis struct {
	Label string
	// Log spaces the values by their logarithms. Whole puts ticks at integers only.
	Log, Whole bool
	// Names, if set, label the values 0, 1, 2 and so on.
	Names []string
	// Floor, if set, is the least value that the scale stretches to take in.
	Floor *float64
	// FromZero makes the scale take in 0.
	FromZero bool
	// Power is set if the axis shows one.
	Power *Power
	// Limits take the place of the ends that the data would give.
	Limits Limits
}

// Limits are the ends of an axis. One that is nil is left to the data.
type Limits struct{ Lo, Hi *float64 }

// ParseLimits reads LO:HI, of which one may be left out.
func ParseLimits(text string) (Limits, error) {
	first, second, found := strings.Cut(strings.NewReplacer(",", ":", "−", "-", " ", "").Replace(text), ":")
	lo, validLo := parseEnd(first)
	hi, validHi := parseEnd(second)
	switch {
	case !found || !validLo || !validHi || lo == nil && hi == nil:
		return Limits{}, errors.New("not a range; write LO:HI in the units of the axis, as in -40:0, or leave one end out")
	case lo != nil && hi != nil && (isPoint(*lo, *hi) || !finite(*hi-*lo)):
		return Limits{}, errors.New("the range must be finite and rising; put the lower end first")
	}
	return Limits{Lo: lo, Hi: hi}, nil
}

func parseEnd(text string) (end *float64, valid bool) {
	if text == "" {
		return nil, true
	}
	x, err := strconv.ParseFloat(text, 64)
	return &x, err == nil && finite(x)
}

// Fits reports whether the axis has a place for each of the limits.
func (a Axis) Fits(l Limits) bool {
	return (l.Lo == nil || finite(a.position(*l.Lo))) && (l.Hi == nil || finite(a.position(*l.Hi)))
}

// position is where a value lies. A log axis is drawn as a linear axis of
// logarithms, so that zero is at −Inf.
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

// BelowFloor reports whether a value is too low for the scale to take in.
func (a Axis) BelowFloor(x float64) bool {
	return math.IsInf(a.position(x), -1) || a.Floor != nil && x < *a.Floor
}

// edges returns the outer edges of the cells that are centred on the rising values.
func (a Axis) edges(values []float64) []float64 {
	n := len(values)
	if n == 1 {
		return []float64{a.value(a.position(values[0]) - 0.5), a.value(a.position(values[0]) + 0.5)}
	}
	// beyond is half a cell past the end.
	beyond := func(end, next float64) float64 { return a.value(1.5*a.position(end) - 0.5*a.position(next)) }
	return []float64{beyond(values[0], values[1]), beyond(values[n-1], values[n-2])}
}

// The narrowest range that is more than rounding error, and whose steps do not underflow.
const leastRelativeSpan, leastSpan = 1e-9, 1e-300

func isPoint(lo, hi float64) bool { return hi-lo <= max(leastRelativeSpan*math.Abs(hi), leastSpan) }

// A scale is an axis with the positions of its ends.
type scale struct {
	Axis
	lo, hi float64
}

// fallShare of a scale's range is added below it, to show a line that falls off it.
const fallShare = 0.15

// cover returns the scale that takes in the values, with a share of their range to spare at each end.
func (a Axis) cover(values []float64, spare float64) scale {
	if a.Names != nil {
		return a.limited(-0.5, float64(len(a.Names))-0.5)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	if a.FromZero {
		lo, hi = 0, 0
	}
	falls := false
	for _, x := range values {
		at := a.position(x)
		if a.BelowFloor(x) {
			falls = true
		} else if finite(at) {
			lo = min(lo, at)
			hi = max(hi, at)
		}
	}
	switch {
	case lo > hi && a.Floor != nil: // nothing is on the scale
		lo, hi = a.position(*a.Floor), max(a.position(*a.Floor)+1, 0)
	case lo > hi:
		lo, hi = 0, 1
	case isPoint(lo, hi) && a.FromZero:
		hi = 1
	case isPoint(lo, hi):
		lo, hi = lo-0.5, hi+0.5 // a unit range about a constant
	}
	bottom := lo - spare*(hi-lo)
	if falls && spare > 0 {
		bottom = lo - fallShare*(hi-lo)
	}
	if falls && a.Floor != nil {
		bottom = max(bottom, a.position(*a.Floor))
	}
	return a.limited(bottom, hi+spare*(hi-lo))
}

// limited returns the scale between two positions, unless the limits say otherwise.
func (a Axis) limited(lo, hi float64) scale {
	s := scale{Axis: a, lo: lo, hi: hi}
	if a.Limits.Lo != nil {
		s.lo = a.position(*a.Limits.Lo)
	}
	if a.Limits.Hi != nil {
		s.hi = a.position(*a.Limits.Hi)
	}
	// A lone limit may be beyond all the data.
	length := max(hi-lo, math.Abs(s.lo), math.Abs(s.hi))
	switch {
	case !isPoint(s.lo, s.hi):
	case a.Limits.Hi == nil:
		s.hi = s.lo + length
	default:
		s.lo = s.hi - length
	}
	return s
}

// share returns how far along the scale a value lies, from 0 to 1 if it is on it.
func (s scale) share(x float64) float64 { return (s.position(x) - s.lo) / (s.hi - s.lo) }

func (s scale) holds(x float64) bool { return s.share(x) >= 0 && s.share(x) <= 1 }
