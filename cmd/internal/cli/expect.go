package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/cmd/internal/words"
)

// bindExpectations checks --expect against the columns that the result will have, before any work.
func (in *invocation) bindExpectations(s *scenario.Settings, schema table.Schema) (err error) {
	if s.Expect.Values == nil {
		return nil
	}
	schema.Constants = s.LetValues()
	in.checker, err = expect.New(schema, s.Expect.Values)
	var refused *expect.FormulaError
	if errors.As(err, &refused) {
		return s.Expect.Info().FormulaErrorf(refused.Formula, "%w", refused.Err)
	}
	return err
}

// judgedBatch is the number of rows in a batch, which holds a second copy of what the formulas need.
const judgedBatch = 1 << 14

// judgeRows gives the expectations the rows of a whole result.
func (in *invocation) judgeRows(ctx context.Context, r *view.Result) error {
	if in.checker == nil {
		return nil
	}
	// Some results have fewer columns than they might have had. A formula that
	// needs one of those then has no row to judge, and so is inconclusive.
	r.Constants = r.Settings.LetValues()
	checker, err := expect.New(r.Schema, r.Settings.Expect.Values)
	if err != nil {
		return nil
	}
	in.checker = checker
	batch, count := checker.NewBatch(), 0
	for row := range r.Rows {
		batch.Add(row)
		if count++; count%judgedBatch == 0 {
			batch.Commit()
			batch = checker.NewBatch()
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	batch.Commit()
	return nil
}

// judgeRun gives the expectations a run of a sweep's rows, on any goroutine. The functions that it returns must be called in order.
func (in *invocation) judgeRun(first, count int, appendRow func(row []table.Value, index int) []table.Value) (commit func()) {
	if in.checker == nil {
		return func() {}
	}
	batch := in.checker.NewBatch()
	var row []table.Value
	for index := first; index < first+count; index++ {
		row = appendRow(row[:0], index)
		batch.Add(row)
	}
	return batch.Commit
}

// conclude adds the verdicts on the expectations to a result whose rows have all been judged.
func (in *invocation) conclude(r *view.Result) {
	if in.checker != nil {
		r.Judge(in.checker.Findings())
	}
	in.result = r
}

// concludeShard returns the expectations that do not hold in a shard's own rows.
func (in *invocation) concludeShard(head *view.Result) error {
	if in.checker == nil {
		return nil
	}
	noRows := func(f expect.Finding) bool { return f.Rows == 0 } // the other shards have them all
	head.Judge(slices.DeleteFunc(in.checker.Findings(), noRows))
	return head.Unmet
}

// leaveToMerge says that a shard does not judge so many of the expectations.
func (in *invocation) leaveToMerge(count int) {
	if count > 0 {
		in.Warn(fmt.Sprintf("shard %s leaves %s to 'dgamp merge', which has all the rows", in.request.Shard, words.Count(count, "expectation")))
	}
}
