package validate

import (
	"math"
	"math/rand/v2"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/internal/moment"
)

// A signal of N entries has a norm that is off by a share of variance (κ − 1)/(4N),
// where κ is its kurtosis. Signs do not show that norm, so the estimate keeps the
// prior's, and the MSE gains E[X²]·(κ − 1)/(4N). Coarse or clipped measurements show
// a little of it, and the iteration then corrects it slowly. The levels of a discrete
// signal fix its scale, so such a signal gains nothing.

const (
	// normSamples is enough for a figure that only sizes an allowance.
	normSamples = 2000
	// loudSignal is by how many standard deviations the signals that are corrected most slowly are too loud.
	loudSignal = 4
)

// hiddenNorm returns what the scatter of ‖x‖ adds to the MSE, by iteration and node.
func (p *plan) hiddenNorm(kurtosis float64) ([][]float64, error) {
	m := &p.Model
	hidden := make([][]float64, len(p.states))
	for t := range hidden {
		hidden[t] = make([]float64, m.Len())
	}
	if m.Linear() || m.Convex() || p.overlap > 0 || moment.Discrete(m.Prior) || kurtosis <= 1 {
		return hidden, nil
	}
	powerVariance := (kurtosis - 1) / float64(p.N)
	loudness := 1 + loudSignal*math.Sqrt(powerVariance)
	perCorrection := float64(m.Arrival()) // the iterations in which every node's correction has arrived
	for t := range hidden {
		views, err := p.normViews(loudness, se.WorstMSE(p.states[max(t-1, 0)]))
		if err != nil {
			return nil, err
		}
		for l, view := range views {
			share := powerVariance / 4
			if t > 0 {
				uncorrected := math.Pow(view.uncorrected(), 2/perCorrection) * hidden[t-1][l] / m.Prior.Power()
				share = max(uncorrected, 1/(1/share+view.information))
			}
			hidden[t][l] = share * m.Prior.Power()
		}
	}
	return hidden, nil
}

// A normView is what some measurements show of the signal's norm. Those of several nodes add.
type normView struct {
	// information is their Fisher information about the log of the norm.
	information float64
	// radial and typical are the curvature of their log-likelihood along the estimate, and in any other direction.
	radial, typical float64
}

// uncorrected returns the share of an error in the norm that an iteration leaves. Its
// step is sized for the typical curvature.
func (v normView) uncorrected() float64 {
	if !(v.typical > 0) {
		return 1
	}
	return min(math.Abs(1-v.radial/v.typical), 1)
}

// normViews returns that of the measurements which each node hears of, for an estimate with
// the given MSE of a signal whose power is loudness times the prior's.
func (p *plan) normViews(loudness, mse float64) ([]normView, error) {
	kinds, kindOf := p.Model.Kinds()
	own := make([]normView, len(kinds))
	var pooled normView
	for i, kind := range kinds {
		var err error
		own[i], err = p.normViewOf(kind.Node, loudness, mse)
		if err != nil {
			return nil, err
		}
		count := float64(kind.Count)
		pooled.information += count * own[i].information
		pooled.radial += count * own[i].radial
		pooled.typical += count * own[i].typical
	}
	views := make([]normView, p.Model.Len())
	for l := range views {
		views[l] = pooled
		if !p.Model.ReachesConsensus() && !p.Model.Quantizes() {
			views[l] = own[kindOf[l%len(kindOf)]]
		}
	}
	return views, nil
}

// normViewOf samples one node's. Scaling the signal scales θ and √v alike, so the
// score of the norm is v·(M² − ∂M/∂θ) − θ·M.
func (p *plan) normViewOf(node se.Node, loudness, mse float64) (normView, error) {
	m := &p.Model
	if m.Prior.Complex() {
		if plane, err := channel.InPlane(node.Channel); err != nil || plane.PhaseBlind() {
			return normView{information: math.Inf(1)}, err // magnitudes show the norm
		}
	}
	ch := m.EquivalentChannel(node)
	row, _ := m.Gains(node)
	signalPower := m.Prior.Power()
	power := row * signalPower * loudness
	belief := channel.Belief{Variance: row * min(max(mse, Resolution*signalPower), signalPower), Noise: node.NoiseVariance}
	spread := math.Sqrt(power - belief.Variance)
	weight := node.Delta * float64(p.columns()) / normSamples
	rng := rand.New(rand.NewPCG(1, 1))
	var view normView
	for range normSamples {
		theta := spread * rng.NormFloat64()
		z := theta + math.Sqrt(belief.Variance)*rng.NormFloat64()
		belief.Mean = theta
		out, slope, err := ch.Denoise(ch.Sample(z, belief.Noise, rng), belief)
		if err != nil {
			return normView{}, err
		}
		score := belief.Variance*(out*out-slope) - theta*out
		view.information += weight * score * score
		view.radial += weight * row * slope * theta * theta / power
		view.typical += weight * row * slope
	}
	return view, nil
}
