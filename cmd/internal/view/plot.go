package view

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
)

// PlotOptions are what a user can say about the look of a plot. None changes a result.
type PlotOptions struct {
	Size chart.Size
	// Title, if set, takes the place of the plot's own. Bare leaves that out, and the caption.
	Title *string
	Bare  bool
	// X is the range of every panel, and Y that of the first and of others that show the same quantity.
	X, Y chart.Limits
	// Panels names those to draw, in order. Nil means all.
	Panels []string
	// Kind is for sweeps.
	Kind PlotKind
	// Scale, if set, is that of every axis and colour bar that shows an MSE.
	Scale chart.PowerScale
	// These take the place of the labels of the panels' axes, in order.
	XLabels, YLabels, BarLabels []string
	// FirstLetter, if set, is the letter of the first panel, or [NoLetters].
	FirstLetter rune
}

// A PlotKind is how a sweep of two parameters is drawn. The zero value leaves that to their values.
type PlotKind string

// The kinds, as --plot-kind names them.
const (
	Curves PlotKind = "curves"
	Map    PlotKind = "map"
)

// The names of panels.
const (
	msePanel       = "mse"
	stepsPanel     = "steps"
	bitsPanel      = "bits"
	ratesPanel     = "rates"
	biasPanel      = "bias"
	testErrorPanel = "test-error"
	mapPanel       = "map"
	changePanel    = "change"
	potentialPanel = "potential"
	covPanel       = "cov"
	sigmaPanel     = "sigma"
	wavePanel      = "wave"
	groupsPanel    = "groups"
	densityPanel   = "density"
	channelPanel   = "channel"
	denoiserPanel  = "denoiser"
)

// PanelNames returns those that a command's plot can have, if it can have several.
func PanelNames(use scenario.Use) []string {
	switch use {
	case job.EvolveUse:
		return []string{msePanel, ratesPanel, wavePanel, groupsPanel}
	case job.CompareUse, job.ValidateUse:
		return []string{msePanel, ratesPanel, groupsPanel}
	case job.SweepUse, job.MergeUse:
		return []string{msePanel, stepsPanel, bitsPanel, ratesPanel, biasPanel, testErrorPanel}
	case job.FixedPointsUse:
		return []string{mapPanel, changePanel, potentialPanel, msePanel, groupsPanel}
	case job.OverlayUse:
		return append(PanelNames(job.SweepUse), objectivePanel)
	case job.CovarianceUse:
		return []string{covPanel, sigmaPanel}
	case job.ModelUse:
		return []string{densityPanel, channelPanel, denoiserPanel, msePanel}
	}
	return nil
}

// Check refuses, before the work, a panel that the settings will not give.
func (o PlotOptions) Check(s *scenario.Settings) error {
	switch {
	case s.Use == job.MergeUse || s.Use == job.OverlayUse: // their settings are in their files
	case slices.Contains(o.Panels, ratesPanel) && !s.Errors.Value():
		return errors.New("--plot-panels rates: no error rates are asked for; add --errors")
	case (slices.Contains(o.Panels, wavePanel) || slices.Contains(o.Panels, groupsPanel)) && !s.Gains.Info().IsSet():
		return errors.New("--plot-panels: wave and groups show the groups of unequal gains; add --gains")
	case slices.Contains(o.Panels, testErrorPanel) && !s.Errors.Value():
		return errors.New("--plot-panels test-error: no error rates are asked for; add --errors")
	case slices.Contains(o.Panels, stepsPanel) && !s.Steps.Value() && !s.TargetDB.Info().IsSet():
		return errors.New("--plot-panels steps: no steps are counted; add --steps")
	case len(o.Panels) > 0 && o.Panels[0] == ratesPanel && s.Use != job.SweepUse && !(chart.Axis{Log: true}).Fits(o.Y):
		return errNotPositive("--plot-ylim")
	}
	return nil
}

func errNotPositive(flag string) error {
	return fmt.Errorf("%s: that axis is logarithmic; give ends above 0, as in 1e-6:1", flag)
}

// Draw returns the result's plot. warn is told of any text for which it has no room.
func (r *Result) Draw(ctx context.Context, o PlotOptions, warn func(text string)) (*chart.Figure, error) {
	figure, err := r.Figure(ctx)
	if err != nil {
		return nil, err
	}
	if err := o.choosePanels(figure); err != nil {
		return nil, err
	}
	for _, apply := range []func([]chart.Panel) error{o.rescale, o.limit, o.relabel, o.letter} {
		if err := apply(figure.Panels); err != nil {
			return nil, err
		}
	}
	figure.Caption = fullCaption(figure, creditFor(r.extensions))
	if o.Bare {
		figure.Title, figure.Caption = "", ""
	}
	if o.Title != nil {
		figure.Title = *o.Title
	}
	if lacking := figure.Unprintable(); lacking != "" {
		warn(fmt.Sprintf("the plot's font lacks the characters %q, so they may not show", lacking))
	}
	figure.Size = o.Size
	return figure, o.makeRoom(figure, warn)
}

