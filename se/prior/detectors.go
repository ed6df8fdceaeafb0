package prior

import (
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
)

// A levelDetector is that of evenly spaced levels, in one part or in both.
type levelDetector struct {
	symbols
	levels, parts   int
	lowest, spacing float64
}

func (d levelDetector) Defined(i int) bool { return i == 0 || powerOfTwo(d.levels) }

func (d levelDetector) Rates(snr float64) (Rates, error) {
	levels := float64(d.levels)
	// beyond is the probability that a part's noise carries it up past so many boundaries.
	beyond := func(boundaries int) float64 {
		return normal.Tail((float64(boundaries) - 0.5) * d.spacing * math.Sqrt(snr*float64(d.parts)))
	}
	symbol := 2 * (1 - 1/levels) * beyond(1)
	if d.parts == 2 {
		symbol *= 2 - symbol
	}
	bit := 0.0
	for apart := 1; apart < d.levels; apart++ {
		change := 0.0
		for i := range d.levels - apart {
			change += wrongBits(i, i+apart) - wrongBits(i, i+apart-1)
		}
		bit += 2 * change * beyond(apart)
	}
	return Rates{symbol, bit / (levels * math.Log2(levels))}, nil
}

func (d levelDetector) index(x float64) int {
	place := math.Round((x - d.lowest) / d.spacing)
	if !(place > 0) {
		return 0
	}
	return int(min(place, float64(d.levels-1)))
}

func (d levelDetector) Decide(float64) func(complex128) complex128 {
	level := func(x float64) float64 { return d.lowest + d.spacing*float64(d.index(x)) }
	if d.parts == 1 {
		return func(r complex128) complex128 { return complex(level(real(r)), 0) }
	}
	return func(r complex128) complex128 { return complex(level(real(r)), level(imag(r))) }
}

func (d levelDetector) Count(counts *Counts, x, decision complex128) {
	wrong := wrongBits(d.index(real(x)), d.index(real(decision))) + wrongBits(d.index(imag(x)), d.index(imag(decision)))
	counts.count(wrong, float64(d.parts)*math.Log2(float64(d.levels)))
}

// A phaseDetector is that of PSK of its order.
type phaseDetector int

func (phaseDetector) Names() [2]string { return symbols{}.Names() }

func (d phaseDetector) Defined(i int) bool { return i == 0 || powerOfTwo(int(d)) }

func (d phaseDetector) Rates(snr float64) (rates Rates, err error) {
	order := int(d)
	for apart := 1; apart <= order/2; apart++ {
		turned, err := phaseTail(snr, math.Pi*float64(2*apart-1)/float64(order))
		if err != nil {
			return rates, err
		}
		if apart == 1 {
			rates[0] = 2 * turned
		}
		for i := range order {
			change := wrongBits(i, (i+apart)%order) - wrongBits(i, (i+apart-1)%order)
			rates[1] += 2 * change * turned / (float64(order) * math.Log2(float64(order)))
		}
	}
	return rates, nil
}

// phaseTail returns the probability that noise turns a point by between angle and π,
// in one direction. It is the integral of Pawula, Rice and Roberts (1982).
func phaseTail(snr, angle float64) (float64, error) {
	const tolerance = 1e-12
	depth := snr * math.Sin(angle) * math.Sin(angle)
	if depth == 0 || math.IsInf(depth, 1) {
		return (math.Pi - angle) / (2 * math.Pi) * math.Exp(-depth), nil
	}
	end := math.Pi - angle
	features := []quadrature.Feature{{At: min(end, math.Pi/2), Width: 1 / (1 + depth)}, {Width: math.Sqrt(depth)}}
	result, err := quadrature.Adaptive(func(theta float64, out []float64) error {
		sine := math.Sin(theta)
		out[0] = math.Exp(-depth / (sine * sine))
		return nil
	}, 1, 0, end, features, quadrature.Tolerance{Rel: tolerance, Abs: leastTolerance})
	return result.Value[0] / (2 * math.Pi), err
}

func (d phaseDetector) Decide(float64) func(complex128) complex128 {
	return func(r complex128) complex128 { return phasePoint(nearestPhase(r, int(d)), int(d)) }
}

func (d phaseDetector) Count(counts *Counts, x, decision complex128) {
	counts.count(wrongBits(nearestPhase(x, int(d)), nearestPhase(decision, int(d))), math.Log2(float64(d)))
}

// A supportDetector tells zero from an active entry, which is an atom or a zero-mean Gaussian.
type supportDetector struct {
	active Component
	parts  float64
}

func (supportDetector) Names() [2]string { return [2]string{"missed", "false_alarm"} }

func (supportDetector) Defined(int) bool { return true }

// threshold returns what an entry must exceed to be called active: in |R|² for a
// Gaussian, and in R towards the atom for an atom. With no information a tie goes to zero.
func (d supportDetector) threshold(snr float64) float64 {
	logOdds := math.Log((1 - d.active.Weight) / d.active.Weight)
	size := math.Abs(d.active.Mean)
	switch {
	case snr == 0:
		return math.Copysign(math.Inf(1), logOdds)
	case size > 0:
		return size/2 + logOdds/(snr*size)
	case math.IsInf(snr, 1):
		return 0
	}
	odds := d.active.Variance * snr
	return (2/d.parts*logOdds + math.Log1p(odds)) * (1 + 1/odds) / snr
}

func (d supportDetector) Rates(snr float64) (Rates, error) {
	threshold, size := d.threshold(snr), math.Abs(d.active.Mean)
	switch {
	case math.IsInf(snr, 1):
		return Rates{}, nil
	case math.IsInf(threshold, 1):
		return Rates{1, 0}, nil
	case math.IsInf(threshold, -1) || size == 0 && threshold <= 0:
		return Rates{0, 1}, nil
	case size > 0:
		return Rates{normal.Tail((size - threshold) * math.Sqrt(snr)), normal.Tail(threshold * math.Sqrt(snr))}, nil
	}
	ofActive, ofZero := threshold/(d.active.Variance+1/snr), threshold*snr
	if d.parts == 2 {
		return Rates{-math.Expm1(-ofActive), math.Exp(-ofZero)}, nil
	}
	return Rates{math.Erf(math.Sqrt(ofActive / 2)), math.Erfc(math.Sqrt(ofZero / 2))}, nil
}

func (d supportDetector) Decide(snr float64) func(complex128) complex128 {
	threshold, atom := d.threshold(snr), d.active.Mean
	return func(r complex128) complex128 {
		switch {
		case atom != 0 && real(r)*math.Copysign(1, atom) > threshold:
			return complex(atom, 0)
		case atom == 0 && real(r)*real(r)+imag(r)*imag(r) > threshold:
			return 1
		}
		return 0
	}
}

func (supportDetector) Count(counts *Counts, x, decision complex128) {
	kind := 0
	if x == 0 {
		kind = 1
	}
	counts.Chances[kind]++
	if (x == 0) != (decision == 0) {
		counts.Errors[kind]++
	}
}
