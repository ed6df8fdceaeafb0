package denoise

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/internal/normal"
)

const (
	// lossTolerance is the relative error of a loss's moments, and innerTolerance that of an integral within them.
	lossTolerance  = 1e-11
	innerTolerance = 1e-12
	// leastRest is the least variance of z + w given θ, as a share of Var z, that y still resolves.
	leastRest = 1e-24
	// rarestOutput is the least probability of a measurement that is counted.
	rarestOutput = 1e-40
	// leastCorrelation is that of θ and z, below which ζ cannot be had from Stein's lemma for θ.
	leastCorrelation = 0.03
)

// Expect returns the moments of the loss's outer denoiser. It uses only the methods of
// [channel.Channel], so it serves any real channel.
func (l *Loss) Expect(m Measurement) (channel.Moments, error) {
	m.Estimate.Claimed = max(m.Estimate.Claimed, leastStep)
	expect := l.expectJointly
	if l.form == ofResidual && len(m.Channel.Edges()) == 0 {
		expect = l.expectOverResidual
	}
	moments, err := expect(m)
	if err != nil {
		return channel.Moments{}, fmt.Errorf("moments of the loss: %w", err)
	}
	return moments, nil
}

// expectOverResidual is Expect where both the loss and the law of y depend on y − z alone. ζ then equals ξ.
func (l *Loss) expectOverResidual(m Measurement) (channel.Moments, error) {
	step := m.Estimate.Claimed
	residual := channel.Belief{Variance: max(m.Estimate.MSE, negligible-m.Noise), Noise: m.Noise}
	if r, isRamp := l.convex.(ramp); isRamp && channel.IsLinear(m.Channel) {
		return r.normalMoments(residual.Variance+residual.Noise, step), nil
	}
	sums, err := l.overOutputs(m.Channel, residual, 0, step, false, quadrature.Tolerance{Rel: innerTolerance + l.gradientRounding(step)})
	return channel.Moments{Slope: sums.slope, Response: sums.slope, Power: sums.power}, err
}

// normalMoments returns the moments of a ramp's Gradient at x ~ N(0, variance).
func (r ramp) normalMoments(variance, step float64) channel.Moments {
	width := r.width + step
	sd := math.Sqrt(variance)
	within, meanSquare := 1.0, variance
	power := 0.0
	if !math.IsInf(r.high, 1) {
		lo, hi := r.origin+r.low*width, r.origin+r.high*width
		x := normal.Truncate(0, sd, lo, hi)
		within = x.Mass
		meanSquare = variance*x.Variance + (x.Mean-r.origin)*(x.Mean-r.origin)
		power = r.low*r.low*normal.Tail(-lo/sd) + r.high*r.high*normal.Tail(hi/sd)
	}
	slope := within / width
	return channel.Moments{Slope: slope, Response: slope, Power: power + slope*(meanSquare/width)}
}

// outputSums are expectations over y, at one θ, of the outer denoiser f.
type outputSums struct {
	slope, power float64 // E[∂f/∂θ] and E[f²]
	first        float64 // E[f], or E[f·score] with the channel's own score
}

func (s *outputSums) add(weight float64, f Proximal, score float64) {
	s.slope += weight * f.Curvature
	s.power += weight * f.Gradient * f.Gradient
	s.first += weight * f.Gradient * score
}

// weigh returns the likelihood of y. It also returns the channel's score if that is wanted, and otherwise 1.
func weigh(ch channel.Channel, y float64, input channel.Belief, scored bool) (weight, score float64, err error) {
	weight, err = ch.Likelihood(y, input)
	if err != nil || !scored {
		return weight, 1, err
	}
	if weight*min(math.Sqrt(input.Variance+input.Noise), 1) < rarestOutput {
		return 0, 0, nil
	}
	score, _, err = ch.Denoise(y, input)
	return weight, score, err
}

