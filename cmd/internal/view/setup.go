package view

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/network"
)

// newResult returns a result with what a reader should know of its problem.
func newResult(setup *job.Setup) *Result {
	r := &Result{Settings: setup.Settings, scenario: setup.Scenario}
	for _, caveat := range setup.Settings.Caveats {
		r.warn(caveat)
	}
	for _, note := range setup.Settings.Notes {
		r.note(note)
	}
	r.creditModel(&setup.Model)
	r.noteExactLinks(setup, setup.LayoutModels())
	for _, m := range setup.LayoutModels() {
		r.creditModel(&m)
	}
	r.noteObjective(setup)
	if setup.Settings.Gamma.Value().Best && setup.Model.Gamma > 0 && len(setup.Axes) == 0 {
		r.notef("The best step for naive consensus is γ = %.7g.", setup.Model.Gamma)
	}
	if setup.CountsAntennas() && setup.Settings.Errors.Value() && !setup.AtTrueSize() {
		r.note("The theory averages out fading, so a strong user's small error rate is too low for few antennas; 'dgamp validate --auto' measures it.")
	}
	if setup.Overlap > 0 && !setup.Varies("overlap") {
		r.notef("By symmetry the prior mean is a fixed point, so the start has an overlap of %g (--overlap).", setup.Overlap)
	}
	return r
}

// creditModel records an algorithm or a protocol that is not the paper's.
func (r *Result) creditModel(m *se.Model) {
	if !m.Groups.Even() {
		r.creditExtension("State evolution with unequal gains")
	}
	if denoise.Jumps(m.Denoiser) {
		r.note("The denoiser has a jump, so the theory does not cover it. Its Onsager term counts the jump, as Stein's lemma does.")
	}
	switch {
	case m.Len() == 1: // a lone node follows no protocol
	case m.Traits().Extension != "":
		r.creditExtension(m.Traits().Extension)
	default:
		r.credit(m.Protocol)
	}
	if m.Quantizes() {
		r.creditExtension(m.Traits().Extension)
	}
}

// credit records a protocol that is not the paper's.
func (r *Result) credit(protocol network.Protocol) {
	if protocol.IsExtension() {
		r.creditExtension(protocol.String())
	}
}

func (r *Result) creditExtension(name string) {
	if !slices.Contains(r.extensions, name) {
		r.extensions = append(r.extensions, name)
	}
}

// StoredNotes returns the notes of a result that is kept as a file. They also say which methods are not the paper's.
func (r *Result) StoredNotes() (notes []string) {
	for _, name := range r.extensions {
		notes = append(notes, creditFor([]string{name}))
	}
	return append(notes, r.Notes...)
}

// creditFor returns a sentence which says that the paper has none of the named methods.
func creditFor(names []string) string {
	last := len(names) - 1
	switch last {
	case -1:
		return ""
	case 0:
		return names[0] + " is dgamp's extension. Computation and simulation support it; the paper does not cover it."
	}
	return strings.Join(names[:last], ", ") + " and " + names[last] + " are dgamp's extensions. Computation and simulation support them; the paper does not cover them."
}

// noteZero explains an MSE of zero that is not exact recovery.
func (r *Result) noteZero(m *se.Model, mse float64) {
	if mse == 0 && m.Noisy() {
		r.note(`With noise, an MSE of 0 ("exact") means one below −2700 dB, too small to represent.`)
	}
}

// nodeNames are the names that the user gave the nodes, or nil.
type nodeNames []string

func namesIn(s *scenario.Settings) nodeNames { return s.NodeNames.Values }

// of returns the name of node l, or its number.
func (n nodeNames) of(l int) string {
	if n == nil {
		return strconv.Itoa(l + 1)
	}
	return table.Printable(n[l])
}

// columns adds a column of names, if there are any.
func (n nodeNames) columns(columns ...string) []string {
	if n == nil {
		return columns
	}
	return append(slices.Clip(columns), "name")
}

// noNode is the node of a row that is about none.
const noNode = -1

// row adds node l's name to a row, if there are names.
func (n nodeNames) row(l int, cells ...table.Value) []table.Value {
	switch {
	case n == nil:
		return cells
	case l == noNode:
		return append(cells, table.Value{})
	}
	return append(cells, table.String(n[l]))
}

// longestShape is the most of a network's specification that fits a title.
const longestShape = 24

