package job

import (
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/prior"
)

// A Group is the state of one group of entries at one node.
type Group struct {
	Node int
	MSE  float64
	// Rates are set if they are wanted.
	Rates prior.Rates
}

// Groups gives the state of every group at one fixed point, or after one iteration.
// It is nil if the model has no gains.
type Groups struct {
	// Worst has each group at the node where its MSE is the largest.
	Worst []Group
	place func(l, c int) engine.Place
	rates map[float64]prior.Rates // by SNR, which many nodes share
}

// At returns group c at node l. It has error rates only if the result is by group.
func (g *Groups) At(l, c int) Group {
	place := g.place(l, c)
	return Group{Node: l, MSE: place.MSE, Rates: g.rates[place.SNR]}
}

func (s *Setup) groupsOf(place func(l, c int) engine.Place) (*Groups, error) {
	g := &Groups{place: place, rates: map[float64]prior.Rates{}}
	detector := s.Detector()
	rate := func(l, c int) (err error) {
		snr := place(l, c).SNR
		if _, known := g.rates[snr]; !known && detector != nil {
			g.rates[snr], err = detector.Rates(snr)
		}
		return err
	}
	for c := range s.Model.Groups.Groups() {
		worst, largest := 0, 0.0
		for l := range s.Model.Len() {
			if mse := place(l, c).MSE; mse > largest {
				worst, largest = l, mse
			}
		}
		first, last := worst, worst // the nodes whose rates are shown
		if s.ByGroup() {
			first, last = 0, s.Model.Len()-1
		}
		for l := first; l <= last; l++ {
			if err := rate(l, c); err != nil {
				return nil, err
			}
		}
		g.Worst = append(g.Worst, g.At(worst, c))
	}
	return g, nil
}

// groupsAt returns the groups at a fixed point.
func (s *Setup) groupsAt(p fixedpoint.Point) (*Groups, error) {
	if s.Model.Groups == nil {
		return nil, nil
	}
	return s.groupsOf(p.Group)
}

// groupsAlong returns the groups after each iteration. Unless the result is by group, only the last entry is set.
func (s *Setup) groupsAlong(trajectory *se.Trajectory) (along []*Groups, err error) {
	along = make([]*Groups, len(trajectory.States))
	for t, states := range trajectory.States {
		if s.Model.Groups == nil || !s.ByGroup() && t < trajectory.Iterations() {
			continue
		}
		along[t], err = s.groupsOf(func(l, c int) engine.Place {
			return engine.Place{MSE: states[l].Group(c).MSE, SNR: trajectory.GroupSNR(t, l, c)}
		})
		if err != nil {
			return nil, err
		}
	}
	return along, nil
}
