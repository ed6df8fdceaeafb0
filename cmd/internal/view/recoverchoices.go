package view

import (
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
)

func (v recovery) algorithm() string {
	if v.Problem.Algorithm != nil {
		return scenario.VAMP
	}
	return scenario.GAMP
}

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
	case v.Learned != nil:
		r.notef("It ran --algorithm %s with %s.", v.algorithm(), damping)
		v.noteConditioning(r)
	case !v.Settings.Damping.Info().Chosen() && p.Damping < 1:
		r.notef("It chose %s, to make the run converge.", damping)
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
	if v.Problem.Scales != nil {
		r.note("It evened out the matrix's columns. The commands below describe a matrix whose columns are even.")
	}
	if count := v.Learned.DroppedMeans; count > 0 {
		r.notef("It took out the matrix's mean, at the cost of %s.", words.Count(count, "measurement"))
	}
	if !v.Graph.IsTree() && v.Problem.Protocol.Propagates() {
		r.notef("It ran %v on a spanning tree of the network.", v.Problem.Protocol)
	}
}

// noteFlags gives what --auto learned, as commands that go on from there.
func (v recovery) noteFlags(r *Result) {
	flags := strings.Join(v.Flags(), " ")
	if flags == "" {
		return
	}
	const reach = 4 // the factor on δ, either way
	r.note("To predict this problem, or to ask what other measurements would give:")
	total := fmt.Sprintf("--delta %.4g ", v.Delta())
	if slices.Contains(v.Flags(), "--node-delta") {
		total = ""
	}
	r.notef("  dgamp evolve %s%s", total, flags)
	r.notef("  dgamp sweep --vary delta=%.4g:%.4g:25:log %s", v.Delta()/reach, v.Delta()*reach, flags)
	if unit := v.FlagUnit(); unit != 1 {
		r.notef("Those describe the signal times %.4g, so their MSEs are %.4g times this one's.", unit, unit*unit)
	}
}
