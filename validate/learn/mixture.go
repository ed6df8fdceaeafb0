package learn

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// A sample is the signal's entries seen through Gaussian noise.
type sample struct {
	// input holds each entry times its scale, plus noise of the given variance.
	input  []float64
	scales []float64 // nil if all are 1
	noise  float64
	parts  int
	// joint is set if the entries lie in the rows of a joint prior. A row then counts as one entry, which is its size.
	joint *prior.Prior
	// further is the number of independent real numbers that a row is worth, beyond those of one entry.
	further int
}

// in returns the sample as one of a problem's entries.
func (s sample) in(p *gamp.Problem) sample {
	s.parts = field.Parts(p.Prior)
	if p.Prior.Vectors() > 1 {
		s.joint, s.further = p.Prior, s.parts*(p.EffectiveVectors(p.Prior)-1)
	}
	return s
}

// width returns the real numbers in an entry, or in a row.
func (s sample) width() int {
	if s.joint != nil {
		return s.joint.RowLength()
	}
	return s.parts
}

func (s sample) len() int { return len(s.input) / s.width() }

// at returns entry j, and the variance of its noise.
func (s sample) at(j int) (r complex128, noise float64) {
	if s.joint != nil {
		r = s.joint.Statistic(s.input[j*s.width() : (j+1)*s.width()])
		j *= s.joint.Vectors()
	} else {
		r = field.At(s.input, j*s.parts, s.parts)
	}
	if s.scales == nil {
		return r, s.noise
	}
	unit := 1 / s.scales[j]
	return complex(unit*real(r), unit*imag(r)), unit * unit * s.noise
}

// A fit is a spike at zero and some Gaussian slabs, which expectation-maximization fits to samples.
type fit struct {
	components []prior.Component // the spike is first
	// shifts is set if the slabs' means are learned. Otherwise they stay zero.
	shifts bool
	// likelihood is the log likelihood of the last sample, before the last step.
	likelihood float64
}

const (
	// mostComponents bounds the number of components in a fit.
	mostComponents = 8
	// slabPenalty is subtracted from the log likelihood for each slab. A slab with a mean
	// has a far larger penalty, because it can fit a cluster that arose by chance, and
	// the run then makes that cluster tighter.
	slabPenalty, shiftedSlabPenalty = 4, 14
	// leastCount is added to the number of entries in each component, so that an empty one can recover.
	leastCount = 1e-3
	// negligibleExponent is the log of a relative density that is too small to change a sum.
	negligibleExponent = -60
)

// firstFits returns the families among which a prior is chosen, for a signal of the
// given power of which a share is active. The simplest is first. Only a real entry on its own can have a mean.
func firstFits(power, share float64, zeroMeans bool) []fit {
	slab := power / share
	build := func(shifts bool, slabs ...prior.Component) fit {
		f := fit{shifts: shifts, components: []prior.Component{{Weight: 1 - share}}}
		for _, c := range slabs {
			f.components = append(f.components, prior.Component{Weight: share * c.Weight, Mean: math.Sqrt(slab) * c.Mean, Variance: slab * c.Variance})
		}
		return f
	}
	fits := []fit{
		build(false, prior.Component{Weight: 1, Variance: 1}),
		build(false,
			prior.Component{Weight: 0.3, Variance: 0.01}, prior.Component{Weight: 0.4, Variance: 0.2}, prior.Component{Weight: 0.25, Variance: 1.5},
			prior.Component{Weight: 0.045, Variance: 8}, prior.Component{Weight: 0.005, Variance: 60}),
	}
	if zeroMeans {
		return fits
	}
	return append(fits,
		build(true, prior.Component{Weight: 1, Variance: 1}),
		build(true,
			prior.Component{Weight: 0.3, Mean: -0.4, Variance: 0.1}, prior.Component{Weight: 0.3, Mean: 0.4, Variance: 0.1},
			prior.Component{Weight: 0.2, Mean: -1.2, Variance: 0.7}, prior.Component{Weight: 0.2, Mean: 1.2, Variance: 0.7}))
}

// score returns the penalized log likelihood. Only slabs that hold entries are penalized.
func (f *fit) score(entries int) float64 {
	penalty := float64(slabPenalty)
	if f.shifts {
		penalty = shiftedSlabPenalty
	}
	score := f.likelihood
	for _, c := range f.components[1:] {
		score -= penalty * min(c.Weight*float64(entries), 1)
	}
	return score
}

