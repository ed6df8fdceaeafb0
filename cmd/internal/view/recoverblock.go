package view

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
)

// A blockRecovery presents the estimates of several vectors.
type blockRecovery struct {
	*job.BlockRecovery
	scenario *scenario.Scenario
	// typical speaks for all the vectors, where they agree.
	typical recovery
	// estimated lists the vectors that have an estimate.
	estimated []int
}

// A blockSummary is a recoverySummary of the whole block. It has converged and fits only if every vector does.
type blockSummary struct {
	recoverySummary
	Joint   bool            `json:"joint"`
	Vectors []vectorSummary `json:"vectors"`
}

type vectorSummary struct {
	Vector int `json:"vector"`
	// Error says why the vector has no estimate.
	Error string `json:"error,omitempty"`
	recoverySummary
}

// RecoverBlock presents the estimates of several vectors. One that has none gets empty cells, and makes
// the result a failure. If no vector has one there is nothing to present, and the error says what to do.
func RecoverBlock(c *scenario.Scenario, result *job.BlockRecovery) (*Result, error) {
	b := &blockRecovery{BlockRecovery: result, scenario: c}
	b.typical = b.vector(b.Typical)
	b.estimated = b.vectorsThat(job.VectorRecovery.HasEstimate)
	if b.estimated == nil {
		return nil, fmt.Errorf("none of the %d vectors has an estimate, so nothing is written. %s", len(b.Vectors), b.failureOf(0))
	}
	r := &Result{Settings: c.Settings}
	for _, caveat := range c.Settings.Caveats {
		r.note(caveat)
	}
	b.noteAnswer(r)
	b.noteLinks(r)
	b.warnOfConcerns(r)
	b.noteModel(r)
	summarize(r, b.summary())
	r.Failure = cmp.Or(b.failure(), r.Failure)
	b.present(r)
	return r, nil
}

func (b *blockRecovery) vector(k int) recovery {
	return recovery{Recovery: b.Vectors[k].Recovery, Settings: b.scenario.Settings, Graph: b.scenario.Graph}
}

func (b *blockRecovery) vectorsThat(holds func(job.VectorRecovery) bool) (vectors []int) {
	for k, v := range b.Vectors {
		if holds(v) {
			vectors = append(vectors, k)
		}
	}
	return vectors
}

// estimatedThat is vectorsThat among those that have an estimate.
func (b *blockRecovery) estimatedThat(holds func(*job.Recovery) bool) []int {
	return b.vectorsThat(func(v job.VectorRecovery) bool { return v.HasEstimate() && holds(v.Recovery) })
}

// name returns some vectors in words, as in "vectors 2 and 5".
func (b *blockRecovery) name(vectors []int) string {
	const mostListed = 5
	var listed []string
	for _, k := range vectors[:min(len(vectors), mostListed)] {
		listed = append(listed, strconv.Itoa(k+1))
	}
	if more := len(vectors) - mostListed; more > 0 {
		listed = append(listed, fmt.Sprintf("%d more", more))
	}
	switch last := len(listed) - 1; {
	case len(vectors) == len(b.Vectors):
		return "every vector"
	case last == 0:
		return "vector " + listed[0]
	default:
		return "vectors " + strings.Join(listed[:last], ", ") + " and " + listed[last]
	}
}

// failureOf says why a vector has no estimate, and what to do.
func (b *blockRecovery) failureOf(k int) string {
	subject := fmt.Sprintf("Vector %d", k+1)
	if b.Joint {
		subject = "The joint run"
	}
	if v := b.Vectors[k]; v.Err != nil {
		return fmt.Sprintf("%s failed: %v.", subject, v.Err)
	}
	return fmt.Sprintf("%s failed: %v. %s", subject, b.Vectors[k].Divergence, b.vector(k).failureAdvice())
}

func (b *blockRecovery) moving() []int {
	return b.estimatedThat(func(v *job.Recovery) bool { return !v.Converged })
}

// failure returns the error of a block in which some vector failed, or nil.
func (b *blockRecovery) failure() (err error) {
	if failed := b.vectorsThat(func(v job.VectorRecovery) bool { return !v.HasEstimate() }); failed != nil {
		err = fmt.Errorf("there is no estimate for %s, of %d; the others are written. %s", b.name(failed), len(b.Vectors), b.failureOf(failed[0]))
	}
	if moving := b.moving(); moving != nil && b.scenario.Settings.Iterations() == se.UntilConverged {
		first := b.vector(moving[0])
		err = errors.Join(err, fmt.Errorf("the estimate of %s is still moving after %s. %s", b.name(moving), first.iterations(), first.failureAdvice()))
	}
	return err
}

// learnsApart reports whether each vector has learned a model of its own.
func (b *blockRecovery) learnsApart() bool {
	return !b.Joint && b.typical.Unknown != learn.Unknowns{}
}

func (b *blockRecovery) ownMSE() (mean float64) {
	for _, k := range b.estimated {
		mean += b.Vectors[k].OwnMSE() / float64(len(b.estimated))
	}
	return mean
}

func (b *blockRecovery) mostIterations() (most int) {
	for _, k := range b.estimated {
		most = max(most, b.Vectors[k].Iterations)
	}
	return most
}

func (b *blockRecovery) fits() bool {
	return len(b.estimatedThat((*job.Recovery).Fits)) == len(b.Vectors)
}

