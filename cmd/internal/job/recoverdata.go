package job

import (
	"errors"
	"fmt"
	"iter"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

// A Block is a matrix with its measurements. It belongs to one node, or is split over them all.
// The measurements have a column for each vector.
type Block struct{ Matrix, Measurements arrayfile.Array }

// A Share is the rows of a block that one node holds. Block and First count from 0.
type Share struct {
	Block, First, Rows int
	// Whole is set if they are all of the block's rows.
	Whole bool
}

// A RecoverMemoryError means that a recovery would not fit in the memory.
type RecoverMemoryError struct {
	Nodes           int
	Need, Available float64 // bytes
}

func (e *RecoverMemoryError) Error() string {
	return fmt.Sprintf("the recovery needs %.3g GiB, and %.3g GiB is available", e.Need/GiB, e.Available/GiB)
}

// A TooFewRowsError means that some node would get no row of a block.
type TooFewRowsError struct{ Rows, Nodes int }

func (e *TooFewRowsError) Error() string {
	return fmt.Sprintf("its %d rows cannot be split over %d nodes", e.Rows, e.Nodes)
}

// A MeasurementError is about a value that its node's channel cannot give. Block and Row count from 0.
type MeasurementError struct {
	Block, Row int
	// Vector counts from 1, and is 0 if there is only one.
	Vector int
	Err    error
}

func (e *MeasurementError) Error() string {
	if e.Vector > 0 {
		return fmt.Sprintf("value %d of vector %d: %v", e.Row+1, e.Vector, e.Err)
	}
	return fmt.Sprintf("value %d: %v", e.Row+1, e.Err)
}

func (e *MeasurementError) Unwrap() error { return e.Err }

// A MatrixError is about one node's rows.
type MatrixError struct {
	Share
	Err error
}

func (e *MatrixError) Error() string { return e.Err.Error() }

func (e *MatrixError) Unwrap() error { return e.Err }

// deal gives the blocks' rows to the nodes, and makes the solver. It empties the blocks, so that their memory can be freed.
func (r *Recover) deal(blocks []Block) (err error) {
	request, nodes := r.problem, r.problem.Len()
	need := r.bytes(blocks)
	if r.IsBlock() {
		need = r.fitBlock(blocks)
	}
	if need > r.memory {
		return &RecoverMemoryError{Nodes: nodes, Need: need, Available: r.memory}
	}
	for i, block := range blocks {
		data, err := r.split(i, block, nodes/len(blocks))
		if err != nil {
			return err
		}
		request.Nodes = append(request.Nodes, data...)
		blocks[i] = Block{}
	}
	if r.IsBlock() {
		r.block, err = learn.NewBlock(request, r.vectors)
	} else {
		r.solver, err = learn.NewSolver(request)
	}
	var atNode *learn.NodeError
	if errors.As(err, &atNode) {
		return &MatrixError{Share: r.shares[atNode.Node], Err: atNode.Err}
	}
	return err
}

// split deals the rows of the block with the given index to the next so many nodes, in the precision of its file.
func (r *Recover) split(index int, b Block, count int) ([]learn.Data, error) {
	if b.Matrix.Rows < count {
		return nil, &TooFewRowsError{Rows: b.Matrix.Rows, Nodes: count}
	}
	if r.problem.Prior.Complex() {
		b = Block{asComplex(b.Matrix), asComplex(b.Measurements)}
	}
	whole := learn.Data{Rows: b.Matrix.Rows, Cols: b.Matrix.Cols, Matrix: b.Matrix.Data, Measurements: b.Measurements.Data, Precision: sensing.Double}
	if b.Matrix.Single {
		whole.Precision = sensing.Single
	}
	nodes, first := whole.Split(count), 0
	if r.antennas != nil {
		rows, total := make([]int, count), 0
		for k := range rows {
			rows[k] = r.antennas[(len(r.shares)+k)%len(r.antennas)]
			total += rows[k]
		}
		if total != whole.Rows {
			return nil, &MatrixError{Share: Share{Block: index, Rows: whole.Rows, Whole: true}, Err: fmt.Errorf("it has %d rows, where the nodes have %d antennas", whole.Rows, total)}
		}
		nodes = whole.SplitInto(rows)
	}
	for k := range nodes {
		data, stated := &nodes[k], r.model.Node(len(r.shares))
		data.Channel, data.NoiseVariance = stated.Channel, stated.BelievedNoise()
		values := learn.Data{Rows: data.Rows * r.vectors, Measurements: data.Measurements, Channel: data.Channel}
		if at, err := values.Impossible(r.problem.Prior); err != nil {
			impossible := &MeasurementError{Block: index, Row: first + at/r.vectors, Err: err}
			if r.IsBlock() {
				impossible.Vector = at%r.vectors + 1
			}
			return nil, impossible
		}
		r.shares = append(r.shares, Share{Block: index, First: first, Rows: data.Rows, Whole: count == 1})
		first += data.Rows
	}
	return nodes, nil
}

// Unsuited yields each node's rows that do not suit the algorithm, with the reasons. Under Auto it yields
// none, since the matrices have been changed by then and the result says whether they suited it.
func (r *Recover) Unsuited() iter.Seq2[Share, []string] {
	return func(yield func(Share, []string) bool) {
		if !r.problem.AsGiven {
			return
		}
		for l, share := range r.shares {
			if reasons := r.conditioned().Unsuited(l); reasons != nil && !yield(share, reasons) {
				return
			}
		}
	}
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
func (r *Recover) bytes(blocks []Block) (most float64) {
	for _, a := range algorithm.Candidates(r.problem.Algorithm, r.problem.Plan) {
		most = max(most, r.bytesUnder(a, blocks))
	}
	return most
}

// bytesUnder returns the most memory that an algorithm takes: while the matrices are dealt to nodes, or afterwards.
func (r *Recover) bytesUnder(a algorithm.Algorithm, blocks []Block) float64 {
	const single, double = 4, 8
	plan, parts := r.problem.Plan, r.model.Parts()
	shares, cols := plan.Len()/len(blocks), parts*blocks[0].Matrix.Cols
	var asRead, asKept float64
	rows := 0
	for _, b := range blocks {
		own := parts * b.Matrix.Rows
		numbers := float64(b.Matrix.Rows) * float64(cols)
		asRead += double * numbers
		if b.Matrix.Single {
			asRead += single * numbers
			asKept += single * numbers
		}
		if !b.Matrix.Single || !r.problem.AsGiven {
			asKept += double * numbers
		}
		asKept += a.PrepareBytes(shares, own, cols, parts)
		rows += own
	}
	columnNorms := double * float64(plan.Len()) * float64(cols/parts)
	return max(asRead, asKept+runBytes(a, plan, rows, cols, r.problem.Limit)+columnNorms)
}

// runBytes returns the memory of one run beyond its matrices, with arguments as in gamp.Bytes.
func runBytes(a algorithm.Algorithm, plan network.Plan, rows, cols, limit int) float64 {
	recovering := gamp.RecoverBytes(plan, rows, cols, limit) - gamp.Bytes(plan, rows, cols, limit)
	return a.Bytes(plan, rows, cols, limit) + recovering
}
