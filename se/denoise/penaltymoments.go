package denoise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/internal/normal"
	"example.com/dgamp/se/prior"
)

// A Signal is a real prior, made ready for many expectations of proximal maps.
type Signal struct {
	prior      *prior.Prior
	components []prior.Component // nil unless it is a mixture
}

// NewSignal prepares a real prior.
func NewSignal(p *prior.Prior) Signal { return Signal{prior: p, components: p.Components()} }

// Expect returns the moments of a penalty's proximal map, whose step is in.Claimed. Unlike
// the function [Expect] it takes any gain, 0 included. It is in closed form for a mixture
// and a built-in penalty.
func (s Signal) Expect(p Penalty, in Input) (Estimate, error) {
	in.Noise = max(in.Noise, negligible)
	in.Claimed = max(in.Claimed, leastStep)
	if pieces, count := p.pieces(); count > 0 && s.components != nil {
		return p.sumPieces(pieces[:count], s.components, in), nil
	}
	// The integrals divide by the gain. The moments are linear in a faint one.
	const faintGain = 1e-6
	faint := faintGain * math.Sqrt(in.Noise/s.prior.Power())
	if math.Abs(in.Gain) >= faint {
		return s.integrate(p, in)
	}
	var e Estimate
	for _, gain := range [...]float64{-faint, faint} {
		end, err := s.integrate(p, Input{Gain: gain, Noise: in.Noise, Claimed: in.Claimed})
		if err != nil {
			return Estimate{}, err
		}
		e.add((1+in.Gain/gain)/2, end)
	}
	return e, nil
}

func (e *Estimate) add(weight float64, part Estimate) {
	e.MSE += weight * part.MSE
	e.Power += weight * part.Power
	e.Bias += weight * part.Bias
	e.Claimed += weight * part.Claimed
}

// A fixedStep is a penalty whose step does not follow [Input.tunedVariance].
type fixedStep struct{ rule Rule }

func (f fixedStep) Tune(_, _ float64) Rule { return f.rule }

func (s Signal) integrate(p Penalty, in Input) (Estimate, error) {
	return Problem{Signal: s.prior, Denoiser: fixedStep{p.Tune(in.Claimed, in.Noise)}}.integrateMoments(in)
}

// A kink is a place where a piecewise linear proximal map changes its slope. There the
// map has the given value, and the penalty without its ridge has the given derivative.
type kink struct {
	value, derivative float64
}

// A piece is the part of such a map between two kinks. On a flat piece the kinks have one
// value, and on any other they have one derivative.
type piece struct {
	from, to kink
}

// pieces returns those of the proximal map. There are none unless it is known to be piecewise linear.
func (p *Penalty) pieces() (pieces [3]piece, count int) {
	inf := math.Inf(1)
	var kinks [4]kink
	switch box, isBox := p.convex.(interval); {
	case isBox:
		kinks = [4]kink{{box.low, -inf}, {box.low, 0}, {box.high, 0}, {box.high, inf}}
	case p.Selects():
		kinks = [4]kink{{-inf, -p.weight}, {0, -p.weight}, {0, p.weight}, {inf, p.weight}}
	default:
		return pieces, 0
	}
	for i := range pieces {
		from, to := kinks[i], kinks[i+1]
		if from.value != to.value || !math.IsInf(from.value, 0) {
			pieces[count] = piece{from: from, to: to}
			count++
		}
	}
	return pieces, count
}

// offset returns the input r at a kink, less the given mean. Where an atom of the prior
// lies at the kink the two nearly agree, so the large terms are subtracted first.
func (k kink) offset(mean, step, ridge float64) float64 {
	if math.IsInf(k.value, 0) {
		return k.value
	}
	return (k.value - mean) + step*(k.derivative+ridge*k.value)
}

// A line is constant + slope·u, for the standardized input u.
type line struct {
	constant, slope float64
}

// times returns the mean product of two lines, for a u that is restricted to a piece.
func (a line) times(b line, u normal.Truncated) float64 {
	return (a.constant+a.slope*u.Shift)*(b.constant+b.slope*u.Shift) + a.slope*b.slope*u.Variance
}

