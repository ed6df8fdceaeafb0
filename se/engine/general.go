package engine

import (
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/internal/memo"
	"example.com/dgamp/se/internal/model"
)

// generalModules are the recursion of the paper's Theorem 1, which holds for
// any denoisers and keeps what is true apart from what the algorithm assumes:
//
//	outer:  ξ̄ = E[∂M/∂θ],  gain = ζ̄/ξ̄,  noise = E[M²]/ξ̄²
//	inner:  the moments of f(Gain·X + N(0, Noise)), with the assumed variance Claimed·E[f′]
type generalModules struct {
	*Checked
	limits
	outputs   map[outerKey]output
	estimates map[Input]Estimate
	proximal  *proximalModules // set for a loss and a penalty
}

func newGeneralModules(c *Checked) *generalModules {
	g := &generalModules{
		Checked:   c,
		limits:    c.newLimits(),
		outputs:   map[outerKey]output{},
		estimates: map[Input]Estimate{},
	}
	if c.model.Convex() {
		g.proximal = c.newProximalModules()
	}
	return g
}

func (g *generalModules) forget() {
	clear(g.outputs)
	clear(g.estimates)
}

func (g *generalModules) outer(kind int, e Estimate) (output, error) {
	k := &g.kinds[kind]
	if k.Linear { // cheaper than looking it up
		return g.boundedOuter(k, e)
	}
	key := outerKey{kind: kind, estimate: memo.Estimate(e)}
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
func (g *generalModules) boundedOuter(k *model.NodeKind, e Estimate) (output, error) {
	if err := g.checkEstimate(k, e); err != nil {
		return output{}, err
	}
	if g.proximal != nil {
		return g.proximal.outer(k, e)
	}
	z := k.Project(e)
	assumed := z.Variance + z.Noise
	if z.Error+k.NoiseVariance+assumed == 0 { // exact recovery, where the assumed variance is true
		return optimalOuter(k, e)
	}
	least, most := g.window(k, e)
	if assumed < least || assumed > most {
		return limitingOuter(k, z, min(max(assumed, least), most))
	}
	return generalOuter(k, z)
}

func generalOuter(k *model.NodeKind, z channel.Estimate) (output, error) {
	if k.Linear {
		xi := 1 / (z.Variance + z.Noise)
		noise := (z.Error + k.NoiseVariance) / k.Column
		return output{xi: xi, precision: k.Column * xi, gain: 1, noise: noise, overshoot: 1}, nil
	}
	m, err := outerMoments(k, z)
	switch {
	case err != nil:
		return output{}, err
	case m.Power == 0: // a blind node
		return output{gain: 1, noise: math.Inf(1), overshoot: 1}, nil
	}
	return output{
		xi:        m.Slope,
		precision: k.Column * m.Slope,
		gain:      m.Response / m.Slope,
		noise:     m.Power / m.Slope / m.Slope / k.Column,
		overshoot: 1,
	}, checkSlope(m.Slope)
}

// outerMoments is channel.Expect. An additive channel's M depends on θ − y alone. So
// the size of θ does not matter, and ξ̄ equals ζ̄, whose integrand does not cancel
// where the assumed variance is tiny.
func outerMoments(k *model.NodeKind, z channel.Estimate) (channel.Moments, error) {
	if !k.Additive() {
		return channel.Expect(k.Channel, k.NoiseVariance, z)
	}
	z.Power, z.Bias = 0, 0
	m, err := channel.Expect(k.Channel, k.NoiseVariance, z)
	m.Slope = m.Response
	return m, err
}

func (g *generalModules) inner(in Input) (Estimate, error) {
	if e, ok := g.estimates[memo.Input(in)]; ok {
		return e, nil
	}
	e, err := g.boundedInner(in)
	if err == nil {
		g.estimates[memo.Input(in)] = e
	}
	return e, err
}

// boundedInner is Model.Denoise under the rules of limits.go.
func (g *generalModules) boundedInner(in Input) (Estimate, error) {
	if g.proximal != nil {
		return g.proximal.inner(in)
	}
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

// exactEstimate returns x̂ = X. Its assumed error is 0, unless the assumed
// variance evolves on its own, without any effect on the MSE.
func (g *generalModules) exactEstimate(in Input) (Estimate, error) {
	exact := Estimate{Power: g.model.Prior.Power()}
	if !g.selfTuning || !g.model.Linear() || in.Claimed == 0 {
		return exact, nil
	}
	in.Noise = g.exactNoise
	nearly, err := g.model.Denoise(in)
	exact.Claimed = nearly.Claimed
	return exact, err
}
