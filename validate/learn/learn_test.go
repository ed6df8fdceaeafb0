package learn_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var sparse = must(prior.BernoulliGaussian(0.1))

// A setting is data whose signal is scale times what the prior says.
type setting struct {
	scale, trueSNR, statedSNR float64
	channel                   channel.Channel
	nodes                     int
	want                      learn.Cause
}

func (s setting) problem(seed uint64) gamp.Problem {
	const rows, cols = 300, 500
	rng := rand.New(rand.NewPCG(seed, 1))
	x, a, y := make([]float64, cols), make([]float64, rows*cols), make([]float64, rows)
	for i := range x {
		x[i] = s.scale * sparse.Sample(rng)
	}
	for i := range a {
		a[i] = rng.NormFloat64() / math.Sqrt(rows)
	}
	for i := range y {
		y[i] = s.channel.Sample(floats.Dot(a[i*cols:(i+1)*cols], x), se.NoiseVariance(s.trueSNR), rng)
	}
	p := gamp.Problem{Prior: sparse, Plan: network.Plan{Graph: must(network.Chain(s.nodes))}}
	whole := learn.Data{Rows: rows, Cols: cols, Matrix: a, Measurements: y, Precision: sensing.Double, Channel: s.channel, NoiseVariance: se.NoiseVariance(s.statedSNR)}
	for _, share := range whole.Split(s.nodes) {
		node, _, _ := share.Node()
		p.Nodes = append(p.Nodes, node)
	}
	return p
}

func TestDiagnosisNamesTheCause(t *testing.T) {
	linear, clipped, none := channel.Linear(), must(channel.Clip(2)), math.Inf(1)
	for _, s := range []setting{
		{1, 30, 30, linear, 1, learn.NoCause},
		{1, 10, 10, linear, 3, learn.NoCause},
		{1, none, none, linear, 1, learn.NoCause},
		{1, 30, 30, clipped, 2, learn.NoCause},
		{1, 30, 30, channel.Sign(), 1, learn.NoCause},
		{0.01, 70, 30, linear, 1, learn.WrongScale},
		{0.01, 70, 70, linear, 1, learn.WrongScale},
		{0.1, 30, 30, clipped, 2, learn.WrongScale},
		{30, 30, 30, linear, 1, learn.WrongScale},
		{1, 10, 30, linear, 1, learn.WrongNoise},
		{1, 20, 30, linear, 1, learn.WrongNoise},
		{1, 20, 60, linear, 3, learn.WrongNoise},
		{1, 20, none, linear, 1, learn.WrongNoise},
		{1, 40, 20, linear, 1, learn.WrongNoise},
		{1, 30, -10, linear, 1, learn.WrongNoise},
		{1, 15, 35, clipped, 1, learn.WrongNoise},
	} {
		for seed := range uint64(3) {
			t.Run(fmt.Sprintf("%v/%d", s, seed), func(t *testing.T) {
				p := s.problem(seed)
				recovery, err := gamp.Recover(t.Context(), p, 1000)
				if err != nil && !errors.Is(err, gamp.ErrDiverged) {
					t.Fatal(err)
				}
				d := must(learn.Diagnose(t.Context(), p, recovery))
				if d.Cause != s.want {
					t.Fatalf("%+v, after %v", d, err)
				}
				for _, noise := range d.Noise {
					if math.Abs(se.Decibels(noise)+s.trueSNR) > 3 {
						t.Errorf("the noise is found at %.1f dB", se.Decibels(noise))
					}
				}
				if d.Cause == learn.WrongScale && !d.Power.BelowNoise && s.statedSNR >= s.trueSNR && math.Abs(se.Decibels(d.Power.Signal/s.scale/s.scale)) > 3 {
					t.Errorf("the signal's power is found at %g", d.Power.Signal)
				}
			})
		}
	}
}