func (b *blockRecovery) noteAnswer(r *Result) {
	v := b.typical
	if b.Joint {
		r.notef("The %d vectors were recovered together, with one support.", len(b.Vectors))
	} else {
		r.notef("The %d vectors were recovered as independent problems.", len(b.Vectors))
	}
	if v.Settings.PosteriorMean() {
		r.notef("The runs' own estimate of the MSE, over %s, is %s.", words.Count(len(b.estimated), "vector"), ownMSEText(b.ownMSE(), b.fits()))
	} else {
		r.note(workingVarianceNote)
	}
	if b.learnsApart() {
		r.notef("Each vector learned its own model. The prediction, and any commands below, are for vector %d, whose own MSE is the median.", b.Typical+1)
	}
	v.notePrediction(r)
	if fitted := b.estimatedThat(func(v *job.Recovery) bool { return v.Intercept != nil }); fitted != nil {
		r.notef("An intercept was fitted for %s. The JSON summary has the values.", b.name(fitted))
	}
	most := words.Count(b.mostIterations(), "iteration")
	switch moving := b.moving(); {
	case moving != nil:
		r.notef("Not converged after %s: %s.", most, b.name(moving))
	case b.Joint:
		r.notef("Converged after %s.", most)
	default:
		r.notef("Converged after at most %s.", most)
	}
	if failed := b.vectorsThat(func(v job.VectorRecovery) bool { return !v.HasEstimate() }); failed != nil {
		r.notef("There is no estimate for %s.", b.name(failed))
	}
}

// traffic returns what all the runs sent over links of few bits.
func (b *blockRecovery) traffic() (sent gamp.Traffic) {
	if b.Joint {
		return b.typical.Traffic
	}
	for _, k := range b.estimated {
		sent.CodeBytes += b.Vectors[k].Traffic.CodeBytes
		sent.ScalarBytes += b.Vectors[k].Traffic.ScalarBytes
	}
	return sent
}

func (b *blockRecovery) noteLinks(r *Result) {
	if noisy := b.estimatedThat(func(v *job.Recovery) bool { return v.NoisyLinks }); noisy != nil {
		noteNoisyLinks(r)
	}
	r.noteTraffic("The nodes", b.traffic())
}

// warnOfConcerns gives each kind of warning once, in the words of the first vector that has it.
func (b *blockRecovery) warnOfConcerns(r *Result) {
	if b.Joint {
		b.typical.warnOfConcerns(r)
		return
	}
	warn := func(vectors []int, text func(v recovery) string) {
		if vectors == nil || text(b.vector(vectors[0])) == "" {
			return
		}
		example := ""
		if len(vectors) > 1 {
			example = fmt.Sprintf(" (any figures are those of vector %d)", vectors[0]+1)
		}
		r.warn(fmt.Sprintf("for %s%s, %s", b.name(vectors), example, text(b.vector(vectors[0]))))
	}
	var concerns []learn.Concern
	for _, k := range b.estimated {
		concerns = append(concerns, b.Vectors[k].Concerns...)
	}
	slices.Sort(concerns)
	for _, concern := range slices.Compact(concerns) {
		concerned := b.estimatedThat(func(v *job.Recovery) bool { return slices.Contains(v.Concerns, concern) })
		warn(concerned, func(v recovery) string { return v.warning(concern) })
	}
	warn(b.estimatedThat(func(v *job.Recovery) bool { return v.FarFromPredicted && len(v.Concerns) == 0 }), recovery.farFromPrediction)
}

func (b *blockRecovery) noteModel(r *Result) {
	v := b.typical
	v.noteChoices(r)
	if others := b.estimatedThat(func(own *job.Recovery) bool { return own.Problem.Damping != v.Problem.Damping }); others != nil {
		r.notef("It chose another damping for %s.", b.name(others))
	}
	v.noteSupport(r)
	if b.Joint {
		v.noteDetections(r)
	}
	r.creditModel(&v.Model)
	v.noteFlags(r)
}

func (b *blockRecovery) summary() blockSummary {
	s := blockSummary{recoverySummary: b.typical.summary(), Joint: b.Joint}
	s.Converged = len(b.estimated) == len(b.Vectors) && b.moving() == nil
	s.Iterations, s.Fits, s.Intercept, s.InterceptImag = b.mostIterations(), b.fits(), nil, nil
	s.trafficSummary = summarizeTraffic(b.traffic())
	if s.Own != nil {
		s.Own = new(b.ownMSE())
	}
	for k, v := range b.Vectors {
		own := vectorSummary{Vector: k + 1}
		if v.HasEstimate() {
			own.recoverySummary = b.vector(k).summary()
		} else {
			own.Error = b.failureOf(k)
		}
		if !b.learnsApart() { // they are the block's
			own.Flags = nil
		}
		s.Vectors = append(s.Vectors, own)
	}
	return s
}

// gather returns the rows of an entries × vectors × width array. A vector without an estimate has NaN.
func (b *blockRecovery) gather(width int, of func(*job.Recovery) []float64) []float64 {
	data := slices.Repeat([]float64{math.NaN()}, b.Entries*len(b.Vectors)*width)
	for _, k := range b.estimated {
		own := of(b.Vectors[k].Recovery)
		for j := range b.Entries {
			copy(data[(j*len(b.Vectors)+k)*width:], own[j*width:(j+1)*width])
		}
	}
	return data
}
