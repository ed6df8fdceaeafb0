package gamp

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/internal/codec"
)

// rounding is the kind of exchange whose links carry a few bits for each number.
type rounding struct{ summing }

func (k rounding) build(p *Problem, nodes []node, n int) (exchange, error) {
	if p.Algorithm != nil {
		return nil, errors.New("links of few bits are defined for GAMP only")
	}
	exact, err := k.summing.build(p, nodes, n)
	if err != nil {
		return nil, err
	}
	s := &roundedSummation{summation: exact.(*summation), plan: p.Plan, codec: codec.New(p.Links, n), held: make([][]float64, p.LinksPerStep())}
	for i := range s.held {
		s.held[i] = make([]float64, n)
	}
	return s, s.consensus.SetTransform(s.cross)
}

// words counts the vector that each link holds, and the codec's two.
func (rounding) words(plan network.Plan, _, n, _ int) float64 {
	return float64(plan.LinksPerStep()+2) * float64(n)
}

// Traffic is what has crossed links of few bits, in both directions together.
type Traffic struct {
	// CodeBytes are the packed codes, and ScalarBytes the few float64 numbers that go with each group of a vector.
	CodeBytes, ScalarBytes int
}

// packetScalarBytes are a packet's guess and scale, and the weight and the two noise variances of its message.
const packetScalarBytes = 8 * (2 + scalars)

// Traffic returns what the run has sent since it started. It is zero if the links are exact.
func (r *Run) Traffic() Traffic {
	if s, ok := r.exchange.(*roundedSummation); ok {
		return s.traffic
	}
	return Traffic{}
}

// A roundedSummation is a summation in which every message is packed by its sender, and unpacked by its receiver.
type roundedSummation struct {
	*summation
	plan  network.Plan
	codec *codec.Codec
	// held is, for each link, the last vector that its receiver got. The sender can work that out too.
	held    [][]float64
	packet  codec.Packet
	sent    uint64 // the vectors so far, which gives each its own rotation
	traffic Traffic
	// noiseShare is the largest part of a message's noise that rounding made in the last round.
	noiseShare float64
}

func (s *roundedSummation) reset() {
	s.summation.reset()
	for _, vector := range s.held {
		clear(vector)
	}
	s.sent, s.traffic = 0, Traffic{}
}

func (s *roundedSummation) communicate(roundStarts bool) {
	if roundStarts {
		s.noiseShare = 0
	}
	s.summation.communicate(roundStarts)
}

// cross replaces a message by what the receiver makes of its packets. There is one for each group that the sender knows something of.
func (s *roundedSummation) cross(from, to int, message []float64) {
	sender, held := &s.nodes[from], s.held[s.plan.Network().LinkIndex(from, to)]
	s.sent++
	for c := range sender.groups {
		if message[s.scalar(weightSum, c)] == 0 {
			continue
		}
		p, seed := &sender.groups[c], codec.Seed{Vector: s.sent, Group: uint64(c)}
		noise := s.codec.Encode(&s.packet, p.of(message), p.of(held), seed)
		s.traffic.CodeBytes += len(s.packet.Codes)
		s.traffic.ScalarBytes += packetScalarBytes
		s.codec.Decode(p.of(held), &s.packet, seed)
		factor := s.addNoise(message, c, sender.parts*float64(len(s.nodes))*noise)
		floats.ScaleTo(p.of(message), factor, p.of(held))
	}
}

// addNoise adds to the noise that the scalars of part c state, and returns the factor by which that changes its weight.
func (s *roundedSummation) addNoise(message []float64, c int, added float64) (factor float64) {
	weight, assumed, measured := &message[s.scalar(weightSum, c)], &message[s.scalar(assumedNoiseSum, c)], &message[s.scalar(measuredNoiseSum, c)]
	factor = s.protocol.Rescale(*assumed, added)
	s.noiseShare = max(s.noiseShare, added/(*assumed+added))
	*weight *= factor
	*assumed = factor * factor * (*assumed + added)
	*measured = factor * factor * (*measured + added)
	return factor
}

// Rounding noise that does not die out keeps the estimates moving for good. A run then ends
// once that noise and the nodes' errors have both levelled off.
const (
	// levelDB is how far a mean over the last third of the rounds may be from that over the third before.
	levelDB = 0.05
	// fewestLevelRounds is the least number of rounds in such a third.
	fewestLevelRounds = 10
	// mostJitter bounds a round's step, as a share of the node's MSE, over rounding's share of the
	// noise. A run that moves more than that is not steady, whatever its links do.
	mostJitter = 30
)

// A plateau follows a run round by round, to see whether only rounding noise still moves it.
type plateau struct {
	// These are sums of dB over the rounds so far, which start with 0.
	errors, shares []float64
}

// reached takes a round's largest step, as a share of its node's MSE.
func (p *plateau) reached(r *Run, step float64) bool {
	links, ok := r.exchange.(*roundedSummation)
	if !ok || links.noiseShare == 0 {
		return false
	}
	mse := 0.0
	for l := range r.nodes {
		mse += r.nodes[l].mse
	}
	levelErrors, levelShares := levelsOff(&p.errors, mse), levelsOff(&p.shares, links.noiseShare)
	return levelErrors && levelShares && step < mostJitter*links.noiseShare
}

// levelsOff adds a value to running sums of dB, and reports whether the values have stopped changing.
func levelsOff(sums *[]float64, value float64) bool {
	if *sums == nil {
		*sums = []float64{0}
	}
	rounds := len(*sums)
	total := (*sums)[rounds-1] + 10*math.Log10(max(value, roundingFloor*roundingFloor))
	*sums = append(*sums, total)
	third := rounds / 3
	earlier, later := (*sums)[rounds-third]-(*sums)[rounds-2*third], total-(*sums)[rounds-third]
	return third >= fewestLevelRounds && math.Abs(later-earlier) < levelDB*float64(third)
}
