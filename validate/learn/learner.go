package learn

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
)

// Unknowns says what is to be learned.
type Unknowns struct {
	// Prior is learned as a spike at zero and a mixture of Gaussians, with means if
	// the signal is real and alone. The problem's own then gives only the field and the number of vectors.
	Prior bool
	// Noise is each node's variance.
	Noise bool
}

// Prepare returns the problem with a gamp.Learner, and with first guesses from the
// data in place of what is unknown. Its algorithm must be settled.
func Prepare(p gamp.Problem, unknown Unknowns) (gamp.Problem, error) {
	if err := p.Check(); err != nil {
		return p, err
	}
	p.Nodes = slices.Clone(p.Nodes)
	rows, n := 0, 0
	for _, node := range p.Nodes {
		_, n = node.Matrix.Dims()
		rows += len(node.Measurements)
	}
	l := &learner{unknown: unknown, scales: p.Scales, nodes: make([]nodeLearner, len(p.Nodes))}
	l.arrival = p.Arrival()
	l.shared = l.arrival == 1 && p.Protocol.SumsPrecisions()
	if unknown.Prior {
		power, err := SignalPower(p)
		if err != nil {
			return p, err
		}
		l.first = firstFits(power, min(firstShare*float64(rows)/float64(n), mostFirstShare), p.Prior.RowLength() > 1)
		p.Denoiser = nil
		p.Prior, err = priorLike(p.Prior, l.first[0].components)
		if err != nil {
			return p, fmt.Errorf("the data suggest a signal of mean square %.3g: %w", power, err)
		}
	}
	for i := range p.Nodes {
		node := &p.Nodes[i]
		l.nodes[i].power = productPower(&p, *node)
		l.nodes[i].rows = float64(len(node.Measurements))
		switch {
		case unknown.Noise && unknown.Prior && len(p.Nodes) == 1 && flat(*node):
			node.NoiseVariance = firstNoise * typicalPower(&p, *node)
		case unknown.Noise:
			node.NoiseVariance = firstLearnedNoise * typicalPower(&p, *node)
		}
	}
	l.problem = p
	p.Learner = l
	return p, nil
}

const (
	// firstShare times δ is the first guess at the share of non-zero entries, up to mostFirstShare.
	firstShare, mostFirstShare = 1.0 / 3, 0.5
	// fitSteps is the number of steps of expectation-maximization in an iteration.
	fitSteps = 4
	// selectionIterations is how long one node takes, without damping, to select the best family of priors.
	selectionIterations = 20
	// decisiveScore is the penalized log likelihood by which another family must be better to be selected. Without it the choice would oscillate.
	decisiveScore = 1
)

// A learner is the gamp.Learner of [Prepare]. It keeps a state for each node, since a node learns only from what has reached it.
type learner struct {
	unknown      Unknowns
	scales       []float64
	problem      gamp.Problem // with the first guesses
	arrival      int          // the iterations for every message to arrive
	selectionEnd int          // the iteration after which only the selected family of priors is fitted
	// shared is set if all the nodes have the same input. They would all learn the same prior, so only the first does.
	shared bool
	latest *prior.Prior // the one that was learned last
	first  []fit
	nodes  []nodeLearner
	// pooled is from the nodes with few rows, at the iteration pooledAt.
	pooled   noiseEvidence
	pooledAt int
}

type nodeLearner struct {
	power float64 // of z
	rows  float64

	t        int
	evidence noiseEvidence
	settled  bool  // whether its noise has settled
	fits     []fit // the best is first
}

func (l *learner) Restart(damping float64) {
	l.selectionEnd = int(selectionIterations/damping) * l.arrival
	l.pooledAt = 0
	for i := range l.nodes {
		node := &l.nodes[i]
		node.t, node.settled = 0, false
		node.fits = slices.Clone(l.first)
		for k := range node.fits {
			node.fits[k].components = slices.Clone(l.first[k].components)
		}
	}
}

var errNoFit = errors.New("no prior fits the input")

func (l *learner) Prior(i int, input []float64, noise float64) (*prior.Prior, error) {
	node := &l.nodes[i]
	node.t++
	// Where messages are long under way, the input changes little in an iteration.
	stride := max(l.arrival/2, 1)
	due := (node.t-1)%stride == 0
	if !l.unknown.Prior || !due {
		return nil, nil
	}
	if l.shared && i > 0 {
		return l.latest, nil
	}
	s := sample{input: input, scales: l.scales, noise: noise}.in(&l.problem)
	for k := range node.fits {
		for range fitSteps {
			node.fits[k].step(s)
		}
	}
	for k := range node.fits {
		if node.fits[k].score(s.len()) > node.fits[0].score(s.len())+decisiveScore {
			node.fits[0], node.fits[k] = node.fits[k], node.fits[0]
		}
	}
	if node.t > l.selectionEnd {
		node.fits = node.fits[:1]
	}
	learned, err := priorLike(l.problem.Prior, node.fits[0].components)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", gamp.ErrDiverged, errNoFit)
	}
	l.latest = learned
	return learned, nil
}
