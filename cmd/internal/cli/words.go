package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
)

// decibels formats an MSE in dB. Zero is exact recovery.
func decibels(mse float64) string {
	if mse == 0 {
		return "exact"
	}
	return fixed(se.Decibels(mse), 3)
}

// inDB is decibels for a sentence.
func inDB(mse float64) string {
	if mse == 0 {
		return "0"
	}
	return decibels(mse) + " dB"
}

// fixed formats a number with so many decimals, and with no sign on zero.
func fixed(x float64, decimals int) string {
	if math.IsInf(x, 0) {
		return short(x)
	}
	if math.Abs(x) < 0.5*math.Pow10(-decimals) {
		x = 0
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func short(x float64) string {
	return strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(x+0, 'g', 6, 64)), "+")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// sample returns about most evenly spaced indices from 0 to last, with both ends.
func sample(last, most int) (indices []int) {
	step := 1
	for i := 0; last/step >= most; i++ {
		step = []int{2, 5, 10}[i%3] * int(math.Pow10(i/3))
	}
	for i := 0; i < last; i += step {
		indices = append(indices, i)
	}
	return append(indices, last)
}

// nodeName returns the name that the user gave node l, or its number.
func (j *job) nodeName(l int) string {
	if names := j.settings.NodeNames.Values; names != nil {
		return table.Printable(names[l])
	}
	return strconv.Itoa(l + 1)
}

// named adds a column of names if the nodes have them.
func (j *job) named(columns ...string) []string {
	if j.settings.NodeNames.Values != nil {
		return append(columns, "name")
	}
	return columns
}

// withName adds node l's name to a row, if the nodes have them. A negative l is no node.
func (j *job) withName(l int, row ...table.Value) []table.Value {
	if names := j.settings.NodeNames.Values; names != nil {
		return append(row, table.String(names[max(l, 0)]).If(l >= 0))
	}
	return row
}

// describe returns the scenario in a line, for the title of a plot. What varies is left out.
func (j *job) describe() string {
	s := j.settings
	varied := func(name string) bool {
		return slices.ContainsFunc(s.Vary.Values, func(text string) bool { return strings.HasPrefix(text, name) })
	}
	parts := []string{s.Prior.Value().Title("prior", varied)}
	if parts = append(parts, "mixed channels"); len(s.Channel.Values) == 1 {
		parts[1] = s.Channel.Value().Title("channel", varied)
	}
	add := func(wanted bool, format string, args ...any) {
		if wanted {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	nodes, shape := j.scenario.Graph.Len(), s.Network.Value()
	if len(shape) > 24 {
		shape = count(nodes, "node")
	}
	add(s.Delta.Info().IsSet() && !varied("delta"), "δ = %s", s.Delta.String())
	add(s.NodeDelta.Info().IsSet() && !varied("delta"), "δ[l] = %.40s", s.NodeDelta.String())
	add(!varied("snr-db") && s.SNR.String() != "inf", "SNR %.40s dB", s.SNR.String())
	add(!varied("snr-db") && s.SNR.String() == "inf", "no noise")
	add(nodes > 1, "%s", shape)
	add(nodes > 1 && s.Command != "compare", "%s", s.Protocol.Value())
	add(slices.Max(s.T.Values) > 1 && !varied("T"), "T = %.40s", s.T.String())
	add(s.J.Value() > 1 && !varied("J"), "J = %d", s.J.Value())
	add(s.Denoiser.Value().Name() != "bayes", "%s", s.Denoiser.Value().Title("denoiser", varied))
	add(s.AssumePrior.Info().IsSet(), "assuming %s", s.AssumePrior.String())
	add(s.AssumeSNR.Info().IsSet(), "assuming %.40s dB", s.AssumeSNR.String())
	add(s.Scaling.Value() == "rows", "1/N scaling")
	return strings.Join(parts, ", ")
}

const mseLabel = "MSE (dB)"

// zeroNote explains an MSE of zero that is not exact recovery.
func (j *job) zeroNote(m *se.Model, mse float64) {
	if mse == 0 && m.Noisy() {
		j.note("With noise, an MSE of 0 (\"exact\") means one below −2700 dB, too small to represent.")
	}
}
