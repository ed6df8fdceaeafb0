package learn_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

// A scene says how to make a block of measurements. Its matrix has columns of about unit norm.
type scene struct {
	signal              *prior.Prior
	rows, cols, vectors int
	noise               float64
	channel             channel.Channel
	// entry changes one number of column j of the matrix, and offset is added to vector k.
	entry  func(j int, a float64) float64
	offset func(k int) float64
}

// draw returns the data and the signals, both row by row.
func (s scene) draw(seed uint64) (learn.Data, []float64) {
	rng, parts := rand.New(rand.NewPCG(seed, 3)), field.Parts(s.signal)
	d := learn.Data{Rows: s.rows, Cols: s.cols, NoiseVariance: s.noise, Channel: s.channel, Precision: sensing.Double}
	for i := range s.rows * s.cols * parts {
		a := rng.NormFloat64() / math.Sqrt(float64(parts*s.rows))
		if s.entry != nil {
			a = s.entry(i/parts%s.cols, a)
		}
		d.Matrix = append(d.Matrix, a)
	}
	x, z := make([]float64, s.cols*s.vectors*parts), make([]float64, s.rows*s.vectors*parts)
	field.Draw(x, s.signal, rng)
	for i := range s.rows * s.vectors {
		var sum complex128
		if s.offset != nil {
			sum = complex(s.offset(i%s.vectors), 0)
		}
		for j := range s.cols {
			sum += field.At(d.Matrix, (i/s.vectors*s.cols+j)*parts, parts) * field.At(x, (j*s.vectors+i%s.vectors)*parts, parts)
		}
		field.Set(z, i*parts, parts, sum)
	}
	d.Measurements = make([]float64, len(z))
	must(field.NewChannel(s.channel, s.signal)).Sample(d.Measurements, z, s.noise, rng)
	return d, x
}

func (s scene) layout() field.Layout {
	return field.Layout{Vectors: s.vectors, Parts: field.Parts(s.signal)}
}

func (s scene) solve(t *testing.T, r learn.Request, d learn.Data) (results []*learn.Result) {
	t.Helper()
	r.Nodes = copied(d).Split(r.Len())
	for k, outcome := range must(must(learn.NewBlock(r, s.vectors)).Run(t.Context(), 0)) {
		if outcome.Err != nil || outcome.Recovery == nil {
			t.Fatalf("vector %d has no estimate: %+v", k, outcome)
		}
		results = append(results, outcome.Result)
	}
	return results
}

var pooling = network.Plan{Protocol: network.Weighted}

func TestEachColumnEqualsItsOwnRun(t *testing.T) {
	bg, both := must(prior.BernoulliGaussian(0.1)), learn.Unknowns{Prior: true, Noise: true}
	uneven := func(j int, a float64) float64 { return a * float64(j%5) } // a fifth of the columns are zero
	someOffset := func(k int) float64 { return 40 * float64(k%2) }
	for name, c := range map[string]struct {
		scene
		learn.Request
	}{
		"GAMP on a network": {scene{signal: bg}, learn.Request{Plan: network.Plan{Graph: must(network.Chain(2))}, AsGiven: true, Algorithm: se.GAMP}},
		"uneven symbols":    {scene{signal: must(prior.QAM(4)), entry: uneven}, learn.Request{Plan: pooling}},
		"learned, with a mean and some offsets": {
			scene{signal: bg, entry: func(j int, a float64) float64 { return (a + 0.2) * float64(1+j%3) }, offset: someOffset}, learn.Request{Plan: pooling, Unknown: both}},
		"intercepts": {scene{signal: bg, offset: someOffset}, learn.Request{Plan: pooling, AsGiven: true, Intercept: learn.WithIntercept}},
	} {
		t.Run(name, func(t *testing.T) {
			c.rows, c.cols, c.vectors, c.noise, c.Prior = 70, 80, 4, 0.01, c.signal
			d, _ := c.draw(1)
			for k, got := range c.solve(t, c.Request, d) {
				own := copied(d)
				own.Measurements = c.layout().Vector(d.Measurements, k)
				c.Nodes = own.Split(c.Len())
				want := must(learn.Recover(t.Context(), c.Request))
				if !floats.EqualApprox(got.Estimate, want.Estimate, 1e-9) || !floats.EqualApprox(got.Variance, want.Variance, 1e-9) || !slices.Equal(got.Concerns, want.Concerns) {
					t.Errorf("vector %d is %g from its own run, with the concerns %v against %v", k, floats.Distance(got.Estimate, want.Estimate, 2), got.Concerns, want.Concerns)
				}
				fitted := want.Intercept != nil
				if c.offset != nil && k == 1 && !fitted {
					t.Error("the case fits no intercept, so it does not test one")
				}
				if (got.Intercept != nil) != fitted || fitted && math.Abs(real(got.Intercept.Value-want.Intercept.Value)) > 1e-9 {
					t.Errorf("vector %d has the intercept %v, and its own run %v", k, got.Intercept, want.Intercept)
				}
			}
		})
	}
}