// describe returns a scenario in a line, for the title of a plot. What varies is left out.
func describe(c *scenario.Scenario) string {
	s := c.Settings
	channels := "mixed channels"
	if len(s.Channel.Values) == 1 {
		channels = s.Channel.Value().Title("channel", c.Varies)
	}
	parts := []string{s.Prior.Value().Title("prior", c.Varies), channels}
	if s.Field.Info().IsSet() && s.Complex() {
		parts[0] = "complex " + parts[0]
	}
	add := func(wanted bool, format string, args ...any) {
		if wanted {
			parts = append(parts, fmt.Sprintf(format, args...))
		}
	}
	nodes, shape := c.Graph.Len(), s.Network.Value()
	if len(shape) > longestShape {
		shape = words.Count(nodes, "node")
	}
	networked := nodes > 1 || c.Varies(scenario.NodesAxis)
	if c.Varies(scenario.NodesAxis) || c.Varies("network.radius") || c.Varies("network.seed") {
		shape, _, _ = strings.Cut(s.Network.Value(), ":")
	}
	variesDelta := c.Varies("delta") || c.Varies("node-delta")
	add(s.Delta.Info().IsSet() && !variesDelta, "δ = %s", s.Delta.Canonical())
	add(s.NodeDelta.Info().IsSet() && !variesDelta, "δ[l] = %.40s", s.NodeDelta.Canonical())
	add(!c.Varies("snr-db") && !c.Varies("noise-var"), "%s", describeNoise(s))
	add(s.Antennas.Info().IsSet() && !c.Varies("antennas"), "%.40s antennas", s.Antennas.Canonical())
	add(s.UsesVAMP(), "%s, VAMP", describeMatrices(c))
	add(s.Gains.Info().IsSet(), "%s", describeGains(c))
	add(networked, "%s", shape)
	add(networked && !s.EveryProtocol && !c.Varies(scenario.ProtocolAxis), "%v", s.Protocol.Value())
	add(c.MayStall(), "no blending")
	add(describeLinks(c) != "", "%s", describeLinks(c))
	add(s.LinkLoss.Value() > 0 && !c.Varies("link-loss"), "link loss %v", s.LinkLoss.Value())
	add(slices.Max(s.T.Values) > 1 && !c.Varies("T"), "T = %.40s", s.T.Canonical())
	add(s.J.Value() > 1 && !c.Varies("J"), "J = %d", s.J.Value())
	add(!s.PosteriorMean() && !c.Varies("denoiser"), "%s", s.Denoiser.Value().Title("denoiser", c.Varies))
	add(c.ObjectiveTitle() != "", "%s", c.ObjectiveTitle())
	if s.AssumePrior.Info().IsSet() {
		parts = append(parts, describeAssumedPrior(c))
	}
	add(s.AssumeSNR.Info().IsSet() && !c.Varies("assume-snr-db"), "assuming %.40s dB", s.AssumeSNR.Canonical())
	parts = append(parts, describeLets(c)...)
	add(s.Scaling.Value() == "rows" && !c.CountsAntennas(), "1/N scaling")
	parts = append(parts, c.DescribeVectors()...)
	if c.HasBudget() && !c.Varies(s.AtStep.Info().Name) && !c.Varies(s.AtIteration.Info().Name) {
		parts = append(parts, describeBudget(c))
	}
	return strings.Join(parts, ", ")
}

func describeLets(c *scenario.Scenario) (parts []string) {
	for _, let := range c.FixedLets() {
		parts = append(parts, let.Name+" = "+let.Value.String())
	}
	return parts
}

func describeAssumedPrior(c *scenario.Scenario) string {
	variedKey := func(name string) bool { return c.Varies("assume-" + name) }
	return "assuming a " + c.Settings.AssumePrior.Value().Title("prior", variedKey)
}

func describeGains(c *scenario.Scenario) string {
	width, isBand := strings.CutPrefix(c.Settings.Gains.Value(), "coupled")
	switch {
	case !isBand:
		return "unequal gains"
	case c.Varies("gains.width"):
		return "coupled"
	}
	return "coupled, " + strings.NewReplacer(":", "", "=", " ").Replace(width)
}

func describeMatrices(c *scenario.Scenario) string {
	if len(c.Settings.Ensemble.Values) > 1 {
		return "mixed ensembles"
	}
	return c.Settings.Ensemble.Value().Title("ensemble", c.Varies)
}

func describeNoise(s *scenario.Settings) string {
	snr := s.SNR.Canonical()
	switch {
	case s.NoiseVar.Info().IsSet():
		return fmt.Sprintf("σ² = %.40s", s.NoiseVar.Canonical())
	case snr == "inf":
		return "no noise"
	}
	return fmt.Sprintf("SNR %.40s dB", snr)
}