// sumPieces is Expect for a mixture. Within one component and one piece, the estimate
// and its distance from E[X | r] are both linear in a truncated normal variable.
func (p *Penalty) sumPieces(pieces []piece, components []prior.Component, in Input) Estimate {
	step := in.Claimed
	shrink := 1 / (1 + step*p.ridge)
	excess := (in.Gain - 1 - step*p.ridge) * shrink // of x̂ over X, as a share of X, where the map is not flat
	var e Estimate
	for _, c := range components {
		mean := in.Gain * c.Mean
		variance := in.Gain*in.Gain*c.Variance + in.Noise
		sd := math.Sqrt(variance)
		regression := in.Gain * c.Variance / sd // E[X | r] = c.Mean + regression·u
		e.MSE += c.Weight * c.Variance * (in.Noise / variance)
		for _, piece := range pieces {
			u := normal.Truncate(0, sd, piece.from.offset(mean, step, p.ridge), piece.to.offset(mean, step, p.ridge))
			weight := c.Weight * u.Mass
			if !(weight > 0) {
				continue
			}
			value := line{constant: piece.from.value}
			miss := line{constant: piece.from.value - c.Mean, slope: -regression}
			if piece.from.value != piece.to.value {
				shift := shrink * step * piece.from.derivative
				value = line{constant: shrink*mean - shift, slope: shrink * sd}
				miss = line{constant: excess*c.Mean - shift, slope: excess*regression + shrink*in.Noise/sd}
				e.Claimed += weight * shrink * step
			}
			e.MSE += weight * miss.times(miss, u)
			e.Power += weight * value.times(value, u)
			e.Bias += weight * value.times(miss, u)
		}
	}
	return e
}

// ZeroShare returns the probability that an entry is exactly 0.
func (s Signal) ZeroShare() (float64, error) {
	if s.components != nil {
		share := 0.0
		for _, c := range s.components {
			if c.Mean == 0 && c.Variance == 0 {
				share += c.Weight
			}
		}
		return share, nil
	}
	// In very faint noise, an atom is all that the density at 0 shows.
	const faintNoise, leastShare = 1e-60, 1e-9
	noise := faintNoise * s.prior.Variance()
	density, err := s.prior.Observe(noise).Density(0)
	share := density * math.Sqrt(noise) / normal.Density(0)
	if share < leastShare {
		return 0, err
	}
	return share, err
}

// SupportRates returns the error rates of the support that a penalty which [Penalty.Selects]
// gives a sparse signal: the share of the non-zero entries that it sets to 0, and the share
// of the zero entries that it does not.
func (s Signal) SupportRates(p *Penalty, in Input) (prior.Rates, error) {
	zeros, err := s.ZeroShare()
	if err != nil || in.Noise == 0 && in.Claimed == 0 {
		return prior.Rates{}, err
	}
	threshold := p.weight * in.Claimed
	sd := math.Sqrt(in.Noise)
	falseAlarm := 2 * normal.Tail(threshold/sd)
	missed := 0.0
	for _, c := range s.components {
		if c.Mean != 0 || c.Variance != 0 {
			spread := math.Sqrt(in.Gain*in.Gain*c.Variance + in.Noise)
			missed += c.Weight * normal.Truncate(in.Gain*c.Mean, spread, -threshold, threshold).Mass
		}
	}
	if s.components == nil {
		missed, err = s.missedMass(zeros, threshold, in)
	}
	return prior.Rates{missed / (1 - zeros), falseAlarm}, err
}

// missedMass returns the probability that X is not 0 while |r| is below the threshold.
func (s Signal) missedMass(zeros, threshold float64, in Input) (float64, error) {
	const tolerance = 1e-11 // absolute, since the atom's part of the density is subtracted
	noise := in.scaledNoise()
	sd := math.Sqrt(noise)
	observation := s.prior.Observe(noise)
	end := threshold / math.Abs(in.Gain)
	features := append(observation.Features(), quadrature.Feature{At: s.prior.Mean(), Width: math.Sqrt(s.prior.Variance() + noise)})
	result, err := quadrature.Adaptive(func(r float64, out []float64) error {
		density, err := observation.Density(r)
		out[0] = max(density-zeros*normal.Density(r/sd)/sd, 0)
		return err
	}, 1, -end, end, features, quadrature.Tolerance{Abs: tolerance})
	if err != nil {
		return 0, fmt.Errorf("share of missed entries: %w", err)
	}
	return result.Value[0], nil
}
