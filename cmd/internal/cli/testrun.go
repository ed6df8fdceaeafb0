package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/sink"
	"example.com/dgamp/cmd/internal/suite"
	"example.com/dgamp/cmd/internal/table"
)

// This file runs the command of one test, inside this process.

// testInvocation parses a test's command. Its result goes to stdout, as JSON if it is to be compared.
func (in *invocation) testInvocation(t suite.Test, stdout, stderr io.Writer) (*invocation, error) {
	c, err := commandForTest(t.Args[0])
	if err != nil {
		return nil, err
	}
	sub := newInvocation(c)
	sub.request.Settings.Folder = filepath.Dir(t.File)
	cmd := c.listing()
	c.equip(cmd, sub)
	if err := cmd.ParseFlags(t.Args[1:]); err != nil {
		return nil, explainFlagError(cmd, err)
	}
	sub.args = cmd.Flags().Args()
	if err := cmp.Or(cmd.ValidateArgs(sub.args), refuseWriting(cmd.Flags(), sub), checkPlotFlags(cmd.Flags(), sub), sub.checkFlags()); err != nil {
		return nil, err
	}
	if err := addExpectations(cmd.Flags(), t); err != nil {
		return nil, err
	}
	sub.stdout, sub.stderr = stdout, stderr
	sub.request.Workers = cmp.Or(sub.request.Workers, in.request.Workers)
	options := sink.Options{Program: version}
	if t.Saved {
		options.Format = string(table.JSON)
	}
	sub.sink, err = sink.Open(options, stdout, sub.Warn)
	return sub, err
}

func commandForTest(name string) (*command, error) {
	all := slices.DeleteFunc(commands(), func(c *command) bool { return c.use == testUse || c.use == job.OverlayUse })
	names := scenario.Vocabulary{What: "command"}
	for _, c := range all {
		names.Words = append(names.Words, c.use.Name)
	}
	name, err := names.Parse(name)
	if err != nil {
		return nil, fmt.Errorf("%w. A test runs only these commands of dgamp", err)
	}
	return all[slices.Index(names.Words, name)], nil
}

// refuseWriting refuses every flag that names a file, unless the file is known to be only read.
func refuseWriting(flags *pflag.FlagSet, sub *invocation) (err error) {
	reading := []string{"scenario", "baseline"}
	for _, option := range sub.request.Settings.Flags() {
		reading = append(reading, option.Info().Name)
	}
	flags.Visit(func(f *pflag.Flag) {
		placeholder, _ := pflag.UnquoteUsage(f)
		if (placeholder == scenario.FilePlaceholder || f.Name == "shard") && !slices.Contains(reading, f.Name) {
			err = fmt.Errorf("--%s: a test may not write files; drop it", f.Name)
		}
	})
	return err
}

func addExpectations(flags *pflag.FlagSet, t suite.Test) error {
	flag := flags.Lookup("expect")
	for _, text := range t.Expect {
		if flag == nil {
			return fmt.Errorf("%s takes no expectations; save its result as JSON, and test that", t.Args[0])
		}
		if err := flag.Value.Set(text); err != nil {
			return fmt.Errorf("expect: %w", err)
		}
	}
	return nil
}

// checkTest does what comes before a test's work, and returns the files that it reads.
func (in *invocation) checkTest(ctx context.Context, t suite.Test) (inputs []string, err error) {
	sub, err := in.testInvocation(t, io.Discard, io.Discard)
	if err != nil {
		return nil, err
	}
	_, err = sub.prepare(ctx)
	if errors.As(err, new(job.Failure)) { // that is the test's outcome, and no fault of its input
		err = nil
	}
	s := sub.request.Settings
	return append(s.Inputs, s.OwnResult), err
}

// runTest returns a test's verdict, and why it does not hold.
func (in *invocation) runTest(ctx context.Context, t suite.Test) (verdict expect.Verdict, witness string) {
	var stdout, stderr bytes.Buffer
	sub, err := in.testInvocation(t, &stdout, &stderr)
	if err == nil {
		err = sub.run(ctx)
	}
	if sub == nil || sub.result == nil {
		return expect.Inconclusive, fmt.Sprintf("the command gave no result: %v", err)
	}
	r := sub.result
	if t.Saved {
		verdict, witness = in.compareWithSaved(t.File, stdout.Bytes(), r.Schema)
	} else {
		in.passOnWarnings(t, stderr.String(), r.Warnings)
		verdict, witness = sub.ownVerdict()
	}
	if r.Unmet != nil {
		verdict = max(verdict, expect.Overall(r.Findings))
		witness = strings.TrimSpace(r.Unmet.Error() + "\n" + witness)
	}
	return verdict, witness
}

// passOnWarnings repeats what a test's command warned of, under the test's name.
func (in *invocation) passOnWarnings(t suite.Test, stderr string, warnings []string) {
	for _, line := range slices.Concat(strings.Split(stderr, "\n"), warnings) {
		if line != "" {
			in.Warn(t.Name + ": " + strings.TrimPrefix(line, "dgamp: "))
		}
	}
}

// ownVerdict returns that of a command that has a result, apart from its expectations.
func (in *invocation) ownVerdict() (verdict expect.Verdict, witness string) {
	r := in.result
	demanding := in.demands.Required != nil || in.demands.Baseline != "" || in.toleranceDB != nil
	switch {
	case r.Failure != nil && r.Verdict == expect.Inconclusive.String():
		return expect.Inconclusive, r.Failure.Error()
	case r.Failure != nil:
		return expect.Fails, r.Failure.Error()
	case r.Findings == nil && !demanding:
		return expect.Inconclusive, "nothing is tested; add expect, or --require, --baseline or --tolerance-db"
	}
	return expect.Holds, ""
}

func (in *invocation) compareWithSaved(path string, output []byte, schema table.Schema) (verdict expect.Verdict, witness string) {
	data, err := textfile.Read(path)
	if err != nil {
		return expect.Inconclusive, err.Error()
	}
	saved, errSaved := suite.ParseResult(data)
	now, errNow := suite.ParseResult(output)
	if err := cmp.Or(errSaved, errNow); err != nil {
		return expect.Inconclusive, err.Error()
	}
	verdict, witness = suite.Compare(saved, now, schema, in.tests.tolerance)
	if verdict != expect.Holds {
		witness += fmt.Sprintf("\nto see the new result: dgamp %s --scenario %s", saved.Command, scenario.Quote(path))
	}
	return verdict, witness
}
