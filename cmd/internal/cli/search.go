package cli

import (
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/theorem"
)

// costlyEvery is how seldom a search of all claims tests those that need integrals.
const costlyEvery = 50

func (c *check) search(drawer *scenario.Drawer) error {
	s := c.settings
	progress, done := c.startBar("scenarios", s.Search.Value()), 0
	search := theorem.Search{
		Claims: c.claims, Count: s.Search.Value(), Seed: s.Seed.Value(),
		Build: func(drawn theorem.Scenario) (se.Model, error) { return drawer.Model(c.ctx, drawn) },
		Progress: func(now int) {
			progress.add(now - done)
			done = now
		},
	}
	if s.Claims.Values == nil {
		search.CostlyEvery = costlyEvery
		c.note(fmt.Sprintf("The claims that need integrals were tried on one small scenario in %d; name them in --claims to try them on all.", costlyEvery))
	}
	if s.Protocol.Value() == network.Weighted.String() {
		c.note(weightedNote)
	}
	surveys, err := search.Run(c.ctx)
	if progress.close(); err != nil {
		return err
	}
	var findings []theorem.Finding
	var rows [][]table.Value
	var commands []string
	for _, survey := range surveys {
		finding, reproduce := survey.Closest, make([]table.Value, 2)
		for i, counterexample := range survey.Counterexamples {
			nodes := "unequal"
			if counterexample.EqualNodes {
				nodes = "equal"
			}
			if reproduce[i] = table.String(drawer.Command(counterexample)); i == 0 {
				finding = counterexample.Finding
				finding.Reason = "a counterexample with " + nodes + " nodes"
			}
			commands = append(commands, fmt.Sprintf("%s fails with %s nodes:", finding.Claim.Name, nodes), "  "+drawer.Command(counterexample))
		}
		if finding.Verdict == theorem.Holds {
			finding.Reason = "no counterexample in " + count(survey.Applied, "scenario")
		}
		findings, rows = append(findings, finding), append(rows, slices.Concat(findingRow(finding), []table.Value{table.Int(survey.Applied)}, reproduce))
	}
	view := findingsView(findings)
	view.Summary = append(view.Summary, commands...)
	return c.conclude(result{
		columns: slices.Concat(findingColumns, []string{"scenarios", "command", "other_command"}), rows: slices.Values(rows),
		view: func() table.View { return view },
	}, findings)
}
