package scenario

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
)

// This file has the settings of a convex estimator: its loss and its penalty.

var losses = catalogue[*se.Loss]{
	families: []*family[*se.Loss]{
		{name: "square", build: ofNone(denoise.Square), synonyms: []string{"squared", "least-squares", "quadratic", "l2"}},
		{name: "absolute", build: ofNone(denoise.Absolute), synonyms: []string{"abs", "lad", "l1"}},
		{name: "huber", title: "Huber", keys: []key{{name: "k", example: "1"}}, build: ofOne(denoise.Huber)},
		{name: "quantile", keys: []key{{name: "q", example: "0.9", share: true}}, build: ofOne(denoise.Quantile), synonyms: []string{"pinball"}},
		{name: "logistic", build: ofNone(denoise.Logistic), synonyms: []string{"logit", "log-loss", "cross-entropy"}},
		{name: "hinge", build: ofNone(denoise.Hinge), synonyms: []string{"svm"}},
	},
}

var weight = key{name: "lambda", symbol: "λ", example: "0.1"}

var penalties = catalogue[*se.Penalty]{
	families: []*family[*se.Penalty]{
		{name: noPenalty, title: "no", build: ofNone(denoise.NoPenalty)},
		{name: "ridge", keys: []key{weight}, build: ofOne(denoise.Ridge), synonyms: []string{"l2", "tikhonov"}},
		{name: "l1", title: "ℓ1", keys: []key{weight}, build: ofOne(denoise.L1), synonyms: []string{"lasso"}},
		{
			name: "elastic-net", keys: []key{{name: "l1", example: "0.1"}, {name: "l2", example: "0.05"}},
			build: ofTwo(denoise.ElasticNet), synonyms: []string{"elasticnet", "enet"},
		},
		{
			name: "box", build: box,
			keys: []key{{name: "low", example: "-1", end: true, optional: true}, {name: "high", example: "1", end: true, optional: true}},
		},
	},
}

const noPenalty = "none"

func ofTwo[T any](build func(a, b float64) (T, error)) func(keyValues) (T, error) {
	return func(v keyValues) (T, error) { return build(v[0][0], v[1][0]) }
}

// box takes an end that is left out to be infinite.
func box(v keyValues) (*se.Penalty, error) {
	ends := [2]float64{math.Inf(-1), math.Inf(1)}
	if v[0] == nil && v[1] == nil {
		return nil, errOpenBox
	}
	for i := range ends {
		if v[i] != nil {
			ends[i] = v[i][0]
		}
	}
	return denoise.Box(ends[0], ends[1])
}

var errOpenBox = errors.New("box needs low, high or both; write it as box:low=-1,high=1, or as box:low=0 for entries that are not negative")

// ErrNoClaims means that the paper's claims were asked of a loss or a penalty.
var ErrNoClaims = errors.New("the paper's claims are not tested under a loss or a penalty; --denoiser soft and lasso have them, and --expect tests a formula of your own")

// parseEnd reads an end of an interval, which may be infinite.
var parseEnd = number(func(x float64) bool { return !math.IsNaN(x) }, "a number, inf or -inf")

func (s *Settings) defineObjective() {
	defineComponent(s, &s.Loss, losses, Info{
		Name: "loss", Group: Model, Sparse: true,
		Usage: "make the estimate the minimizer of this loss and the penalty (default: square, if there is a penalty)",
	}, part{apply: (*Scenario).setLoss, byName: true, ofAlgorithm: true})
	defineComponent(s, &s.Penalty, penalties, Info{
		Name: "penalty", Group: Model, Sparse: true,
		Usage: "what the estimate pays for each entry, where lambda=0 is the limit from above (default: none, if there is a loss)",
	}, part{apply: (*Scenario).setPenalty, byName: true, ofAlgorithm: true})
}

func (c *Scenario) setLoss(m *se.Model, at Point) (err error) {
	m.Loss, err = buildObjectivePart(c, &c.Settings.Loss, at)
	return err
}

func (c *Scenario) setPenalty(m *se.Model, at Point) (err error) {
	m.Penalty, err = buildObjectivePart(c, &c.Settings.Penalty, at)
	return err
}

// buildObjectivePart builds the loss or the penalty at a point. It is nil if it is not given.
func buildObjectivePart[T any](c *Scenario, option *Option[Component[*T]], at Point) (*T, error) {
	if option.candidates() == nil {
		return nil, nil
	}
	if err := c.Settings.checkObjective(c.mention(option.Info())); err != nil {
		return nil, err
	}
	built, err := componentAt(c, option, 0, at).build()
	return built, c.blame(option.Info(), err)
}

