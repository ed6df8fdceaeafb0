package denoise

import "example.com/dgamp/se/prior"

// Bayes returns the posterior mean under p, which need not be the true prior.
func Bayes(p *prior.Prior) Denoiser { return bayes{prior: p} }

type bayes struct {
	prior *prior.Prior
}

func (b bayes) AssumedPrior() *prior.Prior { return b.prior }

func (b bayes) Odd() bool { return b.prior.Symmetric() }

func (b bayes) Tune(assumed, _ float64) Rule {
	return &posteriorMean{Observation: b.prior.Observe(assumed), prior: b.prior, noise: assumed, precision: 1 / assumed}
}

// ForEntries returns a rule that is to be applied to so many entries. A posterior mean
// that takes an integral for each is read from a table, if that pays: see [prior.Tabulated].
func ForEntries(rule Rule, count int) Rule {
	const leastCount = 4000
	mean, ok := rule.(*posteriorMean)
	if !ok || count < leastCount {
		return rule
	}
	tabulated := *mean
	tabulated.Observation = prior.Tabulated(mean.Observation)
	return &tabulated
}

// A posteriorRule is a rule that is a posterior mean.
type posteriorRule interface {
	// centred returns the rule for r − origin, whose value is less origin too.
	centred() (rule Rule, origin float64)
}

type posteriorMean struct {
	prior.Observation
	prior            *prior.Prior
	noise, precision float64
}

func (p *posteriorMean) Apply(r float64) (Denoised, error) {
	x, err := p.Posterior(r)
	return Denoised{Value: x.Mean, Slope: x.Variance * p.precision, Shift: x.Shift, Remainder: x.Remainder}, err
}

func (p *posteriorMean) centred() (Rule, float64) {
	centred, origin := p.prior.Centred()
	if origin == 0 {
		return p, 0
	}
	return Bayes(centred).Tune(p.noise, p.noise), origin
}
