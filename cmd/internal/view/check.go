package view

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/network"
	"example.com/dgamp/theorem"
)

type findings struct {
	*job.Findings
	names nodeNames
}

// CheckSchema describes the rows of verdicts on claims.
func CheckSchema(s *scenario.Settings) table.Schema {
	schema := newSchema("claim")
	schema.Columns = []string{"claim", "verdict", "margin", "witness", "reason", "violation", "tolerance", "node", "tau", "t", "got", "want", "source"}
	if s.Searching() {
		schema.Columns = append(schema.Columns, "scenarios", "command", "other_command")
	} else {
		schema.Columns = namesIn(s).columns(schema.Columns...)
	}
	schema.Words["claim"] = scenario.ClaimNames()
	schema.Words["verdict"] = wordsOf(theorem.Holds, theorem.Fails, theorem.NotApplicable)
	for _, prose := range []string{"witness", "reason", "source", "command", "other_command"} {
		schema.Words[prose] = nil
		schema.Commentary = append(schema.Commentary, prose)
	}
	schema.MayGrow = true
	return schema
}

// Check presents the verdicts on claims.
func Check(result *job.Findings) *Result {
	f := findings{Findings: result}
	var r *Result
	if f.searched() {
		r = &Result{Settings: f.Settings}
		if f.CostlyEvery > 0 {
			r.notef("Claims that need integrals were tried on one small scenario in %d; --claims tries them on all.", f.CostlyEvery)
		}
		r.credit(f.Settings.Protocol.Value().Protocol)
	} else {
		f.names = namesIn(f.Settings)
		r = newResult(f.Setup)
	}
	r.Schema = CheckSchema(f.Settings)
	f.creditClaims(r)
	r.Verdict = f.Verdict().String()
	var breaches []error
	for _, breach := range f.Breaches {
		breaches = append(breaches, f.explain(breach))
	}
	r.Failure = errors.Join(breaches...)
	r.Rows = f.rows
	r.Table = f.table
	return r
}

func (f findings) searched() bool { return f.Setup == nil }

// creditClaims credits the protocols that claims are named after.
func (f findings) creditClaims(r *Result) {
	for _, finding := range f.Claims {
		for _, protocol := range network.Protocols() {
			if strings.HasPrefix(finding.Claim.Name, protocol.String()+"-") && finding.Verdict != theorem.NotApplicable {
				r.credit(protocol)
			}
		}
	}
}

// commands returns one for each of a finding's counterexamples, which shows it again.
func (f findings) commands(finding job.Finding) (commands []string) {
	for _, counterexample := range finding.Survey.Counterexamples {
		commands = append(commands, f.Drawer.Command(counterexample))
	}
	return commands
}

func nodeKind(c theorem.Counterexample) string {
	if c.EqualNodes {
		return "equal"
	}
	return "unequal"
}

// reason says why a claim does not apply, or what limits its verdict.
func (f findings) reason(finding job.Finding) string {
	survey := finding.Survey
	switch {
	case !f.searched() || finding.Verdict == theorem.NotApplicable:
		return finding.Reason
	case finding.Verdict == theorem.Fails:
		return "a counterexample with " + nodeKind(survey.Counterexamples[0]) + " nodes"
	case survey.TooFew():
		return "no counterexample in " + words.Count(survey.Applied, "scenario") + ", which is too few to tell"
	}
	return "no counterexample in " + words.Count(survey.Applied, "scenario")
}

// why returns the witness of a failure, and otherwise the reason.
func (f findings) why(finding job.Finding) string {
	if finding.Verdict == theorem.Fails {
		return finding.Witness.String()
	}
	return f.reason(finding)
}

func (f findings) rows(yield func([]table.Value) bool) {
	for _, finding := range f.Claims {
		if !yield(f.row(finding)) {
			return
		}
	}
}

func (f findings) row(finding job.Finding) []table.Value {
	w := finding.Witness
	applies := finding.Verdict != theorem.NotApplicable
	fails := finding.Verdict == theorem.Fails
	timed := fails && w.T != theorem.Limit
	row := []table.Value{
		table.String(finding.Claim.Name), table.String(finding.Verdict.String()), table.Float(finding.Margin()).If(applies),
		table.String(w.String()).If(fails), table.String(f.reason(finding)),
		table.Float(finding.Violation).If(applies), table.Float(finding.Tolerance).If(applies),
		table.Int(w.Node + 1).If(fails), table.Int(w.Tau).If(timed), table.Int(w.T).If(timed),
		table.Float(w.Got).If(fails), table.Float(w.Want).If(fails), table.String(finding.Claim.Source),
	}
	switch {
	case f.searched():
		var commands [2]string
		copy(commands[:], f.commands(finding))
		return append(row, table.Int(finding.Survey.Applied), table.String(commands[0]), table.String(commands[1]))
	case fails:
		return f.names.row(w.Node, row...)
	}
	return f.names.row(noNode, row...)
}

func (f findings) table() table.View {
	view := table.View{Columns: []string{"claim", "verdict", "margin", "witness or reason"}}
	view.Say(f.tally())
	for _, finding := range f.Claims {
		margin := ""
		if finding.Verdict != theorem.NotApplicable {
			margin = fmt.Sprintf("%.2g", finding.Margin())
		}
		view.Add(finding.Claim.Name, finding.Verdict.String(), margin, f.why(finding))
		if finding.Verdict == theorem.Fails && f.names != nil {
			view.Say(fmt.Sprintf("In %s, node %d is %s.", finding.Claim.Name, finding.Witness.Node+1, f.names.of(finding.Witness.Node)))
		}
		for _, counterexample := range finding.Survey.Counterexamples {
			view.Say(fmt.Sprintf("%s fails with %s nodes:", finding.Claim.Name, nodeKind(counterexample)))
			view.Say("  " + f.Drawer.Command(counterexample))
		}
	}
	view.Legend = "The margin is the numerical error allowed less the worst violation, both relative."
	return view
}

// tally counts the verdicts in a sentence.
func (f findings) tally() string {
	counts := map[theorem.Verdict]int{}
	for _, finding := range f.Claims {
		counts[finding.Verdict]++
	}
	return fmt.Sprintf("%s: %d holding, %d failing, %d not applicable.", words.Count(len(f.Claims), "claim"), counts[theorem.Holds], counts[theorem.Fails], counts[theorem.NotApplicable])
}

func (f findings) explain(b job.Breach) error {
	switch b.Kind {
	case job.NotHeld:
		return fmt.Errorf("%s is required, but its verdict is %v: %s", b.Claim, b.Finding.Verdict, f.why(b.Finding))
	case job.TooFew:
		return fmt.Errorf("%s is required, but it applied to %s, which is too few to tell; raise --search until it applies to %d",
			b.Claim, words.Count(b.Finding.Survey.Applied, "scenario"), theorem.FewScenarios)
	case job.Changed:
		return fmt.Errorf("the verdict on %s is %v, but in %s it is %s", b.Claim, b.Finding.Verdict, b.Baseline, b.Saved)
	case job.Untested:
		return fmt.Errorf("%s has a verdict on %s, which this dgamp does not test", b.Baseline, b.Claim)
	case job.NoneApplies:
	}
	return errors.New("all claims are required, but none of them applies")
}