// checkObjective refuses the settings that a loss or a penalty would replace. mention names that loss or penalty.
func (s *Settings) checkObjective(mention string) error {
	if s.Denoiser.Info().Typed() || !s.PosteriorMean() {
		return s.Denoiser.Info().Errorf("conflicts with %s, whose proximal map is the denoiser; drop one of the two", mention)
	}
	for _, assumption := range []*Info{s.AssumePrior.Info(), s.AssumeSNR.Info()} {
		if assumption.IsSet() {
			return assumption.Errorf("conflicts with %s, which assumes no prior and no noise; drop one of the two", mention)
		}
	}
	return nil
}

// Convex reports whether there is a loss or a penalty.
func (s *Settings) Convex() bool { return s.Loss.candidates() != nil || s.Penalty.candidates() != nil }

// ObjectiveSetting returns the loss, or the penalty if only that is given.
func (s *Settings) ObjectiveSetting() *Info {
	if s.Loss.Info().IsSet() {
		return s.Loss.Info()
	}
	return s.Penalty.Info()
}

// LossAndPenalty returns those of settings in which nothing varies, without the rest of a model.
func (s *Settings) LossAndPenalty() (*se.Loss, *se.Penalty, error) {
	c := &Scenario{Settings: s}
	var m se.Model
	err := cmp.Or(c.setLoss(&m, Point{}), c.setPenalty(&m, Point{}))
	loss, penalty := m.Objective()
	return loss, penalty, err
}

// ObjectiveTitle describes the loss and the penalty for a plot, without what varies.
func (c *Scenario) ObjectiveTitle() string {
	var parts []string
	if loss := &c.Settings.Loss; loss.Info().IsSet() && !c.Varies("loss") {
		parts = append(parts, loss.Value().Title("loss", c.Varies))
	}
	if penalty := &c.Settings.Penalty; penalty.Info().IsSet() && !c.Varies("penalty") {
		parts = append(parts, penalty.Value().Title("penalty", c.Varies))
	}
	return strings.Join(parts, ", ")
}

// HasTestError reports whether error rates are wanted, and some cell has a test error.
func (c *Scenario) HasTestError() bool {
	hasOne := func(at Point) bool {
		var m se.Model
		return c.Untuned(at, &m) == nil && m.HasTestError()
	}
	return c.Settings.Errors.Value() && slices.ContainsFunc(c.Layouts(), hasOne)
}

// UsesLasso reports whether every cell has the lasso denoiser, in a model that a penalty could describe instead.
func (c *Scenario) UsesLasso() bool {
	return c.Settings.Denoiser.Value().Name() == "lasso" && !c.Varies("denoiser") && !c.inPlane
}

// PenaltyCommand returns the command line with the convex problem that is nearest to the lasso denoiser in
// place of it. That denoiser's λ is the rate of a Laplace prior, beside a log-likelihood. So the
// square loss needs it multiplied by the noise variance, which is that of the first cell and node.
func (c *Scenario) PenaltyCommand(m *se.Model) string {
	s := c.Settings
	node := m.Node(0)
	factor, flags := node.BelievedNoise(), []string(nil)
	if !channel.IsLinear(node.Channel) && denoise.HasLabels(node.Channel) {
		factor, flags = 1, []string{"--loss", "logistic"}
	}
	scaled := func(lambda float64) string { return strconv.FormatFloat(factor*lambda, 'g', 6, 64) }
	penalty := "l1"
	if given := s.Denoiser.Value().values[0]; given != nil && given[0] == 0 && flags != nil {
		penalty = noPenalty
	} else if given != nil {
		penalty += ":lambda=" + scaled(given[0])
	}
	omitted := []string{s.Denoiser.Info().Name, s.AssumeSNR.Info().Name}
	var axes []string
	for _, axis := range c.Axes {
		omitted = append(omitted, axis.option.Name)
		text := axis.text
		if axis.owner == s.Denoiser.Info() {
			penalty, text = "l1", "lambda="+scaledValues(axis.text, scaled)
		}
		axes = appendFlag(axes, axis.option, text)
	}
	return strings.Join(slices.Concat(s.commandWords(omitted), flags, []string{"--penalty", penalty}, axes), " ")
}

// scaledValues returns the values of NAME=VALUES, each passed through scaled. The count of a range stays as it is.
func scaledValues(text string, scaled func(float64) string) string {
	_, values, _ := strings.Cut(text, "=")
	separator := ","
	if strings.Contains(values, ":") {
		separator = ":"
	}
	parts := strings.Split(values, separator)
	for i, part := range parts {
		if x, err := strconv.ParseFloat(part, 64); err == nil && (separator == "," || i < 2) {
			parts[i] = scaled(x)
		}
	}
	return strings.Join(parts, separator)
}
