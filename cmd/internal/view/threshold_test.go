package view

import (
	"strings"
	"testing"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/fixedpoint"
)

func TestUnresolvedRangeMayHideThresholds(t *testing.T) {
	found := job.Transitions{Lo: 0, Hi: 3}
	found.Ranges = []fixedpoint.Range{{Lo: 0, Hi: 1, Behaviour: fixedpoint.Diverges}, {Lo: 1, Hi: 2, Behaviour: fixedpoint.Unresolved}}
	var r Result
	transitions{&found}.reportRanges(&r)
	if strings.Contains(strings.Join(r.Notes, " "), "no transition") {
		t.Errorf("the notes claim too much: %q", r.Notes)
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "from 1 to 2 the fixed points could not be resolved, so that range may hide thresholds") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
	const want = `{"ranges":[{"behaviour":"diverges","from":0,"to":1},{"behaviour":"unresolved","from":1,"to":2}]}`
	if string(r.Summary) != want {
		t.Errorf("the summary is %s", r.Summary)
	}
}
