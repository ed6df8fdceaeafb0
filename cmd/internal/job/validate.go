package job

import (
	"context"
	"encoding/binary"
	"math"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
)

// ValidateUse is the settings of validate.
var ValidateUse = scenario.Use{
	Name:  "validate",
	Takes: scenario.Model | scenario.Experiment | scenario.Trials | scenario.Seed | scenario.Damping | scenario.Errors | scenario.Series | scenario.Learning | scenario.ByGroup | scenario.Expectations,
}

// openRunIterations is the most iterations that runs make if their number is left open.
const openRunIterations = 200

// Validate compares the prediction with real runs: one experiment for each N, at each
// value of any parameter that varies. Its units of work are their trials, in order.
type Validate struct {
	Setup
	request     Request
	toleranceDB *float64
	merged      *checkpoint.Set
	journal     *journal

	experiments []validate.Experiment
	// summary gathers the trials of the first experiment that has no report yet.
	summary *validate.Summary
	reports []*validate.Report
}

// A Validation is the result of [Validate].
type Validation struct {
	Setup
	// Reports has one for each value and N, with N varying faster. They are judged with ToleranceDB, if that is set.
	Reports     []*validate.Report
	ToleranceDB *float64
}

// ModelAt returns the model at a value of the varied parameter, if there is one.
func (v *Validation) ModelAt(ctx context.Context, value float64) (m se.Model, err error) {
	if len(v.Axes) == 0 {
		return v.Model, nil
	}
	err = v.At(ctx, scenario.Point{value}, &m)
	return m, err
}

// Verdict returns the worst of the reports' verdicts.
func (v *Validation) Verdict() validate.Verdict {
	worst := validate.Agrees
	for _, report := range v.Reports {
		worst = max(worst, report.Verdict())
	}
	return worst
}

// PrepareValidate checks a request. toleranceDB, if set, takes the place of the
// allowance for finite N.
func PrepareValidate(ctx context.Context, r Request, toleranceDB *float64) (*Validate, error) {
	return prepareValidate(ctx, r, toleranceDB, nil)
}

func prepareValidate(ctx context.Context, r Request, toleranceDB *float64, merged *checkpoint.Set) (*Validate, error) {
	c, err := r.Settings.Build()
	if err != nil {
		return nil, err
	}
	limit, open := c.TrajectoryLimit(), openRunIterations
	if r.Settings.Covariance.Value() {
		limit, open = c.CovarianceLimit(), openCovarianceIterations
		if err := c.CheckCovariances(); err != nil {
			return nil, err
		}
	}
	if err := c.CheckIterations(limit); err != nil {
		return nil, err
	}
	if c.Cells() > maxSeries {
		return nil, r.Settings.Across.Info().Errorf("%d values; give at most %d", c.Cells(), maxSeries)
	}
	series := make([]validate.Experiment, c.Cells())
	for i := range series {
		var m se.Model
		if err := c.At(ctx, c.Point(i), &m); err != nil {
			return nil, Failure{err}
		}
		series[i] = r.experiment(m)
		if c.AtTrueSize() {
			series[i].TrueSize, series[i].Learn = true, false
		}
		if damping, varied := c.Value(r.Settings.Damping.Info(), c.Point(i)); varied {
			series[i].Damping = damping
		}
		if m.MinimizesSum() { // which needs no search for a damping
			series[i].Damping = 1
		}
		if merged != nil { // it makes no trials
			series[i].Memory = 0
		}
	}
	c, err = r.withIterations(c, func() (int, bool, error) { return r.runLength(ctx, series, min(open, limit.Most)) })
	if err != nil {
		return nil, Failure{err}
	}
	r.Settings = c.Settings // the checkpoint records the number of iterations
	setup, err := setupOf(c, series[0].Model)
	if err != nil {
		return nil, Failure{err}
	}
	v := &Validate{Setup: setup, request: r, toleranceDB: toleranceDB, merged: merged}
	for _, e := range series {
		e.Iterations = r.Settings.Iterations()
		for _, e.N = range r.Settings.N.Values {
			if err := checkExperiment(ctx, e); err != nil {
				return nil, err
			}
			v.experiments = append(v.experiments, e)
		}
	}
	return v, nil
}

// maxSeries is the most values at which an experiment is repeated.
const maxSeries = 1000

// runLength returns the most iterations that any of the experiments needs.
// A job that is resumed keeps the length that it began with.
func (r *Request) runLength(ctx context.Context, series []validate.Experiment, most int) (longest int, settled bool, err error) {
	if stored, found := r.storedIterations(); found {
		return stored, true, nil
	}
	settled = true
	for _, e := range series {
		if needsDampingSearch(&e) {
			e.Damping = validate.TypicalDamping
		}
		length, enough, err := e.Length(ctx, most)
		if err != nil {
			return 0, false, err
		}
		longest = max(longest, length)
		settled = settled && enough
	}
	return longest, settled, nil
}

