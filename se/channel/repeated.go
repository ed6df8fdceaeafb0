package channel

import (
	"math"
	"sync"

	"example.com/dgamp/se/internal/chebyshev"
)

// Repeated returns a channel for a caller that denoises many thousands of outputs at
// each variance. For [Labels], [Counts] and [Additive], whose Denoise is an integral, it
// reads tables that are built on first use and checked to 1e-10. Any other channel is returned as it is.
func Repeated(ch Channel) Channel {
	switch ch.(type) {
	case *labels, *counts:
		return &repeated{Channel: ch}
	case *additive:
		return &repeated{Channel: ch, shifts: true}
	}
	return ch
}

type repeated struct {
	Channel
	shifts bool // the denoiser depends on θ − y alone

	mu       sync.Mutex
	variance float64                 // of z + w, to which the tables belong
	tables   map[float64]*scoreTable // by y
}

// A scoreTable holds the score and the slope against θ, all in units of the standard deviation.
type scoreTable struct {
	score, slope *chebyshev.Curve
}

const (
	// A table reaches scoreReach standard deviations, beyond which the Gaussian is so narrow that the integral is quick.
	scoreReach, scorePiece = 256, 4
	// largestTabulated is the largest count that is common enough to have a table.
	largestTabulated = 64
)

func (r *repeated) Denoise(y float64, b Belief) (score, slope float64, err error) {
	sd := math.Sqrt(b.spread())
	output, u := y, b.Mean/sd
	if r.shifts {
		output, u = 0, (b.Mean-y)/sd
	}
	if math.Abs(u) < scoreReach && math.Abs(output) <= largestTabulated && output == math.Trunc(output) {
		table := r.table(output, b.spread())
		score, scoreErr := table.score.At(u)
		slope, slopeErr := table.slope.At(u)
		if scoreErr == nil && slopeErr == nil {
			return score / sd, slope / b.spread(), nil
		}
	}
	return r.Channel.Denoise(y, b)
}

func (r *repeated) table(y, variance float64) *scoreTable {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.tables == nil || variance != r.variance {
		r.variance, r.tables = variance, map[float64]*scoreTable{}
	}
	if r.tables[y] != nil {
		return r.tables[y]
	}
	// At a small variance both functions are small, so the tolerance is relative, down to their rounding error.
	const tolerance, rounding = 1e-10, 1e-14
	sd := math.Sqrt(variance)
	curve := func(of func(score, slope float64) float64) *chebyshev.Curve {
		return chebyshev.NewCurve(func(u float64) (float64, error) {
			score, slope, err := r.Channel.Denoise(y, Belief{Mean: sd * u, Variance: variance})
			return of(score, slope), err
		}, -scoreReach, scoreReach, scorePiece, func(_, value float64) float64 {
			return tolerance*math.Abs(value) + rounding*min(1, sd)
		})
	}
	r.tables[y] = &scoreTable{
		score: curve(func(score, _ float64) float64 { return score * sd }),
		slope: curve(func(_, slope float64) float64 { return slope * variance }),
	}
	return r.tables[y]
}