func TestOneVectorFailsAlone(t *testing.T) {
	s := scene{signal: must(prior.BernoulliGaussian(0.1)), rows: 50, cols: 80, vectors: 3, noise: 0.01}
	d, _ := s.draw(1)
	s.layout().Insert(d.Measurements, make([]float64, s.rows), 0)
	outcomes := must(must(learn.NewBlock(learn.Request{Nodes: []learn.Data{d}, Plan: pooling}, s.vectors)).Run(t.Context(), 2))
	if outcomes[0].Err == nil || outcomes[1].Err != nil || !outcomes[2].Converged {
		t.Errorf("only the vector of zeros should fail: %+v", outcomes)
	}
}

func TestJointRecovery(t *testing.T) {
	bg := must(prior.BernoulliGaussian(0.1))
	circular, both := must(prior.Circular(bg)), learn.Unknowns{Prior: true, Noise: true}
	for name, c := range map[string]struct {
		scene
		unknown learn.Unknowns
	}{
		// One vector alone cannot be recovered from so few rows.
		"stated":                            {scene: scene{signal: circular, rows: 40, vectors: 8}},
		"learned":                           {scene: scene{signal: circular, rows: 40, vectors: 8}, unknown: both},
		"as many vectors as there are rows": {scene: scene{signal: bg, rows: 40, vectors: 40}, unknown: both},
		"uneven, with a mean and an offset": {unknown: both, scene: scene{
			signal: bg, rows: 50, vectors: 6, entry: func(j int, a float64) float64 { return (a + 0.3) * float64(1+j%3) }, offset: func(k int) float64 { return float64(9 * k) }}},
		"magnitudes": {scene: scene{signal: bg, rows: 600, vectors: 2, channel: channel.Abs()}},
	} {
		t.Run(name, func(t *testing.T) {
			c.signal, c.cols, c.noise = must(prior.Joint(c.signal, c.vectors)), 200, 1e-3
			d, x := c.draw(2)
			results := c.solve(t, learn.Request{Plan: pooling, Prior: c.signal, Unknown: c.unknown}, d)
			estimate := c.layout().Join(func(k int) []float64 { return results[k].Estimate })
			if c.channel != nil {
				c.layout().Align(x, estimate)
			}
			squares, variances := math.Pow(floats.Distance(estimate, x, 2), 2), 0.0
			for k, result := range results {
				variances += floats.Sum(result.Variance)
				if c.offset != nil && (result.Intercept == nil || math.Abs(real(result.Intercept.Value)-c.offset(k)) > 0.1) {
					t.Errorf("vector %d has the intercept %v", k, result.Intercept)
				}
			}
			if !results[0].Fits() || squares > 1e-3*floats.Dot(x, x) || math.Abs(math.Log(squares/variances)) > 0.7 {
				t.Errorf("the squared error is %g, the variances sum to %g, and the concerns are %v", squares, variances, results[0].Concerns)
			}
			support := must(learn.FindSupport(0, results...))
			for j, row := range slices.Collect(slices.Chunk(x, c.signal.RowLength())) {
				if active := row[0] != 0; support.Detected[j] != active || (support.Probability(j) > 0.5) != active {
					t.Errorf("row %d has the log odds %g, and is %v", j, support.LogOdds[j], row)
				}
			}
		})
	}
}

// Bits whose |LLR| is near a must be wrong at about the rate 1/(1 + eᵃ).
func TestLLRsAreCalibrated(t *testing.T) {
	s := scene{signal: must(prior.QAM(16)), rows: 128, cols: 64, vectors: 150, noise: 0.08}
	d, x := s.draw(1)
	labelling := must(s.signal.Labelling())
	const bins, width = 4, 1.5
	var wrong, expected [bins]float64
	sent := make([]float64, labelling.Bits())
	for k, result := range s.solve(t, learn.Request{Plan: pooling, Prior: s.signal}, d) {
		for j, ratios := range slices.Collect(slices.Chunk(must(result.LLRs()), len(sent))) {
			labelling.LLRs(sent, field.At(x, 2*(j*s.vectors+k), 2), 1e3)
			for bit, ratio := range ratios {
				bin := min(int(math.Abs(ratio)/width), bins-1)
				expected[bin] += 1 / (1 + math.Exp(math.Abs(ratio)))
				if ratio*sent[bit] < 0 {
					wrong[bin]++
				}
			}
		}
	}
	for bin := range bins {
		if expected[bin] < 10 || math.Abs(wrong[bin]-expected[bin]) > 4*math.Sqrt(expected[bin]) {
			t.Errorf("from |LLR| = %g, %g bits are wrong, and %.1f should be", float64(bin)*width, wrong[bin], expected[bin])
		}
	}
}
