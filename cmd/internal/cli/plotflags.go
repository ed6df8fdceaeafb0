package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/view"
)

// plotPrefix starts the name of each flag that says how a plot looks.
const plotPrefix = "plot-"

var plotKinds = []string{string(view.Curves), string(view.Map)}

// storing returns a flag's function that parses its text into a variable.
func storing[T any](variable *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*variable, err = parse(text)
		return err
	}
}

// appending returns the function of a flag that is repeated to give a list of texts.
func appending(texts *[]string) func(string) error {
	return func(text string) error {
		*texts = append(*texts, text)
		return nil
	}
}

var scaleNames = []string{string(chart.InDecibels), string(chart.Linear), string(chart.Logarithmic)}

func parseScale(text string) (chart.PowerScale, error) {
	name, err := scenario.OneOf(scaleNames...)(text)
	return chart.PowerScale(name), err
}

func parseLetter(text string) (rune, error) {
	switch {
	case strings.EqualFold(text, "none"):
		return view.NoLetters, nil
	case len(text) == 1 && unicode.IsLetter(rune(text[0])) && text[0] <= unicode.MaxASCII:
		return rune(text[0]), nil
	}
	return 0, errors.New("not a letter; give that of the first panel, such as a or A, or none")
}

func plotFlags(flags *pflag.FlagSet, in *invocation) {
	look := &in.output.Look
	flags.StringVar(&in.output.Plot, "plot", "", "also draw the result in `FILE`.png, .svg or .pdf")
	sizeUsage := fmt.Sprintf("the plot's `SIZE`, with its text at 8 pt: WxH in inches, or column (%g wide) or page (%g)", chart.ColumnWidth, chart.PageWidth)
	flags.Func("plot-size", sizeUsage, storing(&look.Size, chart.ParseSize))
	flags.Func("plot-title", "`TEXT` takes the place of the plot's title", func(text string) error {
		look.Title = &text
		return nil
	})
	flags.Func("plot-xlim", "the range `LO:HI` of the horizontal axis; one end may be left out", storing(&look.X, chart.ParseLimits))
	flags.Func("plot-ylim", "the range `LO:HI` of the first panel's vertical axis, in its units", storing(&look.Y, chart.ParseLimits))
	flags.Func("plot-xlabel", "`TEXT` takes the place of the horizontal axis's label; repeat it for the next panel", appending(&look.XLabels))
	flags.Func("plot-ylabel", "`TEXT` takes the place of the vertical axis's label; repeat it for the next panel", appending(&look.YLabels))
	flags.Func("plot-barlabel", "`TEXT` takes the place of the label of a heat map's colour bar; repeat it for the next map", appending(&look.BarLabels))
	flags.Func("plot-mse", "the `NAME` of the scale on which the MSE is drawn: db (the default), linear or log", storing(&look.Scale, parseScale))
	flags.Func("plot-letters", "`TEXT` is the first panel's letter, such as c or A, or none (default: a, if there are several panels)", storing(&look.FirstLetter, parseLetter))
	if names := view.PanelNames(in.command.use); names != nil {
		flags.Func("plot-panels", "draw only the panels in the `LIST`: "+strings.Join(names, ", "), func(list string) error {
			return addPanels(look, names, list)
		})
	}
	flags.BoolVar(&look.Bare, "bare-plot", false, "leave the title and the caption out of the plot, for a paper that has its own")
	in.help.fileAsCommon(flags, scenario.AboutPlot, "plot")
	in.help.file(flags, scenario.AboutPlot, "bare-plot")
	fileLookFlags(flags, in)
}

// fileLookFlags puts the flags that start with plotPrefix under their topic in the help.
func fileLookFlags(flags *pflag.FlagSet, in *invocation) {
	flags.VisitAll(func(f *pflag.Flag) {
		if strings.HasPrefix(f.Name, plotPrefix) {
			in.help.file(flags, scenario.AboutPlot, f.Name)
		}
	})
}

func addPanels(look *view.PlotOptions, names []string, list string) error {
	for text := range strings.SplitSeq(list, ",") {
		name, err := scenario.Vocabulary{What: "panel", Words: names}.Parse(text)
		if err != nil {
			return err
		}
		if !slices.Contains(look.Panels, name) {
			look.Panels = append(look.Panels, name)
		}
	}
	return nil
}

func plotKindFlag(flags *pflag.FlagSet, in *invocation) {
	flags.Func("plot-kind", "draw two varied parameters as `NAME`: curves or map (default: curves for a short list, and a map for two grids)", func(text string) error {
		name, err := scenario.OneOf(plotKinds...)(text)
		in.output.Look.Kind = view.PlotKind(name)
		return err
	})
	fileLookFlags(flags, in)
}

// checkPlotFlags refuses one that has no plot to act on.
func checkPlotFlags(flags *pflag.FlagSet, in *invocation) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		if strings.HasPrefix(f.Name, plotPrefix) && in.output.Plot == "" {
			err = fmt.Errorf("--%s: there is no plot; add --plot FILE.pdf, or drop it", f.Name)
		}
	})
	return err
}

func completePlotFlags(cmd *cobra.Command, use scenario.Use) {
	for flag, choices := range map[string][]string{"plot-size": chart.SizeNames, "plot-kind": plotKinds, "plot-mse": scaleNames, "plot-panels": view.PanelNames(use)} {
		if cmd.Flags().Lookup(flag) != nil {
			complete(cmd, flag, choices)
		}
	}
}