// Open is as for a [Sweep].
func (v *Validate) Open() (err error) {
	v.journal, err = v.request.openJournal(len(v.experiments)*v.trials(), v.merged)
	return err
}

func (v *Validate) trials() int { return v.Settings.Trials.Value() }

// Run does the work, after Open. A shard only saves its trials, and returns nil.
func (v *Validate) Run(ctx context.Context) (*Validation, error) {
	defer holdMemory(v.request.memory())()
	done, err := v.journal.replay(ctx, func(unit int, payload []byte) error { return v.restore(ctx, unit, payload) })
	if err == nil && done < v.journal.Size() {
		err = v.simulate(ctx, done)
	}
	if err := v.journal.finish(err); err != nil || v.journal.sharded() {
		return nil, err
	}
	return &Validation{Setup: v.Setup, Reports: v.reports, ToleranceDB: v.toleranceDB}, nil
}

// simulate makes the shard's trials after those that are done.
func (v *Validate) simulate(ctx context.Context, done int) error {
	starts := v.firstUnits(done)
	total := v.journal.Size() - done
	for _, start := range starts {
		if e := v.experimentOf(start); needsDampingSearch(e) {
			total += e.DampingSearchTrials()
		}
	}
	meter := v.request.Observer.Track("trials", total)
	defer meter.Close()
	interim := v.journal.Interim()
	for _, start := range starts {
		e := v.experimentOf(start)
		e.Progress = func() { meter.Add(1) }
		if needsDampingSearch(e) {
			best, err := v.journal.searchDamping(ctx, *e, start, interim, meter)
			if err != nil {
				return err
			}
			e.Damping = best
		}
		interim = nil // they were of the first unfinished unit only
		if err := v.simulateFrom(ctx, start); err != nil {
			return err
		}
	}
	return nil
}

// needsDampingSearch reports whether an experiment's damping is "best", and has yet to be found.
func needsDampingSearch(e *validate.Experiment) bool { return e.Damping == 0 }

func (v *Validate) experimentOf(unit int) *validate.Experiment {
	return &v.experiments[unit/v.trials()]
}

// firstUnits returns the shard's first unfinished unit in each experiment that has one.
func (v *Validate) firstUnits(done int) (starts []int) {
	var previous *validate.Experiment
	for i := done; i < v.journal.Size(); i++ {
		unit := v.journal.Shard.Unit(i)
		if e := v.experimentOf(unit); e != previous {
			starts = append(starts, unit)
			previous = e
		}
	}
	return starts
}

// simulateFrom makes the shard's trials of one experiment, from the given unit on.
func (v *Validate) simulateFrom(ctx context.Context, start int) error {
	first := start - start%v.trials()
	wanted := func(index int) bool {
		ahead := first + index - start
		return ahead >= 0 && ahead%v.journal.Shard.Count == 0
	}
	return v.experimentOf(start).Each(ctx, wanted, func(index int, trial validate.Trial) error {
		if err := v.save(first+index, trial); err != nil {
			return err
		}
		return v.add(ctx, first+index, trial)
	})
}

// save stores a trial after the damping that it ran with, which may have been searched for.
func (v *Validate) save(unit int, trial validate.Trial) error {
	if !v.journal.Saves() {
		return nil
	}
	data, err := trial.MarshalBinary()
	if err != nil {
		return err
	}
	damping := v.experimentOf(unit).Damping
	payload := binary.LittleEndian.AppendUint64(nil, math.Float64bits(damping))
	return v.journal.Store(checkpoint.AppendRecord(nil, unit, append(payload, data...)))
}

// restore adds a trial that save stored, and takes its damping, so that a finished search is not repeated.
func (v *Validate) restore(ctx context.Context, unit int, payload []byte) error {
	var trial validate.Trial
	if err := trial.UnmarshalBinary(payload[min(wordBytes, len(payload)):]); err != nil {
		return err
	}
	v.experimentOf(unit).Damping = math.Float64frombits(binary.LittleEndian.Uint64(payload))
	return v.add(ctx, unit, trial)
}

// add adds the next trial. After an experiment's last, it keeps only the report.
// A shard has no report, so it keeps nothing.
func (v *Validate) add(ctx context.Context, unit int, trial validate.Trial) (err error) {
	if v.journal.sharded() {
		return nil
	}
	if v.summary == nil {
		v.summary, err = validate.NewSummary(ctx, *v.experimentOf(unit))
		if err != nil {
			return err
		}
	}
	if err := v.summary.Add(trial); err != nil || (unit+1)%v.trials() != 0 {
		return err
	}
	report, err := v.summary.Report(ctx)
	if err != nil {
		return err
	}
	if v.toleranceDB != nil {
		report = report.WithTolerance(*v.toleranceDB)
	}
	v.reports = append(v.reports, report)
	v.summary = nil
	return nil
}
