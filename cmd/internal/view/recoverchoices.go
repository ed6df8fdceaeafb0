package view

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/validate/learn"
)

// noteChoices says what was done that the user did not ask for by name.
func (v recovery) noteChoices(r *Result) {
	p := &v.Problem
	damping := "no damping"
	if p.Damping > 0 && p.Damping < 1 {
		damping = fmt.Sprintf("--damping %g", p.Damping)
	}
	if p.DampOuter && p.Damping < 1 {
		damping += " --damp-outer"
	}
	switch {
	case v.auto():
		r.notef("It ran --algorithm %s with %s.", v.Algorithm.Name(), damping)
		v.noteConditioning(r)
	case !v.Settings.Damping.Info().Chosen() && p.Damping < 1:
		r.notef("It chose %s, to make the run converge.", damping)
	}
	const fewZeros = 0.1
	if v.Unknown.Prior && v.inPlane() && learn.SharpShare(p.Prior, 0) < fewZeros {
		r.note("The signal is not sparse. If its entries are symbols, state the constellation with --prior, since none is learned.")
	}
	if p.Start == nil {
		return
	}
	ambiguity := "sign"
	if v.inPlane() {
		ambiguity = "phase"
	}
	r.notef("It started from a spectral estimate. Magnitudes do not show the signal's %s, so the estimate has one by chance.", ambiguity)
}

func (v recovery) noteConditioning(r *Result) {
	if v.UnevenColumns {
		r.note("It scaled the matrix's columns to equal norms.")
	}
	if v.Standardized {
		r.note("It learned the prior of each entry times its column's norm, which fits these data better.")
	}
	if v.ConstantColumn != nil {
		r.notef("Column %d is constant, so its entry was fitted as an intercept, without the prior.", *v.ConstantColumn+1)
	}
	if v.ShrunkMean {
		r.note("It scaled down the mean of the matrix and of the measurements during the run.")
	}
	if steps := v.Problem.StepsPerRound(); steps > 1 && !v.Settings.J.Info().Chosen() {
		r.notef("It ran -J %d, so that every message crosses the network in each iteration.", steps)
	}
	switch protocol := v.Problem.Protocol; {
	case !v.Graph.IsTree() && protocol.Propagates():
		r.notef("It ran --protocol %v on a spanning tree of the network.", protocol)
	case v.Model.Len() > 1 && !v.Settings.Protocol.Info().Chosen():
		r.notef("It ran --protocol %v.", protocol)
	}
}

// noteFlags gives what --auto learned, as commands that go on from there.
func (v recovery) noteFlags(r *Result) {
	quoted := v.flags()
	for i, word := range quoted {
		quoted[i] = scenario.Quote(word)
	}
	flags := strings.Join(quoted, " ")
	if flags == "" {
		return
	}
	const reach = 4 // the factor on δ, either way
	if !v.MeasuredGains {
		r.note("To predict this problem, or to ask what other measurements would give:")
	} else {
		r.note("These commands are for an even matrix, whose error can be far from that of this one:")
	}
	total := fmt.Sprintf("--delta %.4g ", v.delta())
	if slices.Contains(v.flags(), "--node-delta") {
		total = ""
	}
	r.notef("  dgamp evolve %s%s", total, flags)
	r.notef("  dgamp sweep --vary delta=%.4g:%.4g:25:log %s", v.delta()/reach, v.delta()*reach, flags)
	if unit := v.flagUnit(); unit != 1 {
		r.notef("Those describe the signal times %.4g, so their MSEs are %.4g times this one's.", unit, unit*unit)
	}
}