// step makes one step of expectation-maximization.
func (f *fit) step(s sample) {
	var counts, shifts, squares [mostComponents]float64
	var likelihood float64
	for j := range s.len() {
		r, noise := s.at(j)
		var shares, precisions, distances [mostComponents]float64
		highest := math.Inf(-1)
		for k, c := range f.components {
			precisions[k] = 1 / (c.Variance + noise)
			distances[k] = (real(r)-c.Mean)*(real(r)-c.Mean) + imag(r)*imag(r)
			shares[k] = -float64(s.parts+s.further) / 2 * distances[k] * precisions[k]
			if s.further > 0 { // the peak of the row's other entries would overflow as a factor
				shares[k] += float64(s.further) / 2 * math.Log(precisions[k])
			}
			highest = max(highest, shares[k])
		}
		total := 0.0
		for k, c := range f.components {
			shares[k] = c.Weight * peak(precisions[k], s.parts) * relativeDensity(shares[k]-highest)
			total += shares[k]
		}
		likelihood += highest + math.Log(total)
		for k, c := range f.components {
			share, gain := shares[k]/total, c.Variance*precisions[k]
			counts[k] += share
			shifts[k] += share * gain * (real(r) - c.Mean)
			squares[k] += share * gain * (gain*distances[k] + noise)
		}
	}
	f.likelihood = likelihood
	f.update(counts, shifts, squares, float64(s.len()))
	if s.joint != nil && len(f.components) > 2 {
		f.keepAbove(s.noise)
	}
}

// keepAbove keeps the slabs of a joint prior clear of the noise. In a finite system the noise in a row is not
// quite white, so its size scatters more than χ² does. A narrow slab would fit that scatter, and the run would
// then diverge. Each slab has its own bound, since slabs that became equal would never part again.
func (f *fit) keepAbove(noise float64) {
	const leastRatio = 2
	for k := 1; k < len(f.components); k++ {
		c := &f.components[k]
		c.Variance = max(c.Variance, leastRatio*float64(k)*noise)
	}
}

// peak returns the largest value of a Gaussian density, apart from a constant.
func peak(precision float64, parts int) float64 {
	if parts == 1 {
		return math.Sqrt(precision)
	}
	return precision
}

func relativeDensity(exponent float64) float64 {
	if exponent < negligibleExponent {
		return 0
	}
	return math.Exp(exponent)
}

// update sets the components from their sums of 1, of x − mean and of |x − mean|².
func (f *fit) update(counts, shifts, squares [mostComponents]float64, entries float64) {
	total := entries + leastCount*float64(len(f.components))
	for k := range f.components {
		c := &f.components[k]
		c.Weight = (counts[k] + leastCount) / total
		if k == 0 || counts[k] < leastCount {
			continue
		}
		c.Variance = squares[k] / counts[k]
		if f.shifts {
			shift := shifts[k] / counts[k]
			c.Mean += shift
			c.Variance = max(c.Variance-shift*shift, 0)
		}
	}
}

// priorOf returns the mixture with the given components, which is circular if inPlane is set.
func priorOf(components []prior.Component, inPlane bool) (*prior.Prior, error) {
	p, err := prior.Mixture(components...)
	if err != nil || !inPlane {
		return p, err
	}
	return prior.Circular(p)
}

// priorLike is priorOf in the field of another prior, and for as many vectors.
func priorLike(other *prior.Prior, components []prior.Component) (*prior.Prior, error) {
	p, err := priorOf(components, other.Complex())
	if err != nil {
		return nil, err
	}
	return prior.Joint(p, other.Vectors())
}

// pruned returns a learned prior without the components that hold almost none of the
// entries. It also merges components that are too much alike to tell apart.
func pruned(p *prior.Prior, entries int) (*prior.Prior, error) {
	const rare, alike = 0.2, 0.1 // a number of entries, and a share of a variance
	components := p.Gaussians()
	slices.SortFunc(components, func(a, b prior.Component) int { return cmp.Compare(b.Weight, a.Weight) })
	kept := []prior.Component{components[0]}
	for _, c := range components[1:] {
		same := func(other prior.Component) bool {
			return math.Abs(other.Variance-c.Variance)+(other.Mean-c.Mean)*(other.Mean-c.Mean) < alike*c.Variance
		}
		switch i := slices.IndexFunc(kept, same); {
		case i >= 0:
			kept[i].Weight += c.Weight
		case c.Weight*float64(entries) < rare && (len(kept) > 1 || kept[0].Variance > 0):
			kept[0].Weight += c.Weight
		default:
			kept = append(kept, c)
		}
	}
	return priorLike(p, kept)
}
