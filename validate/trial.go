package validate

import (
	"encoding/binary"
	"fmt"
)

// A Trial is what was measured in one run. It can be stored, and added to a
// [Summary] of the same experiment later or elsewhere.
type Trial struct {
	// diverged is the first iteration that the run did not complete, or one
	// past the last. From there on the values repeat the last ones measured.
	diverged int
	values   []float64
}

// wordBytes is the size of a float64, and of every word of a stored trial.
const wordBytes = 8

// MarshalBinary encodes the trial as little-endian 64-bit words.
func (t Trial) MarshalBinary() ([]byte, error) {
	data := binary.LittleEndian.AppendUint64(nil, uint64(t.diverged))
	return binary.Append(data, binary.LittleEndian, t.values)
}

// UnmarshalBinary decodes what MarshalBinary wrote.
func (t *Trial) UnmarshalBinary(data []byte) error {
	if len(data) < wordBytes || len(data)%wordBytes != 0 {
		return fmt.Errorf("%d bytes are not a trial", len(data))
	}
	t.diverged = int(binary.LittleEndian.Uint64(data))
	t.values = make([]float64, len(data)/wordBytes-1)
	_, err := binary.Decode(data[wordBytes:], binary.LittleEndian, t.values)
	return err
}

// What is measured at each node and iteration.
const (
	squaredError  = iota
	innerVariance // of r − Gain·x
	innerKurtosis
	outerVariance // of z̃ − z
	outerKurtosis
	measures
)

// What is measured at each node for each τ ≤ t, if covariances are wanted.
const (
	noiseProduct = iota
	errorProduct
	products
)

// What is counted at each node and iteration, if error rates are wanted: two of each.
const (
	firstErrors  = 0
	firstChances = 2
	counts       = 4
)

// A layout places the values of a trial: all the measures, all the products, and all the counts.
// With unequal gains, each group's squared error and counts follow. Last come any scores, and
// the residual of a minimizer's optimality conditions, and then the bytes that crossed links of few bits.
type layout struct {
	nodes, states int
	// groups is 0 if the gains are even.
	groups                              int
	covariance, errors, scores, traffic bool
}

func (p *plan) layout() layout {
	y := layout{nodes: p.Model.Len(), states: p.Iterations + 1, covariance: p.Covariance, errors: p.Errors, scores: p.scores(), traffic: p.Model.Quantizes()}
	if !p.Model.Groups.Even() {
		y.groups = p.Model.Groups.Groups()
	}
	return y
}

func (y layout) state(t, l int) int { return (t*y.nodes + l) * measures }

func (y layout) pair(tau, t, l int) int {
	earlierPairs := t*(t+1)/2 + tau
	return y.state(y.states, 0) + (earlierPairs*y.nodes+l)*products
}

func (y layout) count(t, l int) int {
	first := y.state(y.states, 0)
	if y.covariance {
		first = y.pair(0, y.states, 0)
	}
	return first + (t*y.nodes+l)*counts
}

// groupSize is the number of values of a group at a node and an iteration.
func (y layout) groupSize() int {
	if y.errors {
		return 1 + counts
	}
	return 1
}

// group returns the place of a group's squared error. Its counts follow.
func (y layout) group(t, l, c int) int {
	first := y.count(0, 0)
	if y.errors {
		first = y.count(y.states, 0)
	}
	return first + ((t*y.nodes+l)*y.groups+c)*y.groupSize()
}

func (y layout) score(t, l int) int { return y.group(y.states, 0, 0) + (t*y.nodes+l)*scoreCount }

func (y layout) residual() int { return y.score(y.states, 0) }

func (y layout) size() int {
	if y.traffic {
		return y.sent() + trafficCounts
	}
	return y.sent()
}

func (y layout) sent() int {
	if y.scores {
		return y.residual() + 1
	}
	return y.score(0, 0)
}
