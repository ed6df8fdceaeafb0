package scenario

import "slices"

// settingSynonyms are other names of flags, which scenario files take too.
var settingSynonyms = slices.Concat(
	synonyms("iters", "iterations", "max-iters", "max-iter"),
	synonyms("network", "graph", "topology"),
	synonyms("ensemble", "spectrum"),
	synonyms("noise-var", "noise-variance", "sigma2"),
	synonyms("local-iters", "T"),
	synonyms("consensus-iters", "J"),
)

// settingHints answer the field's symbols, where a flag or a key was expected.
var settingHints = []Hint{
	{Words: []string{"rho", "sparsity", "density"}, Text: "ρ belongs to the prior, as in --prior bg:rho=0.1"},
	{Words: []string{"L", "nodes"}, Text: "the number of nodes belongs to the network, as in --network chain:4"},
	{Words: []string{"M", "rate"}, Text: "measurements are counted per signal entry, as in --delta 0.5"},
	{Words: []string{"alpha"}, Text: "M/N is --delta, and a threshold's α belongs to the denoiser, as in --denoiser soft:alpha=1.3"},
	{Words: []string{"lambda"}, Text: "λ belongs to the denoiser, as in --denoiser lasso:lambda=2"},
	{Words: []string{"snr", "sigma", "noise"}, Text: "give the SNR in dB as snr-db, or the variance σ² as noise-var"},
	{Words: []string{"bits", "step"}, Text: "a quantizer is a channel, as in --channel quantize:bits=2,step=1, and the bits on a link are --link-bits"},
	{Words: []string{"clip", "threshold"}, Text: "clipping is a channel, as in --channel clip:threshold=2"},
	{Words: []string{"kappa", "condition"}, Text: "κ belongs to the matrices, as in --ensemble conditioned:kappa=100"},
	{Words: []string{"chi"}, Text: "χ is --damping, which validate and recover take"},
}

// SettingNames returns the vocabulary of flags or keys with the given names.
func SettingNames(what string, names []string) Vocabulary {
	return Vocabulary{What: what, Words: names, Synonyms: settingSynonyms, Hints: settingHints}
}
