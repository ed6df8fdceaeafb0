package engine

import (
	"context"
	"fmt"
	"math"

	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
)

// A roundedMessage describes a weighted sum of the nodes' messages. It has each of these for each group, in the units of a [message].
type roundedMessage []float64

const (
	totalWeight = iota
	// The variance of the noise in the sum, and its covariances with that in the sum a step before and a round before.
	noiseVariance
	stepCovariance
	roundCovariance
	roundedTerms
)

// term returns one of them, by group.
func (m roundedMessage) term(which int) []float64 {
	groups := len(m) / roundedTerms
	return m[which*groups : (which+1)*groups]
}

// A crossing is what a link did to one group of a message: it added noise, in the units of a
// [roundedMessage], and the receiver then multiplied the weight by a factor.
type crossing struct{ added, factor float64 }

// A heldMessage is the last that a receiver got of one group on one link. Its weight is 0 if there is none.
type heldMessage struct {
	// sentWeight is the weight before the link, and noise is the variance after it, with the signal at amplitude 1.
	sentWeight, noise float64
	factor            float64
}

// roundedLinks relay the nodes' messages one consensus step at a time, and add the rounding noise.
type roundedLinks struct {
	*network.Consensus
	model *Model
	step  int
	// held is by link and group, and so is each of the latest steps' crossings. Step s has crossings[s%len(crossings)].
	held      []heldMessage
	crossings [][]crossing
	failure   error
}

// newRoundedLinks returns links that remember so many steps, which must be J or more.
func newRoundedLinks(m *Model, remembered int) (*roundedLinks, error) {
	groups := m.Groups.Groups()
	oneStep := m.Plan
	oneStep.ConsensusIters = 1
	consensus, err := network.NewConsensus(oneStep, network.Layout{Linear: groups, Quadratic: (roundedTerms - 1) * groups})
	if err != nil {
		return nil, err
	}
	r := &roundedLinks{Consensus: consensus, model: m, held: make([]heldMessage, m.LinksPerStep()*groups), crossings: make([][]crossing, remembered)}
	for s := range r.crossings {
		r.crossings[s] = make([]crossing, len(r.held))
	}
	return r, consensus.SetTransform(r.cross)
}

// relay makes the J steps of a round. The nodes' own messages are new in the first, and the same in the rest.
func (r *roundedLinks) relay(ctx context.Context) error {
	before := roundCovariance
	for range r.model.StepsPerRound() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for l := range r.model.Len() {
			own := roundedMessage(r.Message(l))
			copy(own.term(stepCovariance), own.term(before))
		}
		r.Exchange(true)
		r.step++
		before = noiseVariance
	}
	return r.failure
}

// crossingsAt returns those of a step, by link and group. Nothing crosses before step 0.
func (r *roundedLinks) crossingsAt(step int) []crossing {
	return r.crossings[(step+len(r.crossings))%len(r.crossings)]
}

// firstPlace returns the place of a link's first group among those of all the links.
func (r *roundedLinks) firstPlace(from, to int) int {
	return r.model.Network().LinkIndex(from, to) * r.model.Groups.Groups()
}

// cross turns the message that a node sends into the one that its neighbour gets.
func (r *roundedLinks) cross(from, to int, message []float64) {
	m, nodes, first := roundedMessage(message), float64(r.model.Len()), r.firstPlace(from, to)
	weights, variances := m.term(totalWeight), m.term(noiseVariance)
	now, roundAgo := r.crossingsAt(r.step)[first:], r.crossingsAt(r.step - r.model.StepsPerRound())[first:]
	for c, weight := range weights {
		held := &r.held[first+c]
		noise := 1 / snrOf(weight/nodes, variances[c]/nodes)
		if math.IsInf(noise, 1) { // the sender knows nothing of this group
			*held, now[c] = heldMessage{}, crossing{factor: 1}
			continue
		}
		meanSquare, err := r.roundedPower(noise, held, nodes*(m.term(stepCovariance)[c]/weight))
		if err != nil {
			r.failure = fmt.Errorf("consensus step %d, from node %d to node %d: %w", r.step+1, from+1, to+1, err)
		}
		added := r.model.Links.RoundingNoise(meanSquare)
		factor := r.model.Protocol.Rescale(noise, added)
		m.term(stepCovariance)[c] *= factor * held.factor
		m.term(roundCovariance)[c] *= factor * roundAgo[c].factor
		now[c] = crossing{added: added * weight * weight / nodes, factor: factor}
		*held = heldMessage{sentWeight: weight, noise: noise + added, factor: factor}
		if r.model.Protocol.Weighs() { // this form holds for a message without noise too
			weights[c], variances[c] = nodes/held.noise, nodes/held.noise
		} else {
			variances[c] += now[c].added
		}
	}
}

// cancelledShare is the most by which the integrals' error can take ⟨d²⟩ below 0, as a share of the two noises that cancel in it.
const cancelledShare = 1e-7

// roundedPower returns ⟨d²⟩ for a message with the given noise. shared is the covariance of that
// noise with the held message's, times the weight with which the held message was sent.
func (r *roundedLinks) roundedPower(noise float64, held *heldMessage, shared float64) (float64, error) {
	power := r.model.Prior.Power()
	if !r.model.Links.Predicts() || held.sentWeight == 0 {
		return power + noise, nil
	}
	change := link.ChangePower(power, noise, held.noise, shared/held.sentWeight)
	if !(change >= -cancelledShare*(noise+held.noise)) {
		return 0, errUnresolvedChange
	}
	return max(change, 0), nil
}

// replay returns the transform that carries the covariance of the messages of two steps, which are
// lag apart, over the same links. It starts with the steps 0 and lag, and all must be remembered.
func (r *roundedLinks) replay(lag int) network.Transform {
	sent := 0
	return func(from, to int, covariances []float64) {
		step, first := sent/r.model.LinksPerStep(), r.firstPlace(from, to)
		sent++
		for c := range covariances {
			early, late := r.crossings[step][first+c], r.crossings[step+lag][first+c]
			if lag == 0 {
				covariances[c] += late.added
			}
			covariances[c] *= early.factor * late.factor
		}
	}
}
