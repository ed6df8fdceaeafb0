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
			got, err := hold(ctx, m, estimate)
			want, centralErr := hold(ctx, centralized(m), estimate)
			if err = errors.Join(err, centralErr); errors.Is(err, se.ErrDiverged) {
				continue // no fixed point is here
			} else if err != nil {
				return err
			}
			at := fmt.Sprintf(" from an MSE of %.6g", estimate.MSE)
			noise, claimed, gain := "the input's noise"+at, "the input's claimed noise"+at, "the input's gain"+at
			for l := range got {
				a, b := got[l].Input, want[l].Input
				tally.Equal(Witness{noise, l, Limit, Limit, a.Noise, b.Noise}, 1e-10)
				tally.Equal(Witness{claimed, l, Limit, Limit, a.Claimed, b.Claimed}, 1e-10)
				tally.Equal(Witness{gain, l, Limit, Limit, a.Gain, b.Gain}, 1e-10)
			}
		}
		return nil
	}
}

// probes returns the estimates at which matchesCentral compares.
func probes(ctx context.Context, m se.Model) (estimates []se.Estimate, err error) {
	if !m.BayesOptimal() { // follow both starts to their ends
		for _, start := range []se.Start{se.Uninformed, se.Informed} {
			trajectory, err := se.Evolve(ctx, centralized(m), start, 256)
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
	for share := 0.9; share > 1e-12; share /= 4 {
		add(share * m.Prior.Variance())
	}
	return estimates, nil
}

// hold keeps every node at one estimate until all messages have arrived.
func hold(ctx context.Context, m se.Model, estimate se.Estimate) (states []se.State, err error) {
	r, err := se.NewRecursion(m, se.Uninformed)
	for left := m.Delay() * m.Period(); left >= 0 && err == nil; left-- {
		for l := range m.Len() {
			r.Impose(l, estimate)
		}
		if err = ctx.Err(); err == nil {
			states, err = r.Step()
		}
	}
	return states, err
}

func testNaiveDiffers(ctx context.Context, e *Evidence, tally *Tally) error {
	m := e.Model
	m.Protocol, m.ConsensusIters = network.Naive, 1
	naive, err := fixedpoint.Find(ctx, m)
	central, centralErr := fixedpoint.Find(ctx, centralized(m))
	if len(naive.Points) == 0 || len(central.Points) == 0 {
		tally.Note("one of the two recursions diverges")
	}
	for _, p := range naive.Points {
		for _, q := range central.Points {
			// Two points differ if any node does. The SNR still tells them
			// apart where the MSE has underflowed.
			farthest, distance := 0, 0.0
			for l := range m.Len() {
				if d := math.Abs(excess(p.NodeMSE(l), q.MSE)); d > distance {
					farthest, distance = l, d
				}
			}
			distance = max(distance, math.Abs(excess(p.SNR, q.SNR)))
			tally.Record(Witness{"naive's MSE, beside central's,", farthest, Limit, Limit, p.NodeMSE(farthest), q.MSE}, -distance, -1e-9*conditioning(q.MSE))
		}
	}
	return errors.Join(err, centralErr)
}
