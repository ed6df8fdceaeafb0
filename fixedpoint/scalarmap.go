package fixedpoint

import (
	"math"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// A scalarMap is Bayes-optimal state evolution under full consensus. It is used
// as a map of the SNR, s ↦ G(mmse(s)), which is rising and has no underflow.
//
// Its functions are called deep inside searches and integrals, so they keep
// their first error in err and go on with a harmless value.
type scalarMap struct {
	prior    *prior.Prior
	kinds    []kind
	harmonic bool
	err      error
}

// A kind is a set of equal nodes.
type kind struct {
	share, row, column, noise float64
	channel                   channel.Channel
	inform                    channel.Informer
	linear                    bool
}

func (f *scalarMap) set(m *se.Model, informer func(channel.Channel) channel.Informer) {
	kinds := []se.Kind{{Node: m.Node(0), Count: m.Len()}}
	if len(m.Nodes) > 1 {
		kinds, _ = m.Kinds()
	}
	old := f.kinds
	f.prior, f.kinds, f.harmonic, f.err = m.Prior, f.kinds[:0], !m.Protocol.Weighs() && len(kinds) > 1, nil
	for i, k := range kinds {
		next := kind{share: float64(k.Count) / float64(m.Len()), noise: k.NoiseVariance, channel: k.Channel, linear: k.Channel == channel.Linear()}
		next.row, next.column = m.Gains(k.Node)
		switch {
		case informer == nil || next.linear:
		case i < len(old) && channel.Equal(old[i].channel, k.Channel):
			next.inform = old[i].inform
		default:
			next.inform = informer(k.Channel)
		}
		f.kinds = append(f.kinds, next)
	}
}

func (f *scalarMap) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *scalarMap) mmse(snr float64) prior.Split {
	split, err := f.prior.MMSE(snr)
	if err != nil {
		f.fail(err)
	}
	return split
}

// at returns the split with the given MSE.
func (f *scalarMap) at(mse float64) prior.Split {
	return prior.Split{MMSE: mse, Explained: max(f.prior.Variance()-mse, 0)}
}

// snr is G.
func (f *scalarMap) snr(split prior.Split) float64 {
	sum := 0.0
	for i := range f.kinds {
		k := &f.kinds[i]
		xi := k.column * f.information(k, split)
		if f.harmonic {
			xi = 1 / xi
		}
		sum += k.share * xi
	}
	if f.harmonic {
		return 1 / sum
	}
	return sum
}

func (f *scalarMap) information(k *kind, split prior.Split) (xi float64) {
	known, unknown := k.row*(split.Explained+f.prior.Mean()*f.prior.Mean()), k.row*split.MMSE
	var err error
	switch {
	case f.err != nil:
		return 1
	case k.linear:
		return 1 / (unknown + k.noise)
	case k.inform != nil:
		xi, err = k.inform(known, unknown, k.noise)
	default:
		xi, err = channel.Information(k.channel, known, unknown, k.noise)
	}
	if err != nil {
		f.fail(err)
	}
	return xi
}

func (f *scalarMap) next(snr float64) float64 { return f.snr(f.mmse(snr)) }

// derivative is that of g at 0, by central differences of sixth order.
func derivative(g func(x float64) float64) float64 {
	const h = 1.0 / 128
	return (45*(g(h)-g(-h)) - 9*(g(2*h)-g(-2*h)) + (g(3*h) - g(-3*h))) / (60 * h)
}

// slope is the map's derivative at a fixed point, which is the same in s, in m
// and in their logarithms.
func (f *scalarMap) slope(snr float64) float64 {
	slope := derivative(func(x float64) float64 { return math.Log(f.next(snr*math.Exp(x)) / snr) })
	if slope > 1e-5 {
		return slope
	}
	// G barely feels so small a change of the MSE. Differentiate it over the
	// distance that it does feel, and apply the chain rule.
	split := f.mmse(snr)
	if f.mmse(1.03*snr).MMSE == 0 {
		return 0
	}
	h := math.Copysign(f.prior.Variance()/256, split.Explained-split.MMSE)
	change := func(d float64) float64 {
		return f.snr(prior.Split{MMSE: split.MMSE + d, Explained: split.Explained - d})/f.snr(split) - 1
	}
	for math.Abs(change(h)) > 1e-3 && f.err == nil {
		h /= 4
	}
	ofSNR := (18*change(h) - 9*change(2*h) + 2*change(3*h)) / (6 * h)
	ofMSE := derivative(func(x float64) float64 {
		moved := f.mmse(snr * math.Exp(x))
		if split.Explained < split.MMSE {
			return split.Explained - moved.Explained
		}
		return split.MMSE * math.Log(moved.MMSE/split.MMSE)
	})
	return math.Abs(ofSNR * ofMSE)
}
