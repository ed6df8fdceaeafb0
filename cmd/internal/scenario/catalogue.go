package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

var density = key{name: "rho", symbol: "ρ", example: "0.1", share: true, synonyms: []string{"density"}}

var priors = catalogue[*prior.Prior]{
	expand: expandConstellation, filePrefix: fitPrefix,
	hints: []Hint{
		{Words: []string{"fit", "file", "samples"}, Text: "a mixture is fitted to the samples in a file by fit:PATH"},
		{Words: []string{"formula", "student", "student-t", "t", "uniform", "exponential"}, Text: "any density can be typed, as in 'density:p=(1+x^2/5)^-3'"},
		{Words: []string{"binary"}, Text: "±1 is rademacher, and a signal that is on or off is bernoulli:rho=0.1"},
		{Words: []string{"sparse"}, Text: "with Gaussian values that is bg:rho=0.1, and with equal ones bernoulli:rho=0.1"},
	},
	families: []*family[*prior.Prior]{
		{
			name: "bg", title: "Bernoulli–Gaussian", keys: []key{density}, build: ofOne(prior.BernoulliGaussian),
			synonyms: []string{"bernoulli-gaussian", "bernoulli-gauss", "gauss-bernoulli", "gaussian-bernoulli", "spike-and-slab", "spike-slab"},
		},
		{name: "gauss", title: "Gaussian", build: ofNone(prior.Gaussian), synonyms: []string{"gaussian", "normal"}},
		{name: "rademacher", title: "Rademacher", build: ofNone(prior.Rademacher), synonyms: []string{"bpsk"}},
		{name: "bernoulli", title: "Bernoulli", keys: []key{density}, build: ofOne(prior.Bernoulli)},
		{name: "pam", title: "PAM", keys: []key{{name: "levels", example: "4", whole: true}}, build: ofWhole(prior.PAM)},
		{name: "qam", title: "QAM", keys: []key{{name: "order", example: "16", whole: true}}, build: ofWhole(prior.QAM), complex: true},
		{name: "psk", title: "PSK", keys: []key{{name: "order", example: "8", whole: true}}, build: ofWhole(prior.PSK), complex: true},
		{name: "laplace", title: "Laplace", build: ofNone(prior.Laplace), synonyms: []string{"laplacian"}},
		{
			name: "mixture", title: "Gaussian mixture", build: mixture, synonyms: []string{"gaussian-mixture", "gmm"},
			keys: []key{{name: "weights", example: "0.9/0.1", list: true}, {name: "means", example: "0/1", list: true}, {name: "variances", example: "0/2", list: true}},
		},
		densityFormula,
	},
}

// expandConstellation writes out qpsk, and names such as 16qam and 8-PSK.
func expandConstellation(text string) string {
	name := strings.ToLower(strings.TrimSpace(text))
	if name == "qpsk" {
		return "qam:order=4"
	}
	for _, family := range []string{"qam", "psk"} {
		order, found := strings.CutSuffix(name, family)
		order = strings.TrimSuffix(order, "-")
		if _, err := strconv.Atoi(order); found && err == nil {
			return family + ":order=" + order
		}
	}
	return text
}

var channels = catalogue[channel.Channel]{
	hints: []Hint{
		{Words: []string{"formula", "tanh"}, Text: "a formula is one of labels:p=F, counts:rate=F, additive:p=F and output:g=F, as in 'output:g=tanh(z)'"},
		{Words: []string{"poisson"}, Text: "Poisson counts take their mean as a formula, as in 'counts:rate=exp(s)'"},
		{Words: []string{"door"}, Text: "labels take the probability of +1 as a formula, as in 'labels:p=abs(s)>1'"},
	},
	families: []*family[channel.Channel]{
		{name: "linear", build: ofNone(channel.Linear), synonyms: []string{"awgn", "gaussian", "gauss", "identity"}},
		{
			name: "clip", title: "clipped", keys: []key{{name: "threshold", example: "2"}}, build: ofOne(channel.Clip),
			synonyms: []string{"clipped", "clipping", "saturation"},
		},
		{name: "sign", build: ofNone(channel.Sign), synonyms: []string{"sgn", "one-bit", "onebit", "1-bit", "1bit", "probit"}},
		{name: "relu", title: "ReLU", build: ofNone(channel.ReLU)},
		{name: "abs", build: ofNone(channel.Abs), synonyms: []string{"absolute", "magnitude", "modulus", "phase-retrieval"}},
		{
			name: "quantize", title: "quantized", build: quantizer, synonyms: []string{"quantise", "quantized", "quantizer", "adc"},
			keys: []key{{name: "bits", example: "2", whole: true}, {name: "step", example: "1"}},
		},
		{name: "logistic", keys: []key{{name: "gain", example: "4"}}, build: ofOne(channel.Logistic), synonyms: []string{"logit"}},
		{
			name: "outlier", build: outlier, synonyms: []string{"outliers"},
			keys: []key{{name: "prob", example: "0.1", share: true, synonyms: []string{"probability"}}, {name: "variance", example: "5"}},
		},
		labelsFormula, countsFormula, additiveFormula, outputFormula,
	},
}

// bayesDenoiser is the posterior mean, under the assumed prior if there is one.
const bayesDenoiser = "bayes"

var denoisers = catalogue[se.Denoiser]{
	families: []*family[se.Denoiser]{
		{name: bayesDenoiser, build: ofNone(func() se.Denoiser { return nil }), synonyms: []string{"mmse", "bayes-optimal"}},
		{
			name: "soft", title: "soft-threshold", keys: []key{{name: "alpha", symbol: "α", example: "1.3"}}, build: ofOne(se.Soft),
			synonyms: []string{"soft-threshold", "soft-thresholding"},
		},
		{name: "lasso", title: "LASSO", keys: []key{{name: "lambda", symbol: "λ", example: "2"}}, build: ofOne(se.Lasso)},
		denoiserFormula,
	},
}

// PosteriorMean reports whether the inner denoiser is a posterior mean, under the true prior or an assumed one.
func (s *Settings) PosteriorMean() bool { return isPosteriorMean(s.Denoiser.Value()) }

func isPosteriorMean(denoiser Component[se.Denoiser]) bool { return denoiser.Name() == bayesDenoiser }

func mixture(v keyValues) (*prior.Prior, error) {
	weights, means, variances := v[0], v[1], v[2]
	if len(means) != len(weights) || len(variances) != len(weights) {
		return nil, fmt.Errorf("%d weights, %d means and %d variances; give as many of each", len(weights), len(means), len(variances))
	}
	components := make([]prior.Component, len(weights))
	for k := range components {
		components[k] = prior.Component{Weight: weights[k], Mean: means[k], Variance: variances[k]}
	}
	return prior.Mixture(components...)
}

func quantizer(v keyValues) (channel.Channel, error) { return channel.Quantize(int(v[0][0]), v[1][0]) }

func outlier(v keyValues) (channel.Channel, error) { return channel.Outlier(v[0][0], v[1][0]) }
