package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/chart"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/cmd/internal/words"
)

func overlayCommand() *command {
	var labels []string
	labelFlag := func(flags *pflag.FlagSet, in *invocation) {
		flags.Func("label", "`TEXT` names a result in the legend; give it once for each file, in order (default: the settings in which the results differ)", appending(&labels))
		in.help.fileAsCommon(flags, scenario.AboutCommand, "label")
	}
	return &command{
		use: job.OverlayUse, short: "Draw saved results together in one figure",
		arguments: "FILE...", args: cobra.ArbitraryArgs,
		long: `Draw the JSON results of sweep, threshold, optimize, evolve and validate in one figure. The curves are
those of the saved rows. Panels that show the same two quantities become one, and results that have
no such panel in common are refused. Threshold lines can be drawn over the heat map of a sweep.

The legend names the settings in which the results differ, and the title has those that they share.
Columns: file, command, and label (the result's name in the legend).`,
		example: `  dgamp threshold --snr-db inf --vary delta=0.01:1 --vary prior.rho=0.05:0.9:8 -o bayes.json
  dgamp threshold --snr-db inf --vary delta=0.01:1 --vary prior.rho=0.05:0.9:8 --penalty l1:lambda=0 -o l1.json
  dgamp overlay --plot both.pdf bayes.json l1.json`,
		flags: []flagGroup{labelFlag, plotFlags, plotKindFlag, againstFlag(view.ByIteration), workersFlag},
		prepare: func(ctx context.Context, in *invocation) (work, error) {
			all, err := in.readAllSaved(labels)
			if err != nil {
				return nil, err
			}
			r, err := view.Overlay(ctx, in.request.Settings, all, in.output.Look, in.against)
			return func(ctx context.Context) error { return in.write(ctx, r) }, err
		},
	}
}

// readAllSaved reads the results that the arguments name. There is a label for each, or for none.
func (in *invocation) readAllSaved(labels []string) (all []*view.Saved, err error) {
	switch {
	case len(in.args) == 0:
		return nil, errors.New("overlay needs files; list results that were saved with -o FILE.json")
	case in.output.Plot == "":
		return nil, errors.New("overlay needs a file to draw in; add --plot FILE.pdf")
	case len(in.args) > chart.Markers:
		return nil, fmt.Errorf("%d results cannot be told apart; give at most %d", len(in.args), chart.Markers)
	case labels != nil && len(labels) != len(in.args):
		return nil, fmt.Errorf("--label: %s for %s; give one for each, or none", words.Count(len(labels), "label"), words.Count(len(in.args), "file"))
	}
	for i, name := range in.args {
		data, err := textfile.Read(name)
		if err != nil {
			return nil, err
		}
		saved, err := in.restore(name, data)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if labels != nil {
			saved.Label = labels[i]
		}
		if saved.Label != "" && slices.Contains(labels[:i], saved.Label) {
			return nil, fmt.Errorf("--label %s: two results have that name; give each its own", saved.Label)
		}
		all = append(all, saved)
	}
	return all, nil
}

// restore returns the result in a file's contents, with the problem that its scenario describes.
func (in *invocation) restore(path string, data []byte) (*view.Saved, error) {
	result, err := suite.ParseResult(data)
	if err != nil {
		return nil, fmt.Errorf("it cannot be read as a result (%w); save one with -o FILE.json", err)
	}
	if !result.Complete {
		return nil, errors.New("the command that wrote it was interrupted; run that to its end")
	}
	use, err := useWithCurves(result.Command)
	if err != nil {
		return nil, err
	}
	request := in.request
	request.Settings = scenario.New(use)
	if err := request.Settings.Decode(path, data); err != nil {
		return nil, err
	}
	if err := request.Settings.Complete(); err != nil {
		return nil, err
	}
	problem, err := job.Restore(request)
	own := in.request.Settings
	own.Inputs = slices.Concat(own.Inputs, request.Settings.Inputs, []string{path})
	return &view.Saved{Restored: problem, Result: result, Path: path}, err
}

func useWithCurves(command string) (scenario.Use, error) {
	var names []string
	for _, use := range job.CurveUses() {
		if use.Name == command {
			return use, nil
		}
		names = append(names, use.Name)
	}
	return scenario.Use{}, fmt.Errorf("it is a result of %.40q, which cannot be overlaid; give those of %s", command, strings.Join(names, ", "))
}
