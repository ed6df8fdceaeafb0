package view

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/sensing"
)

// delta returns the measurements per signal entry, over all nodes.
func (v recovery) delta() (total float64) {
	for _, node := range v.Model.Nodes {
		total += node.Delta
	}
	return total
}

// flags returns those that describe what --auto solved to evolve and sweep, apart from
// its total δ, or nil without --auto or if the run used stated gains. They have rows of unit norm, so that more
// measurements are more of the same.
func (v recovery) flags() []string {
	if !v.auto() || !v.Model.Groups.Even() {
		return nil
	}
	s := v.Settings
	flags := []string{"--prior", v.priorFlag()}
	if v.Model.Prior.Complex() {
		flags = append(flags, "--field", "complex")
	}
	if vectors := v.Model.Prior.Vectors(); vectors > 1 {
		flags = append(flags, "--vectors", strconv.Itoa(vectors), "--joint")
	}
	for _, ch := range s.Channel.Values {
		if !v.Model.Linear() {
			flags = append(flags, "--channel", ch.String())
		}
	}
	for _, let := range s.Let.Values {
		flags = append(flags, "--let", let.String())
	}
	ensemble, keptPower := v.ensembleFlag()
	noises := make([]float64, len(v.Model.Nodes))
	for l, node := range v.Model.Nodes {
		noises[l] = node.NoiseVariance
		if v.Model.Linear() {
			noises[l] /= keptPower
		}
	}
	flags = append(flags, "--scaling", "rows", "--noise-var", numbers(noises, ","))
	if ensemble != "" {
		flags = append(flags, "--ensemble", ensemble)
	}
	if v.Model.Len() == 1 {
		return flags
	}
	flags = append(flags, "--network", s.Network.Value(), "--protocol", v.Model.Protocol.String())
	if v.Model.Protocol.Propagates() && !v.Graph.IsTree() {
		flags = append(flags, "--spanning-tree")
	}
	if steps := v.Model.StepsPerRound(); steps > 1 {
		flags = append(flags, "--consensus-iters", strconv.Itoa(steps))
	}
	if links := v.Model.Links; !links.Exact() {
		flags = append(flags, "--link-bits", strconv.Itoa(links.Bits), "--link-coding", links.Coding.String())
	}
	deltas := make([]float64, len(v.Model.Nodes))
	for l, node := range v.Model.Nodes {
		deltas[l] = node.Delta
	}
	const oneRow = 1.5 // with room for rounding
	if (slices.Max(deltas)-slices.Min(deltas))*float64(len(v.Variance)) > oneRow {
		flags = append(flags, "--node-delta", numbers(deltas, ","))
	}
	return flags
}

// flagUnit returns the factor on the signal that the flags describe. It is 1,
// unless a channel's edges tie the measurements to their units, or the signal is huge or tiny.
func (v recovery) flagUnit() float64 { return v.ModelUnit * v.unitOverModel() }

// unitOverModel returns the factor on the model's signal that gives its rows unit norm.
func (v recovery) unitOverModel() float64 { return math.Sqrt(v.Model.Nodes[0].MatrixPower) }

func (v recovery) priorFlag() string {
	s := v.Settings
	components := v.Model.Prior.Gaussians()
	if !v.Unknown.Prior && (v.flagUnit() == 1 || components == nil) {
		return slices.Concat(s.AssumePrior.Values, s.Prior.Values)[0].String()
	}
	return mixtureFlag(components, v.unitOverModel())
}

// weightUnit is what weights are rounded to. The largest takes up the difference, so that they sum to 1.
const weightUnit = 1e-6

func mixtureFlag(components []prior.Component, unit float64) string {
	var counts, means, variances []float64
	for _, c := range components {
		counts = append(counts, max(math.Round(c.Weight/weightUnit), 1))
		means = append(means, unit*c.Mean)
		variances = append(variances, unit*unit*c.Variance)
	}
	counts[floats.MaxIdx(counts)] += 1/weightUnit - floats.Sum(counts)
	weights := make([]string, len(counts))
	for k, count := range counts {
		weights[k] = fmt.Sprintf("%.6g", count*weightUnit)
	}
	return fmt.Sprintf("mixture:weights=%s,means=%s,variances=%s", strings.Join(weights, "/"), numbers(means, "/"), numbers(variances, "/"))
}

func numbers(values []float64, separator string) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprintf("%.4g", value)
	}
	return strings.Join(texts, separator)
}

// spectrumQuantiles is the number of quantiles that stand for a spectrum.
const spectrumQuantiles = 12

// ensembleFlag returns the first node's, or "" if that is i.i.d. kept is the share of the
// matrix's power that it stands for, since quantiles leave out the few largest values.
func (v recovery) ensembleFlag() (ensemble string, kept float64) {
	factored, ok := v.Problem.Nodes[0].Matrix.(sensing.Factored)
	if !ok || len(v.Doubts) == 0 {
		return "", 1
	}
	all := factored.SingularValues()
	listed := make([]float64, spectrumQuantiles)
	for i := range listed {
		listed[i] = all[(2*i+1)*len(all)/(2*spectrumQuantiles)]
	}
	kept = floats.Dot(listed, listed) / spectrumQuantiles / (floats.Dot(all, all) / float64(len(all)))
	const even = 0.99 // the least value over the largest
	if kept == 0 {
		return "", 1
	}
	if listed[spectrumQuantiles-1] > even*listed[0] {
		return "orthogonal", kept
	}
	floats.Scale(1/listed[0], listed)
	return "values:singular=" + numbers(listed, "/"), kept
}
