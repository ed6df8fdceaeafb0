package validate

import (
	"errors"

	"example.com/dgamp/validate/gamp"
)

// ErrDampedLinks means that an [Experiment] asks for damping over links of few bits.
var ErrDampedLinks = errors.New("damping averages the rounding noise of links of few bits, so damped runs have another limit, for which there is no theory; run them undamped, or over exact links")

// checkLinks refuses the runs that the theory of links of few bits does not describe.
func (e Experiment) checkLinks() error {
	switch {
	case !e.Model.Quantizes():
		return nil
	case e.Damping > 0 && e.Damping < 1:
		return ErrDampedLinks
	case e.TrueSize:
		return errors.New("links of few bits code each group apart, and the scalars that go with a group of one entry would carry all of it; use large groups, or exact links")
	}
	return nil
}

// What is counted in a trial whose links round.
const (
	codeBytes = iota
	scalarBytes
	trafficCounts
)

// countTraffic records what the run has sent to make the estimates that it now has.
func (w *worker) countTraffic() {
	if y := w.layout(); y.traffic {
		sent, counts := w.run.Traffic(), w.values[y.sent():]
		counts[codeBytes], counts[scalarBytes] = float64(sent.CodeBytes), float64(sent.ScalarBytes)
	}
}

// traffic returns the mean of a trial's, in whole bytes.
func (s *Summary) traffic() gamp.Traffic {
	y := s.plan.layout()
	if !y.traffic {
		return gamp.Traffic{}
	}
	mean := func(count int) int { return int(s.measured(y.sent()+count, 1).Mean + 0.5) }
	return gamp.Traffic{CodeBytes: mean(codeBytes), ScalarBytes: mean(scalarBytes)}
}