// overOutputs takes the expectations over y, when the channel's input has the given law.
func (l *Loss) overOutputs(ch channel.Channel, input channel.Belief, theta, step float64, scored bool, tol quadrature.Tolerance) (outputSums, error) {
	var sums outputSums
	outputs := ch.Outputs(input)
	for _, y := range outputs.Atoms {
		weight, score, err := weigh(ch, y, input, scored)
		if err != nil {
			return sums, err
		}
		if weight > rarestOutput {
			sums.add(weight, l.Prox(theta, y, step), score)
		}
	}
	if outputs.Lo == outputs.Hi {
		return sums, nil
	}
	// The variable is the residual θ − y, in which the narrow ramp of a small step keeps its digits.
	features := mapFeatures(outputs.Features, theta, -1)
	prox := func(residual float64) Proximal { return l.Prox(theta, theta-residual, step) }
	if l.form == ofResidual {
		features = append(features, kinksWithinReach(l.convex.Features(step), features)...)
		prox = func(residual float64) Proximal { return l.convex.Prox(residual, step) }
	}
	tol.Abs = math.SmallestNonzeroFloat64 / lossTolerance
	result, err := quadrature.Adaptive(func(residual float64, out []float64) error {
		y := min(max(theta-residual, outputs.Lo), outputs.Hi)
		weight, score, err := weigh(ch, insideOf(outputs, y), input, scored)
		var at outputSums
		if weight > 0 {
			at.add(weight, prox(residual), score)
		}
		out[0], out[1], out[2] = at.slope, at.power, at.first
		return err
	}, 3, theta-outputs.Hi, theta-outputs.Lo, features, tol)
	sums.slope += result.Value[0]
	sums.power += result.Value[1]
	sums.first += result.Value[2]
	return sums, err
}

// insideOf moves a y that is at an atom, to single precision, just into the interval that
// has a density. The likelihood would otherwise be the atom's probability.
func insideOf(outputs channel.Outputs, y float64) float64 {
	if len(outputs.Atoms) == 0 {
		return y
	}
	inf := float32(math.Inf(1))
	switch float32(y) {
	case float32(outputs.Lo):
		return float64(math.Nextafter32(float32(y), inf))
	case float32(outputs.Hi):
		return float64(math.Nextafter32(float32(y), -inf))
	}
	return y
}

// kinksWithinReach returns the kinks, with cuts that lead out from the widest peak to any distant
// one. A panel that ran from the peak to such a kink in one step would miss a heavy tail.
func kinksWithinReach(kinks, peaks []quadrature.Feature) []quadrature.Feature {
	const firstCut, cutRatio, farthest = 64, 16, 1e12 // in widths of the peak
	var widest quadrature.Feature
	for _, peak := range peaks {
		if peak.Width > widest.Width {
			widest = peak
		}
	}
	var kept []quadrature.Feature
	for _, kink := range kinks {
		distance := math.Abs(kink.At-widest.At) / widest.Width
		if distance > farthest && widest.Width > 0 {
			continue
		}
		kept = append(kept, kink)
		for cut := float64(firstCut * cutRatio); cut < distance && widest.Width > 0; cut *= cutRatio {
			kept = append(kept, quadrature.Feature{At: widest.At + math.Copysign(cut*widest.Width, kink.At-widest.At)})
		}
	}
	return kept
}

// overLabels is overOutputs for a channel of two labels, each of whose probabilities gives the other.
func (l *Loss) overLabels(ch channel.Channel, input channel.Belief, theta, step float64) (outputSums, error) {
	const noticeable = 1e-17
	var sums outputSums
	rarer := -math.Copysign(1, input.Mean) // as a rule, and nothing depends on it but the last digits
	weight, err := ch.Likelihood(rarer, input)
	if weight > noticeable {
		sums.add(weight, l.Prox(theta, rarer, step), 1)
	}
	sums.add(1-weight, l.Prox(theta, -rarer, step), 1)
	return sums, err
}

// expectJointly is Expect where y − z is not independent of z, or the loss is not of the residual.
//
// At an atom of y, a loss with a corner has a slope only within a step of that corner. Rounding
// would blur so narrow a stretch of θ, so the moments of a tiny step are extrapolated from larger ones.
func (l *Loss) expectJointly(m Measurement) (channel.Moments, error) {
	const leastResolved = 1e-6 // of the standard deviations of θ and of z + w given θ
	c := m.conditional(leastRest)
	least := leastResolved * min(c.sd, math.Sqrt(c.rest+c.Noise))
	if r, isRamp := l.convex.(ramp); !isRamp || r.width > 0 || m.Estimate.Claimed >= least {
		return l.integrate(c)
	}
	var moments channel.Moments
	share := m.Estimate.Claimed / least
	for i, weight := range [...]float64{2 - share, share - 1} {
		c.Estimate.Claimed = float64(i+1) * least
		wider, err := l.integrate(c)
		if err != nil {
			return moments, err
		}
		moments.Slope += weight * wider.Slope
		moments.Response += weight * wider.Response
		moments.Power += weight * wider.Power
	}
	return moments, nil
}

