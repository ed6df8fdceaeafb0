package view

import (
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate"
)

// groupRow returns that of group c. Where the gains are even, it is the node's own.
func groupRow(report *validate.Report, t, l, c int) validate.Row {
	if c == wholeSignal || report.Groups == nil {
		return report.Rows[t][l]
	}
	return report.Groups[t][l][c]
}

// groupsIn returns the number of groups in an experiment, which a varied width changes.
func (v validation) groupsIn(report *validate.Report) int {
	if report.Groups == nil {
		return v.Model.Groups.Groups()
	}
	return len(report.Groups[0][0])
}

// outcomes returns the predicted and the measured groups at the last iteration, each on the node where its runs are worst.
func (v validation) outcomes(report *validate.Report) []outcome {
	predicted, measured := outcome{name: "predicted"}, outcome{name: "mean of runs"}
	for c := range v.groupsIn(report) {
		worst := 0
		for l := range report.Rows[v.last] {
			if groupRow(report, v.last, l, c).MSE.Mean > groupRow(report, v.last, worst, c).MSE.Mean {
				worst = l
			}
		}
		r := groupRow(report, v.last, worst, c)
		predicted.groups = append(predicted.groups, job.Group{Node: worst, MSE: r.MSE.Predicted, Rates: prior.Rates{r.Rates[0].Predicted, r.Rates[1].Predicted}})
		measured.groups = append(measured.groups, job.Group{Node: worst, MSE: r.MSE.Mean, Rates: prior.Rates{r.Rates[0].Mean, r.Rates[1].Mean}})
	}
	return []outcome{predicted, measured}
}

// groupSentences names the group that the runs recover worst, and counts those that differ.
func (v validation) groupSentences(report *validate.Report, tally validate.Tally) (sentences []string) {
	if report.Groups == nil || v.groupsIn(report) == 1 {
		return nil
	}
	outcomes := v.outcomes(report)
	predicted, measured := outcomes[0].groups, outcomes[1].groups
	c := slices.Index(measured, slices.MaxFunc(measured, byGroupMSE))
	sentences = append(sentences, fmt.Sprintf("The worst of the %d groups is group %d, which ends at %s where %s is predicted.",
		len(measured), c+1, words.InDB(measured[c].MSE), words.InDB(predicted[c].MSE)))
	if tally.DifferingGroups > 0 {
		sentences = append(sentences, fmt.Sprintf("Single groups differ from their predictions in %s; --by-group shows which.", words.Count(tally.DifferingGroups, "row")))
	}
	return sentences
}
