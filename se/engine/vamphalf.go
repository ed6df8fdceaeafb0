package engine

import (
	"math"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

// A vampHalf is the outer half of the scalar map under VAMP: G(m) = Σ g(m).
//
// A node's equations at a given m may have no solution, or with abs several. So one
// kind of node, the pivot, is not solved for. It is given what the others leave of
// the SNR, and the map's image is what its channel makes of that. The image has G's
// fixed points on all of G's branches, and costs one integral where G costs ten.
type vampHalf struct {
	f       *ScalarMap
	modules []LinearModule
	pivot   int
	// doubtful lists the other kinds that may have several solutions.
	doubtful []int
}

func (v *vampHalf) reset(f *ScalarMap) {
	v.f = f
	v.modules = f.model.AppendLinearModules(v.modules[:0])
	v.pivot, v.doubtful = 0, v.doubtful[:0]
	if len(v.modules) == 1 {
		return
	}
	kinds, _ := f.model.Model().Kinds()
	for i, k := range kinds {
		if v.modules[i].Linear {
			continue
		}
		v.pivot = i
		blind, err := channel.Blind(f.model.Model().EquivalentChannel(k.Node), v.modules[i].Row*f.prior.Power(), k.NoiseVariance)
		f.Fail(err)
		if blind {
			v.doubtful = append(v.doubtful, i)
		}
	}
	if last := len(v.doubtful) - 1; last >= 0 {
		v.pivot, v.doubtful = v.doubtful[last], v.doubtful[:last]
	}
}

func (v *vampHalf) node(kind int) restingNode {
	return restingNode{LinearModule: &v.modules[kind], f: v.f}
}

// rises reports whether the image does so with the SNR. It does if every channel is linear.
func (v *vampHalf) rises() bool { return v.modules[v.pivot].Linear }

// snr is G.
func (v *vampHalf) snr(split prior.Split) float64 {
	pivot := v.node(v.pivot)
	return v.others(split) + float64(pivot.Count)*pivot.precision(split)
}

// others returns the part of G that is not the pivot's.
func (v *vampHalf) others(split prior.Split) (snr float64) {
	for kind := range v.modules {
		if kind != v.pivot {
			snr += float64(v.modules[kind].Count) * v.node(kind).precision(split)
		}
	}
	return snr
}

func (v *vampHalf) image(snr float64, split prior.Split) float64 {
	variance := v.f.prior.Variance()
	if split.MMSE < negligibleMSE*variance {
		return v.snr(split)
	}
	for _, kind := range v.doubtful {
		v.node(kind).checkUnique(split)
	}
	pivot, others := v.node(v.pivot), v.others(split)
	count := float64(pivot.Count)
	own := (snr - others) / count
	if !pivot.Linear {
		return others + count*pivot.supported(pivot.withPrecision(split, own))/split.MMSE
	}
	// This is the recursion's own step. γ is at least 1/Var X, which rounding must not undo.
	g, err := pivot.Precision(pivot.Noise, max(1/split.MMSE-own, 1/variance))
	v.f.Fail(err)
	return others + count*g
}

// leastSNR returns one that no fixed point is below: about that of the first iteration.
func (v *vampHalf) leastSNR() (snr float64) {
	const margin = 1e-9 // of v, for the error of s
	signal := v.f.prior
	variance := signal.Variance()
	for kind := range v.modules {
		n := v.node(kind)
		noise := n.Noise
		if !n.Linear {
			noise = (1+margin)/n.information(signal.Mean()*signal.Mean(), variance) - n.Row*variance
		}
		g, err := n.Precision(noise, 1/variance)
		v.f.Fail(err)
		snr += float64(n.Count) * g
	}
	return min(snr, math.Exp(ExactLogSNR/2)/variance)
}

// balances returns each kind's at a fixed point, or at a point of G.
func (v *vampHalf) balances(p Place) []balance {
	const rounding = 1e-12 // of a share
	split := v.f.At(p.MSE)
	balances := make([]balance, len(v.modules))
	for kind := range balances {
		n := v.node(kind)
		if !p.interior() || p.MSE < negligibleMSE*v.f.prior.Variance() {
			balances[kind] = n.at(split, n.respond(spectrum.MostShift))
			continue
		}
		own := (p.SNR - v.others(split)) / float64(n.Count)
		possible := 1-own*p.MSE > p.MSE/v.f.prior.Variance()-rounding // γ ≥ 1/Var X
		switch {
		case kind != v.pivot || !possible:
			balances[kind] = n.solved(split)
		case n.Linear: // its shift is known, and keeps its digits where a has saturated
			gamma := max(1/p.MSE-own, 1/v.f.prior.Variance())
			balances[kind] = n.at(split, n.respond(n.Noise*gamma/n.Eigenvalue))
		default:
			balances[kind] = n.withPrecision(split, own)
		}
	}
	return balances
}

// elasticity returns d ln G/d ln m at a fixed point.
func (v *vampHalf) elasticity(p Place) float64 {
	var weighted, total float64
	for kind, b := range v.balances(p) {
		n := v.node(kind)
		if share := float64(n.Count) * b.Seen; share > 0 {
			weighted += share * n.elasticity(b)
			total += share
		}
	}
	return weighted / total
}

// slope uses the chain rule, since the image has another slope than the map.
func (v *vampHalf) slope(snr float64) float64 {
	if v.f.underflowsNear(snr) {
		return 0
	}
	p := Place{MSE: v.f.MMSE(snr).MMSE, SNR: snr}
	return math.Abs(v.elasticity(p) * v.f.mmseDerivative(snr) / p.MSE)
}

func (v *vampHalf) imageIsG() bool { return false }

// excessArea takes ∫ G dm as the change in Σ F, since G can have gaps.
func (v *vampHalf) excessArea(a, b Place, integrate func(g func(float64) float64, lo, hi float64) float64) (area float64) {
	upper, lower := v.balances(a), v.balances(b)
	power := v.f.prior.Power()
	for kind := range v.modules {
		n := v.node(kind)
		change := n.action(upper[kind], a.MSE) - n.action(lower[kind], b.MSE)
		if !n.Linear {
			xi := func(mse float64) float64 { return n.information(max(power-mse, 0), mse) }
			from, to := max(lower[kind].mse, negligiblePotential/b.SNR), upper[kind].mse
			change += n.Delta * n.Row * math.Copysign(integrate(xi, min(from, to), max(from, to)), to-from)
		}
		area += float64(n.Count) * change
	}
	return area - a.SNR*(a.MSE-b.MSE)
}

// defined reports whether G has a value at an MSE: whether every node has a solution there.
func (v *vampHalf) defined(split prior.Split) bool {
	for kind := range v.modules {
		n := v.node(kind)
		b := n.solved(split)
		if !n.Linear && b.power == 0 && b.Shift < spectrum.MostShift || n.Rank == 1 && b.Shift == spectrum.LeastShift {
			return false
		}
	}
	return true
}