// integrate is Expect by an integral over θ, and a sum or an integral over y within it.
//
// Stein's lemma gives E[θ·f] = E[θ²]·ξ − E[θ·z]·ζ. That is solved for ζ, unless θ and z are all
// but uncorrelated. ζ is then the mean of f times the channel's score, which costs more.
func (l *Loss) integrate(c conditional) (channel.Moments, error) {
	step := c.Estimate.Claimed
	scored := math.Abs(c.gain) < leastCorrelation*math.Sqrt(c.Signal)
	labels := !scored && HasLabels(c.Channel)
	const rounding = 2e-15 // of y, relative to the standard deviation of z
	blur := l.gradientRounding(step)
	if !labels {
		blur += rounding * math.Sqrt((c.Signal+c.Estimate.Power)/(c.rest+c.Noise))
	}
	integrand := func(u float64, out []float64) (err error) {
		var sums outputSums
		if labels {
			sums, err = l.overLabels(c.Channel, c.given(u), c.sd*u, step)
		} else {
			sums, err = l.overOutputs(c.Channel, c.given(u), c.sd*u, step, scored, quadrature.Tolerance{Rel: innerTolerance + blur})
		}
		// The first moment can be 0 throughout, so it borrows a scale from the second, which is taken off again.
		out[0], out[1], out[2], out[3] = sums.slope, sums.power, sums.first, math.Sqrt(sums.power)
		if scored {
			out[3] /= math.Sqrt(c.rest + c.Noise)
		} else {
			out[2] *= u
		}
		if labels {
			out[3] = 0
		}
		out[2] += out[3]
		return err
	}
	sums, err := l.overEstimate(&c, integrand, lossTolerance+10*blur)
	moments := channel.Moments{Slope: sums[0], Power: sums[1], Response: sums[2] - sums[3]}
	if !scored {
		moments.Response = (c.sd*moments.Slope - moments.Response) / c.gain
	}
	return moments, err
}

type fourSums = [quadrature.MaxIntegrands]float64

// overEstimate returns the means over u of the integrand's four functions.
func (l *Loss) overEstimate(c *conditional, integrand quadrature.Integrand, tolerance float64) (sums fourSums, err error) {
	if c.sd == 0 {
		return sums, integrand(0, sums[:])
	}
	features := c.edges()
	step := c.Estimate.Claimed
	outputs := c.Channel.Outputs(channel.Belief{Variance: c.Signal, Noise: c.Noise})
	for _, y := range outputs.Atoms {
		for _, f := range mapFeatures(l.features(y, step), 0, 1/c.sd) {
			if math.Abs(f.At) < 4*reach { // a slope may be 0 at every nearer θ
				features = append(features, f)
			}
		}
	}
	if HasLabels(c.Channel) {
		sums, settled, err := trapezoid(integrand, features)
		if settled || err != nil {
			return sums, err
		}
	}
	const leastBudget, budgetPerFeature = 20_000, 400
	tol := quadrature.Tolerance{Rel: tolerance, Abs: 1e-300, Budget: leastBudget + budgetPerFeature*len(features)}
	result, err := quadrature.Normal(integrand, len(sums), features, tol)
	return result.Value, err
}

// trapezoid takes the means over a standard normal u by the trapezoidal rule, if no feature is
// sharp. The rule converges geometrically, so its error is about the square of the error
// of the rule on every second node, which shows whether it has settled.
func trapezoid(integrand quadrature.Integrand, features []quadrature.Feature) (sums fourSums, settled bool, err error) {
	const (
		stepInWidths = 0.58
		end          = 8 // leaves out 1e-15 of the probability
		mostNodes    = 200
		coarseError  = 1e-6
	)
	narrowest := math.Inf(1)
	for _, f := range features {
		narrowest = min(narrowest, f.Width)
	}
	step := stepInWidths / math.Hypot(1, 1/narrowest)
	if len(features) == 0 || !(end/step < mostNodes) {
		return sums, false, nil
	}
	var alternating, sizes, out, outermost fourSums
	last := int(end / step)
	for i := -last; i <= last; i++ {
		u := float64(i) * step
		if err := integrand(u, out[:]); err != nil {
			return sums, false, err
		}
		weight := step * normal.Density(u)
		sign := float64(1 - 2*(i&1))
		for k, value := range out {
			sums[k] += weight * value
			alternating[k] += sign * weight * value
			sizes[k] += weight * math.Abs(value)
			if i == -last || i == last {
				outermost[k] += weight * math.Abs(value)
			}
		}
	}
	for k := range sums {
		if !(math.Abs(alternating[k]) <= coarseError*sizes[k] && outermost[k] <= lossTolerance*sizes[k]) {
			return sums, false, nil
		}
	}
	return sums, true, nil
}
