package piecewise

import (
	"math"
	"slices"

	"example.com/dgamp/se/internal/fast"
	"example.com/dgamp/se/internal/normal"
)

// A stair is one constant piece of a likelihood that has only a few, all constant.
type stair struct {
	hi, height float64
}

// stairs returns those of a logarithm, or nil if the curve is not of that kind over the whole line.
func (c *Curve) stairs() (stairs []stair) {
	const most = 8
	inner := c.pieces[1 : len(c.pieces)-1]
	varies := func(p piece) bool { return p.degree > 0 || p.level > 0 }
	if !c.log || len(inner) > most || slices.ContainsFunc(inner, varies) || inner[0].lo > -farthest || inner[len(inner)-1].hi < farthest {
		return nil
	}
	for _, p := range inner {
		stairs = append(stairs, stair{hi: p.hi, height: math.Exp(p.level)})
	}
	return stairs
}

// scoreOfStairs is [Curve.Score] in closed form. It reports false where that would lose digits.
func scoreOfStairs(stairs []stair, g Gaussian) (Score, bool) {
	const leastWidth, leastMass = 0.01, 1e-30
	var mass, first, second float64
	// The stair starts at the standardized place from. tail is the probability beyond that place, away from the mean.
	from, tail := -inf, 0.0
	for i, s := range stairs {
		to, nextTail := inf, 0.0
		if i+1 < len(stairs) {
			var density float64
			to = g.standardize(s.hi)
			nextTail, density = normal.TailAndDensity(math.Abs(to))
			if rise := (stairs[i+1].height - s.height) * density; rise != 0 {
				first += rise
				second += rise * to
			}
		}
		switch {
		case !(to-from > leastWidth):
			return Score{}, false
		case from < 0 && to > 0:
			mass += s.height * (1 - tail - nextTail)
		default:
			mass += s.height * math.Abs(tail-nextTail)
		}
		from, tail = to, nextTail
	}
	shift := first / mass
	return Score{LogMass: fast.Log(mass), Score: -shift / g.SD, Slope: (shift*shift - second/mass) / g.SD / g.SD}, mass > leastMass
}