// fullCaption returns the figure's caption, those of its panels, each once, and a credit.
func fullCaption(figure *chart.Figure, credit string) string {
	parts := []string{figure.Caption}
	for _, panel := range figure.Panels {
		for _, part := range []string{panel.Caption, panel.FloorCaption, floorCaption(panel)} {
			if !slices.Contains(parts, part) {
				parts = append(parts, part)
			}
		}
	}
	return strings.Join(strings.Fields(strings.Join(append(parts, credit), " ")), " ")
}

func (o PlotOptions) choosePanels(figure *chart.Figure) error {
	if o.Panels == nil {
		return nil
	}
	var names []string
	for _, panel := range figure.Panels {
		names = append(names, panel.Name)
	}
	var chosen []chart.Panel
	for _, name := range o.Panels {
		i := slices.Index(names, name)
		if i < 0 {
			return fmt.Errorf("--plot-panels %s: this plot has only %s; drop that name", name, strings.Join(names, " and "))
		}
		chosen = append(chosen, figure.Panels[i])
	}
	figure.Panels = chosen
	return nil
}

func (o PlotOptions) limit(panels []chart.Panel) error {
	for i := range panels {
		panel := &panels[i]
		panel.X.Limits = o.X
		if panel.Y.Label == panels[0].Y.Label {
			panel.Y.Limits = o.Y
		}
		if !panel.X.Fits(panel.X.Limits) {
			return errNotPositive("--plot-xlim")
		}
		if !panel.Y.Fits(panel.Y.Limits) {
			return errNotPositive("--plot-ylim")
		}
	}
	return nil
}

// makeRoom gives up the caption if the page is too small for it.
func (o PlotOptions) makeRoom(figure *chart.Figure, warn func(text string)) error {
	if figure.Check() == nil {
		return nil
	}
	caption := figure.Caption
	figure.Caption = ""
	err := figure.Check()
	if errors.Is(err, chart.ErrTooSmall) {
		return fmt.Errorf("%w; %s", err, strings.Join(o.waysToFit(*figure), ", or "))
	}
	if err != nil {
		return err
	}
	warn("the plot has no room for its caption, which is: " + caption)
	return nil
}

// waysToFit lists the changes of flags that would make a figure fit its page.
func (o PlotOptions) waysToFit(figure chart.Figure) []string {
	ways := []string{"give a larger --plot-size"}
	untitled := figure
	untitled.Title = ""
	switch {
	case untitled.Check() != nil:
	case o.Title != nil:
		ways = append(ways, "shorten --plot-title")
	default:
		ways = append(ways, "add --bare-plot")
	}
	onePanel := figure
	onePanel.Panels = figure.Panels[:1]
	if onePanel.Check() == nil {
		ways = append(ways, "draw one panel with --plot-panels "+figure.Panels[0].Name)
	}
	return ways
}

// nthLine returns the i-th of some lines that differ in colour, dashes and marks.
func nthLine(i int, series chart.Series) chart.Series {
	series.Colour, series.Style, series.Marker = i, chart.NthDash(i), chart.NthMarker(i)
	return series
}

// Where the scales of the MSE end, in dB. Discrete signals go thousands of dB lower.
const (
	sweepFloorDB = -150
	// floorDB is below what the greatest SNR gives.
	floorDB = -250
	// noiselessFloorDB is where a course that is on its way to exact recovery leaves the plot.
	noiselessFloorDB = -200
)

// courseAxis returns the axis of an MSE that is followed through the iterations.
func courseAxis(label string, m *se.Model) chart.Axis {
	if m.Noisy() {
		return mseAxis(label, floorDB)
	}
	return mseAxis(label, noiselessFloorDB)
}

// mseAxis returns an axis in dB whose scale goes no lower than a floor.
func mseAxis(label string, floor float64) chart.Axis {
	axis := powerAxis(label)
	axis.Floor = &floor
	return axis
}

// fallsOff reports whether a panel has a value below its floor.
func fallsOff(panel chart.Panel) bool {
	if panel.Field != nil {
		return slices.ContainsFunc(panel.Field.Z, panel.Field.Bar.BelowFloor)
	}
	return slices.ContainsFunc(panel.Series, func(s chart.Series) bool { return slices.ContainsFunc(s.Y, panel.Y.BelowFloor) })
}

// floorCaption says so if some of a panel's curves are below a floor that the user has not moved.
func floorCaption(panel chart.Panel) string {
	switch {
	case panel.Field != nil || panel.Y.Limits.Lo != nil || !fallsOff(panel):
		return ""
	case panel.Name == ratesPanel || panel.Name == groupsPanel && panel.Y.Power == nil:
		return "Rates below " + leastDrawnRateText + " are off the scale."
	case panel.Name == msePanel || panel.Name == groupsPanel:
		floor := *panel.Y.Floor
		if panel.Y.Log {
			floor = se.Decibels(floor)
		}
		return fmt.Sprintf("An MSE below −%.0f dB, exact recovery included, is off the scale.", -floor)
	}
	return ""
}

func newMSEPanel(x, y chart.Axis, series []chart.Series) chart.Panel {
	return chart.Panel{Name: msePanel, X: x, Y: y, Series: series}
}
