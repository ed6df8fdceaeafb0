package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/theorem"
)

func checkCommand() *command {
	c := &check{}
	var claims strings.Builder
	for _, claim := range theorem.Claims() {
		fmt.Fprintf(&claims, "\n  %s (%s)\n      %s", claim.Name, claim.Source, claim.Statement)
	}
	return &command{
		use: "check", short: "Test the paper's claims, or hunt for counterexamples",
		long: `Test claims about the recursion on one scenario, or on many random ones. It exits 0 whatever it finds,
unless --require or --baseline says otherwise. Left open, --iters is where the recursion settles, but
claims that need integrals stop at 30, or later if rounds are long; the reason column then says so.
` + claims.String() + `

Columns: claim, verdict (holds, fails or not-applicable), margin (tolerance less violation: negative
when the claim fails), witness, reason, and the witness's parts. --search adds scenarios, command and
other_command.`,
		example: `  dgamp check --preset fig3
  dgamp check --network edges:1-2,2-3,2-4 --node-delta 0.3,0.1 --claims monotone-mse
  dgamp check --preset fig5 --protocol weighted --require monotone-mse,nested-covariance
  dgamp check --preset fig3 --iters 8 -o verdicts.json
  dgamp check --baseline verdicts.json
  dgamp check --search 200 --claims monotone-mse`,
		flags: func(flags *pflag.FlagSet, _ *job) {
			flags.StringSliceVar(&c.required, "require", nil, "exit 1 unless each claim in the `LIST` holds")
			flags.StringVar(&c.baselinePath, "baseline", "", "exit 1 if a verdict differs from that in the JSON result `FILE`, whose scenario is used if none is given")
		},
		prepare: c.prepare,
	}
}

// A check is a run of the check command.
type check struct {
	*job
	required     []string
	baselinePath string
	baseline     []savedVerdict
	claims       []theorem.Claim
}

func (c *check) prepare(j *job) (func() error, error) {
	c.job = j
	if err := cmp.Or(c.readBaseline(), c.chooseClaims()); err != nil {
		return nil, err
	}
	if j.settings.Search.Info().IsSet() {
		if info := j.settings.Iters.Info(); info.IsSet() {
			return nil, info.Errorf("conflicts with --search, which runs each scenario to convergence; drop it")
		}
		drawer, err := j.settings.Drawer(j.ctx)
		return func() error { return c.search(drawer) }, err
	}
	if err := j.build(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(c.claims, func(claim theorem.Claim) bool { return claim.Costly }) {
		return c.run, j.limitCovariance()
	}
	return c.run, j.limitTrajectory()
}

func (c *check) chooseClaims() error {
	for i, name := range c.required {
		var err error
		if c.required[i], err = scenario.OneOf(scenario.ClaimNames()...)(name); err != nil {
			return fmt.Errorf("--require %s: %w", name, err)
		}
	}
	if len(c.required) > 0 && c.baselinePath == "" && !c.settings.Claims.Info().IsSet() {
		c.settings.Claims.Resolve(c.required[0])
	}
	chosen := c.settings.Claims.Values
	for _, claim := range theorem.Claims() {
		if chosen == nil || slices.Contains(chosen, claim.Name) || slices.Contains(c.required, claim.Name) {
			c.claims = append(c.claims, claim)
		}
	}
	if chosen != nil { // the result records all that it holds
		c.settings.Claims.Values = nil
		for _, claim := range c.claims {
			c.settings.Claims.Values = append(c.settings.Claims.Values, claim.Name)
		}
	}
	return nil
}

var findingColumns = []string{"claim", "verdict", "margin", "witness", "reason", "violation", "tolerance", "node", "tau", "t", "got", "want", "source"}

func findingRow(f theorem.Finding) []table.Value {
	applies, fails, w := f.Verdict != theorem.NotApplicable, f.Verdict == theorem.Fails, f.Witness
	return []table.Value{
		table.String(f.Claim.Name), table.String(f.Verdict.String()), table.Float(f.Margin()).If(applies), table.String(w.String()).If(fails),
		table.String(f.Reason), table.Float(f.Violation).If(applies), table.Float(f.Tolerance).If(applies),
		table.Int(w.Node + 1).If(fails), table.Int(w.Tau).If(fails && w.T != theorem.Limit), table.Int(w.T).If(fails && w.T != theorem.Limit),
		table.Float(w.Got).If(fails), table.Float(w.Want).If(fails), table.String(f.Claim.Source),
	}
}

func findingsView(findings []theorem.Finding) table.View {
	view := table.View{Columns: []string{"claim", "verdict", "margin", "witness or reason"}}
	for _, f := range findings {
		margin, why := fmt.Sprintf("%.2g", f.Margin()), f.Reason
		switch f.Verdict {
		case theorem.NotApplicable:
			margin = ""
		case theorem.Fails:
			why = f.Witness.String()
		case theorem.Holds:
		}
		view.Add(f.Claim.Name, f.Verdict.String(), margin, why)
	}
	view.Say("The margin is the numerical error allowed, less the worst violation, both relative. 'dgamp check --help' states the claims.")
	return view
}

func (c *check) run() error {
	m, err := c.model()
	if err != nil {
		return err
	}
	findings, err := theorem.Check(c.ctx, m, c.iterations(), c.claims...)
	if err != nil {
		return err
	}
	var rows [][]table.Value
	for _, f := range findings {
		node := -1
		if f.Verdict == theorem.Fails {
			node = f.Witness.Node
		}
		rows = append(rows, c.withName(node, findingRow(f)...))
	}
	view := findingsView(findings)
	for _, f := range findings {
		if f.Verdict == theorem.Fails && c.settings.NodeNames.Values != nil {
			view.Say(fmt.Sprintf("In %s, node %d is %s.", f.Claim.Name, f.Witness.Node+1, c.nodeName(f.Witness.Node)))
		}
	}
	return c.conclude(result{columns: c.named(slices.Clone(findingColumns)...), rows: slices.Values(rows), view: func() table.View { return view }}, findings)
}

// conclude writes the result, and then holds it against --require and --baseline.
func (c *check) conclude(r result, findings []theorem.Finding) error {
	if slices.ContainsFunc(findings, func(f theorem.Finding) bool { return f.Claim.Name == "weighted-optimal" }) {
		c.note(weightedNote)
	}
	problems := []error{c.emit(r)}
	for _, f := range findings {
		why := f.Reason
		if f.Verdict == theorem.Fails {
			why = f.Witness.String()
		}
		if slices.Contains(c.required, f.Claim.Name) && f.Verdict != theorem.Holds {
			problems = append(problems, fmt.Errorf("%s is required, but its verdict is %v: %s", f.Claim.Name, f.Verdict, why))
		}
		for _, saved := range c.baseline {
			if saved.Claim == f.Claim.Name && saved.Verdict != f.Verdict.String() {
				problems = append(problems, fmt.Errorf("the verdict on %s is %v, but in %s it is %s", f.Claim.Name, f.Verdict, c.baselinePath, saved.Verdict))
			}
		}
	}
	for _, saved := range c.baseline {
		if c.settings.Claims.Values == nil && !slices.Contains(scenario.ClaimNames(), saved.Claim) {
			problems = append(problems, fmt.Errorf("%s has a verdict on %s, which this dgamp does not test", c.baselinePath, saved.Claim))
		}
	}
	return errors.Join(problems...)
}
