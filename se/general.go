package se

import (
	"math"

	"example.com/dgamp/se/channel"
)

// generalModules are the recursion of the paper's Theorem 1, which holds for
// any denoisers and keeps what is true apart from what is claimed:
//
//	outer:  ξ̄ = E[∂M/∂θ],  gain = ζ̄/ξ̄,  noise = E[M²]/ξ̄²
//	inner:  the moments of f(Gain·X + N(0, Noise)), with the claim Claimed·E[f′]
type generalModules struct {
	*Checked
	limits
	outputs   map[outerKey]output
	estimates map[Input]Estimate
}

func newGeneralModules(c *Checked) *generalModules {
	return &generalModules{
		Checked:   c,
		limits:    c.newLimits(),
		outputs:   map[outerKey]output{},
		estimates: map[Input]Estimate{},
	}
}

func (g *generalModules) forget() {
	clear(g.outputs)
	clear(g.estimates)
}

func (g *generalModules) outer(kind int, e Estimate) (output, error) {
	k := &g.kinds[kind]
	if k.linear { // cheaper than looking it up
		return g.boundedOuter(k, e)
	}
	key := outerKey{kind: kind, estimate: e.coarse()}
	if out, ok := g.outputs[key]; ok {
		return out, nil
	}
	out, err := g.boundedOuter(k, e)
	if err == nil {
		g.outputs[key] = out
	}
	return out, err
}

// boundedOuter is generalOuter under the rules of limits.go.
func (g *generalModules) boundedOuter(k *nodeKind, e Estimate) (output, error) {
	if err := g.checkEstimate(k, e); err != nil {
		return output{}, err
	}
	z := project(k.row, k.Node, e)
	claimed := z.Variance + z.Noise
	if z.Error+k.NoiseVariance+claimed == 0 { // exact recovery, where the claim is true
		return k.optimalOuter(e)
	}
	least, most := g.window(k, e)
	if claimed < least || claimed > most {
		return k.limitingOuter(z, min(max(claimed, least), most))
	}
	return k.generalOuter(z)
}

func (k *nodeKind) generalOuter(z channel.Estimate) (output, error) {
	if k.linear {
		xi := 1 / (z.Variance + z.Noise)
		noise := (z.Error + k.NoiseVariance) / k.column
		return output{xi: xi, precision: k.column * xi, gain: 1, noise: noise, overshoot: 1}, nil
	}
	m, err := k.moments(z)
	switch {
	case err != nil:
		return output{}, err
	case m.Power == 0: // a blind node
		return output{gain: 1, noise: math.Inf(1), overshoot: 1}, nil
	}
	return output{
		xi:        m.Slope,
		precision: k.column * m.Slope,
		gain:      m.Response / m.Slope,
		noise:     m.Power / m.Slope / m.Slope / k.column,
		overshoot: 1,
	}, checkSlope(m.Slope)
}

// moments is channel.Expect. An additive channel's M depends on θ − y alone. So
// the size of θ does not matter, and ξ̄ equals ζ̄, whose integrand does not cancel
// where the claim is tiny.
func (k *nodeKind) moments(z channel.Estimate) (channel.Moments, error) {
	if !k.additive() {
		return channel.Expect(k.Channel, k.NoiseVariance, z)
	}
	z.Power, z.Bias = 0, 0
	m, err := channel.Expect(k.Channel, k.NoiseVariance, z)
	m.Slope = m.Response
	return m, err
}

// additive reports whether shifting z only shifts y.
func (k *nodeKind) additive() bool { return len(k.Channel.Edges()) == 0 }

func (g *generalModules) inner(in Input) (Estimate, error) {
	if e, ok := g.estimates[in.coarse()]; ok {
		return e, nil
	}
	e, err := g.boundedInner(in)
	if err == nil {
		g.estimates[in.coarse()] = e
	}
	return e, err
}

// boundedInner is [Model.Denoise] under the rules of limits.go.
func (g *generalModules) boundedInner(in Input) (Estimate, error) {
	if g.isExact(in) {
		return g.exactEstimate(in)
	}
	if err := g.checkInput(in); err != nil {
		return Estimate{}, err
	}
	faint := faintGain * min(1, math.Sqrt(in.Noise/g.signalPower))
	if math.Abs(in.Gain) < faint {
		return g.faintEstimate(in, faint)
	}
	return g.model.Denoise(in)
}

// faintGain is the gain, relative to 1 and to the input's noise, below which the
// estimate's moments are linear in the gain to 1e-12.
const faintGain = 1e-6

// faintEstimate is the inner module for an input that has all but lost the signal,
// as it does when the overlap dies under the abs channel. The integrals divide by
// the gain, so the moments are interpolated between the gains ±faint.
func (g *generalModules) faintEstimate(in Input, faint float64) (Estimate, error) {
	var e Estimate
	for _, gain := range [...]float64{-faint, faint} {
		end, err := g.model.Denoise(Input{Gain: gain, Noise: in.Noise, Claimed: in.Claimed})
		if err != nil {
			return Estimate{}, err
		}
		weight := (1 + in.Gain/gain) / 2
		e.MSE += weight * end.MSE
		e.Power += weight * end.Power
		e.Bias += weight * end.Bias
		e.Claimed += weight * end.Claimed
	}
	return e, nil
}

// exactEstimate returns x̂ = X. It claims no error, unless the claim goes its own
// way without touching the error.
func (g *generalModules) exactEstimate(in Input) (Estimate, error) {
	exact := Estimate{Power: g.model.Prior.Power()}
	if !g.ignoresClaim || !g.model.Linear() || in.Claimed == 0 {
		return exact, nil
	}
	in.Noise = g.exactNoise
	nearly, err := g.model.Denoise(in)
	exact.Claimed = nearly.Claimed
	return exact, err
}
