package cli

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/cmd/internal/words"
)

// testUse is the settings of test, which takes them all from its files.
var testUse = scenario.Use{Name: "test"}

// testOptions are the flags of test.
type testOptions struct {
	// tolerance is the relative change that a saved result's numbers may have, if one was given.
	tolerance *float64
	selected  *regexp.Regexp
	list      bool
}

func testCommand() *command {
	return &command{
		use: testUse, short: "Run suites of expectations, and rerun saved results to compare their numbers",
		arguments: "PATH...", args: cobra.ArbitraryArgs,
		long: `Run the tests in suites, saved JSON results, and folders of them. It exits 1 unless every test holds.

A suite is a TOML file with a table for each test:

  [[test]]
  name = "the MSE falls with delta"
  run = "sweep --vary delta=0.1:1:50"
  expect = ["falls(mse, delta)"]

run is a dgamp command. It never reaches a shell and may not write files, and its paths start from the
suite's folder. A saved result is computed again from its own scenario, and its numbers must be the same.

Columns: name, verdict (holds, fails or inconclusive), witness, file.`,
		example: `  dgamp sweep --vary delta=0.1:1:10 -o saved.json
  dgamp test --tolerance-db 0.01 --junit report.xml saved.json
  dgamp test claims.toml results/`,
		flags:   []flagGroup{testFlags, workersFlag},
		prepare: prepareTests,
	}
}

func testFlags(flags *pflag.FlagSet, in *invocation) {
	setTolerance := func(parse func(string) (float64, error), toRelative func(float64) float64) func(string) error {
		return func(text string) error {
			if in.tests.tolerance != nil {
				return errors.New("a tolerance is given already; give one of --tolerance and --tolerance-db")
			}
			value, err := parse(text)
			in.tests.tolerance = new(min(toRelative(value), math.MaxFloat32)) // an infinite one times 0 would be NaN
			return err
		}
	}
	flags.Func("tolerance", "a saved result's numbers may change by the share `X` (default: their numerical accuracy)",
		setTolerance(scenario.ParseMeasure, func(share float64) float64 { return share }))
	flags.Func("tolerance-db", "a saved result's numbers may change by `X` dB, in place of --tolerance",
		setTolerance(scenario.ParseDecibels, func(dB float64) float64 { return math.Expm1(dB * math.Ln10 / 10) }))
	flags.StringVar(&in.output.Report, "junit", "", "also write a JUnit report to `FILE`, for a CI server")
	flags.Func("run", "run only the tests whose names match the regular expression `TEXT`", storing(&in.tests.selected, regexp.Compile))
	flags.BoolVar(&in.tests.list, "list", false, "list the tests, and run none")
}

// prepareTests reads the tests and checks every one of them, so that a slip in the last is found before the first runs.
func prepareTests(ctx context.Context, in *invocation) (work, error) {
	tests, err := in.findTests()
	if err != nil {
		return nil, err
	}
	s := in.request.Settings
	if in.tests.list {
		return func(ctx context.Context) error { return in.write(ctx, view.TestList(s, tests)) }, nil
	}
	var problems []error
	for _, t := range tests {
		inputs, err := in.checkTest(ctx, t)
		s.Inputs = append(s.Inputs, inputs...)
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", t.Title(), err))
		}
	}
	const mostShown = 10
	if len(problems) > mostShown {
		problems = append(problems[:mostShown], fmt.Errorf("and %d more tests cannot run", len(problems)-mostShown))
	}
	return func(ctx context.Context) error { return in.runTests(ctx, tests) }, errors.Join(problems...)
}

func (in *invocation) findTests() ([]suite.Test, error) {
	if len(in.args) == 0 {
		return nil, errors.New("test needs files; list suites, saved JSON results, or folders of them")
	}
	if in.tests.list && in.output.Report != "" {
		return nil, errors.New("--junit conflicts with --list, which runs no test; drop one of the two")
	}
	tests, skipped, err := suite.Find(in.args)
	if err != nil {
		return nil, err
	}
	if skipped != nil {
		in.Warn(fmt.Sprintf("skipped %s without tests, such as %s", words.Count(len(skipped), "file"), skipped[0]))
	}
	for _, t := range tests {
		in.request.Settings.Inputs = append(in.request.Settings.Inputs, t.File)
	}
	in.request.Settings.Inputs = slices.Compact(in.request.Settings.Inputs)
	if selected := in.tests.selected; selected != nil {
		tests = slices.DeleteFunc(tests, func(t suite.Test) bool { return !selected.MatchString(t.Name) })
		if len(tests) == 0 {
			return nil, fmt.Errorf("--run %s: no test has such a name; --list shows the names", selected)
		}
	}
	return tests, nil
}

func (in *invocation) runTests(ctx context.Context, tests []suite.Test) error {
	outcomes, err := in.outcomesOf(ctx, tests)
	if err != nil {
		return err
	}
	report, err := suite.JUnit(outcomes)
	if err != nil {
		return err
	}
	if err := in.sink.WriteReport(report); err != nil {
		return err
	}
	return in.write(ctx, view.Tests(in.request.Settings, outcomes))
}

func (in *invocation) outcomesOf(ctx context.Context, tests []suite.Test) (outcomes []suite.Outcome, err error) {
	meter := in.Track("tests", len(tests))
	defer meter.Close()
	for _, t := range tests {
		start := time.Now()
		verdict, witness := in.runTest(ctx, t)
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		outcomes = append(outcomes, suite.Outcome{Test: t, Verdict: verdict, Witness: witness, Duration: time.Since(start)})
		meter.Add(1)
	}
	return outcomes, nil
}
