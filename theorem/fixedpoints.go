package theorem

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

func centralized(m se.Model) se.Model {
	m.Plan = network.Plan{Graph: m.Graph, Protocol: network.Central}
	return m
}

// matchesCentral tests that a protocol has the fixed points of centralized GAMP.
//
// Comparing the roots of two formulas would assume that the protocol computes
// its formula. Instead every node is held at one estimate while real messages
// cross the tree, and the input that each then has is compared with the
// centralized one. That is done at every fixed point of either, and between them.
func matchesCentral(protocol network.Protocol) func(context.Context, *Evidence, *Tally) error {
	return func(ctx context.Context, e *Evidence, tally *Tally) error {
		m := e.Model
		m.Protocol = protocol
		estimates, err := probes(ctx, m)
		if err != nil {
			return err
		}
		for _, estimate := range estimates {
			err := compareInputs(ctx, m, estimate, tally)
			if err != nil && !errors.Is(err, se.ErrDiverged) { // where it diverges there is no fixed point
				return err
			}
		}
		return nil
	}
}

// compareInputs holds each node's input against the centralized one, when all
// nodes have the given estimate.
func compareInputs(ctx context.Context, m se.Model, estimate se.Estimate, tally *Tally) error {
	got, err := statesAtEstimate(ctx, m, estimate)
	want, centralErr := statesAtEstimate(ctx, centralized(m), estimate)
	if err != nil || centralErr != nil {
		return errors.Join(err, centralErr)
	}
	from := fmt.Sprintf(" from an MSE of %.6g", estimate.MSE)
	noise := "the input's noise" + from
	assumed := "the input's assumed noise" + from
	gain := "the input's gain" + from
	for l := range got {
		equal := func(quantity string, ours, central float64) {
			tally.Equal(Witness{Quantity: quantity, Against: "central's", Node: l, Tau: Limit, T: Limit, Got: ours, Want: central}, inputTolerance)
		}
		for c := range m.Groups.Groups() {
			ours, central := got[l].Group(c).Input, want[l].Group(c).Input
			equal(noise, ours.Noise, central.Noise)
			equal(assumed, ours.Claimed, central.Claimed)
			equal(gain, ours.Gain, central.Gain)
		}
	}
	return nil
}

// statesAtEstimate keeps every node at one estimate until all messages have arrived.
func statesAtEstimate(ctx context.Context, m se.Model, estimate se.Estimate) ([]se.State, error) {
	r, err := se.NewRecursion(m, se.Uninformed)
	if err != nil {
		return nil, err
	}
	var states []se.State
	for range m.Delay()*m.Period() + 1 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for l := range m.Len() {
			r.Impose(l, estimate)
		}
		states, err = r.Step()
		if err != nil {
			return nil, err
		}
	}
	return states, nil
}

// Between the fixed points, the probes' MSEs fall geometrically from near the
// signal's variance to 120 dB below it.
const (
	firstProbe = 0.9
	lastProbe  = 1e-12
	probeRatio = 4
)

// probes returns the estimates at which matchesCentral compares.
func probes(ctx context.Context, m se.Model) ([]se.Estimate, error) {
	if !m.BayesOptimal() {
		return probesAlongTrajectories(ctx, centralized(m))
	}
	var estimates []se.Estimate
	add := func(mse float64) {
		estimates = append(estimates, se.Estimate{MSE: mse, Power: max(m.Prior.Power()-mse, 0), Claimed: mse})
	}
	for _, model := range []se.Model{m, centralized(m)} {
		landscape, err := fixedpoint.Find(ctx, model)
		if err != nil {
			return nil, err
		}
		for _, p := range landscape.Points {
			add(p.MSE)
		}
	}
	for share := firstProbe; share > lastProbe; share /= probeRatio {
		add(share * m.Prior.Variance())
	}
	return estimates, nil
}

// probeIterations gives nine probes from each start, at t = 1, 2, 4, ….
const probeIterations = 256

// probesAlongTrajectories is for denoisers whose MSE does not determine the rest
// of an estimate. It follows both starts.
func probesAlongTrajectories(ctx context.Context, m se.Model) ([]se.Estimate, error) {
	var estimates []se.Estimate
	for _, start := range []se.Start{se.Uninformed, se.Informed} {
		trajectory, err := se.Evolve(ctx, m, start, probeIterations)
		if errors.Is(err, se.ErrDiverged) {
			continue
		} else if err != nil {
			return nil, err
		}
		for t := 1; t <= trajectory.Iterations(); t *= 2 {
			estimates = append(estimates, trajectory.States[t][0].Estimate)
		}
	}
	return estimates, nil
}

func testNaiveDiffers(ctx context.Context, e *Evidence, tally *Tally) error {
	m := e.Model
	m.Plan = m.Under(network.Naive)
	naive, err := fixedpoint.Find(ctx, m)
	central, centralErr := fixedpoint.Find(ctx, centralized(m))
	if len(naive.Points) == 0 || len(central.Points) == 0 {
		tally.Note("one of the two recursions diverges")
	}
	for _, p := range naive.Points {
		for _, q := range central.Points {
			// Two points differ if any node does. The SNR still tells them
			// apart where the MSE has underflowed.
			node, distance := farthestNode(p, m.Len(), q.MSE)
			distance = max(distance, math.Abs(excess(p.SNR, q.SNR)))
			w := Witness{Quantity: "naive's MSE, which should differ from central's,", Node: node, Tau: Limit, T: Limit, Got: p.NodeMSE(node), Want: q.MSE}
			// The claim is that they differ, so it is nearness that violates it.
			tally.Record(w, -distance, -leastSeparation*conditioning(q.MSE))
		}
	}
	return errors.Join(err, centralErr)
}

// farthestNode returns the node whose MSE at a fixed point is relatively farthest from mse.
func farthestNode(p fixedpoint.Point, nodes int, mse float64) (node int, distance float64) {
	for l := range nodes {
		d := math.Abs(excess(p.NodeMSE(l), mse))
		if d > distance {
			node = l
			distance = d
		}
	}
	return node, distance
}
