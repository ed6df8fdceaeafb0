package job

import (
	"errors"
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

// A dataPair is a matrix with its measurements, and the files that they are from.
type dataPair struct {
	matrixPath, vectorPath string
	matrix, y              arrayfile.Array
}

// readPairs reads every matrix with its measurements, and makes the field complex if one is.
func (r *Request) readPairs() ([]dataPair, error) {
	s := r.Settings
	pairs := make([]dataPair, len(s.Matrix.Values))
	memory := r.memory()
	for i := range pairs {
		p := &pairs[i]
		p.matrixPath, p.vectorPath = s.Matrix.Values[i], s.Measurements.Values[i]
		if err := r.readPair(p, memory); err != nil {
			return nil, err
		}
		if p.matrix.Cols != pairs[0].matrix.Cols {
			return nil, fmt.Errorf("%s has %d columns, but %s has %d; all nodes must measure one signal", p.matrixPath, p.matrix.Cols, pairs[0].matrixPath, pairs[0].matrix.Cols)
		}
		memory -= wordBytes * float64(len(p.matrix.Data))
	}
	return pairs, nil
}

// deal gives the pairs' rows to the nodes, within the memory.
func (r *Recover) deal(pairs []dataPair) error {
	s, nodes := r.request.Settings, r.problem.Len()
	if len(pairs) > 1 && len(pairs) != nodes {
		return s.Network.Info().Errorf("that is %s, but there are %d of --matrix; give one pair of files for every node, or one to split", words.Count(nodes, "node"), len(pairs))
	}
	if need, memory := r.bytes(pairs), r.request.memory(); need > memory {
		return fmt.Errorf("--matrix %s: recovering from it on %s needs %.3g GiB, and %.3g GiB is available; use fewer nodes, or raise --memory",
			pairs[0].matrixPath, words.Count(nodes, "node"), need/GiB, memory/GiB)
	}
	request := r.problem
	var names []string // of each node's rows
	for i, pair := range pairs {
		if r.problem.Prior.Complex() {
			pair.matrix, pair.y = asComplex(pair.matrix), asComplex(pair.y)
		}
		shares, shareNames, err := r.split(pair, len(names), nodes/len(pairs))
		if err != nil {
			return err
		}
		request.Nodes, names = append(request.Nodes, shares...), append(names, shareNames...)
		pairs[i] = dataPair{}
	}
	return r.makeSolver(request, names)
}

// makeSolver checks the data, and warns of any matrix that does not suit the algorithm as it is.
func (r *Recover) makeSolver(request learn.Request, names []string) (err error) {
	s := r.request.Settings
	r.solver, err = learn.NewSolver(request)
	var atNode *learn.NodeError
	if errors.As(err, &atNode) {
		return fmt.Errorf("--matrix %s: %w", names[atNode.Node], atNode.Err)
	}
	if err != nil {
		return s.Matrix.Info().Errorf("%w", err)
	}
	for l, name := range names {
		if doubts := r.solver.Unsuited(l); doubts != nil && request.AsGiven {
			s.Warnf("warning: %s is far from zero-mean i.i.d.: %s. The algorithm may diverge, and the predicted error may be wrong; --algorithm vamp takes any spectrum, and --auto uneven columns too.",
				name, strings.Join(doubts, "; "))
		}
	}
	return nil
}

// asComplex gives a real array imaginary parts of 0.
func asComplex(a arrayfile.Array) arrayfile.Array {
	if a.Complex {
		return a
	}
	data := make([]float64, 2*len(a.Data))
	for i, x := range a.Data {
		data[2*i] = x
	}
	a.Data, a.Complex = data, true
	return a
}

// bytes returns the most memory that the run takes, under any algorithm that may be chosen.
func (r *Recover) bytes(pairs []dataPair) (most float64) {
	for _, a := range algorithm.Candidates(r.problem.Algorithm, r.problem.Plan) {
		most = max(most, r.bytesUnder(a, pairs))
	}
	return most
}

// bytesUnder returns the most memory that an algorithm takes: while the matrices are dealt to nodes, or afterwards.
func (r *Recover) bytesUnder(a algorithm.Algorithm, pairs []dataPair) float64 {
	const single, double = 4, 8
	plan, parts := r.problem.Plan, r.setup.Model.Parts()
	shares, cols := plan.Len()/len(pairs), parts*pairs[0].matrix.Cols
	var asRead, asKept float64
	rows := 0
	for _, p := range pairs {
		own := parts * p.matrix.Rows
		numbers := float64(p.matrix.Rows) * float64(cols)
		asRead += double * numbers
		if p.matrix.Single {
			asRead += single * numbers
			asKept += single * numbers
		}
		if !p.matrix.Single || !r.problem.AsGiven {
			asKept += double * numbers
		}
		asKept += a.PrepareBytes(shares, own, cols, parts)
		rows += own
	}
	limit := r.problem.Limit
	recovering := gamp.RecoverBytes(plan, rows, cols, limit) - gamp.Bytes(plan, rows, cols, limit)
	columnNorms := double * float64(plan.Len()) * float64(cols/parts)
	return max(asRead, asKept+a.Bytes(plan, rows, cols, limit)+recovering+columnNorms)
}

func (r *Request) readPair(p *dataPair, memory float64) (err error) {
	p.matrix, err = arrayfile.ReadMatrixWithin(p.matrixPath, memory)
	var tooLarge *input.MemoryError
	if errors.As(err, &tooLarge) {
		return fmt.Errorf("--matrix: %w; raise --memory if the machine has more", err)
	}
	if err != nil {
		return fmt.Errorf("--matrix: %w", err)
	}
	p.y, err = arrayfile.ReadVectorWithin(p.vectorPath, p.matrix.Rows, memory-p.matrix.Bytes())
	if err != nil {
		return fmt.Errorf("--measurements: %w", err)
	}
	s := r.Settings
	if p.matrix.Complex {
		err = s.ImplyComplex(p.matrixPath)
	} else if p.y.Complex {
		err = s.ImplyComplex(p.vectorPath)
	}
	if err != nil {
		return err
	}
	s.Inputs = append(s.Inputs, p.matrixPath, p.vectorPath)
	s.Warnings = append(s.Warnings, p.matrix.Notes...)
	s.Warnings = append(s.Warnings, p.y.Notes...)
	switch p.y.Rows {
	case p.matrix.Rows:
		return nil
	case p.matrix.Cols:
		return fmt.Errorf("%s is %d × %d, but %s has %d values; a measurement is a row, so transpose the matrix",
			p.matrixPath, p.matrix.Rows, p.matrix.Cols, p.vectorPath, p.y.Rows)
	}
	return fmt.Errorf("%s has %d rows, but %s has %d values; give one measurement a row, and check that neither file is cut short",
		p.matrixPath, p.matrix.Rows, p.vectorPath, p.y.Rows)
}

// split deals a pair's rows to so many nodes from the first on, in the precision of its file. It also names each share.
func (r *Recover) split(p dataPair, first, count int) (shares []learn.Data, names []string, err error) {
	if p.matrix.Rows < count {
		return nil, nil, fmt.Errorf("--matrix %s: its %d rows cannot be split over %d nodes; use a smaller --network", p.matrixPath, p.matrix.Rows, count)
	}
	precision := sensing.Double
	if p.matrix.Single {
		precision = sensing.Single
	}
	whole := learn.Data{Rows: p.matrix.Rows, Cols: p.matrix.Cols, Matrix: p.matrix.Data, Measurements: p.y.Data, Precision: precision}
	shares = whole.Split(count)
	from := 0
	for k := range shares {
		data, stated := &shares[k], r.setup.Model.Node(first+k)
		data.Channel, data.NoiseVariance = stated.Channel, stated.BelievedNoise()
		if row, err := data.Impossible(r.problem.Prior); err != nil {
			return nil, nil, fmt.Errorf("--measurements %s: value %d: %w; check --channel", p.vectorPath, from+row+1, err)
		}
		names = append(names, p.describeRows(from, data.Rows))
		from += data.Rows
	}
	return shares, names, nil
}

func (p *dataPair) describeRows(from, count int) string {
	if count == p.matrix.Rows {
		return p.matrixPath
	}
	return fmt.Sprintf("%s (rows %d to %d)", p.matrixPath, from+1, from+count)
}
