package network

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// sumTolerance is how far from 1 a column may sum, as entries that were written
	// to six digits do. The node then keeps whatever the others leave.
	sumTolerance = 1e-5
	// leastGap is how far below 1 every eigenvalue but the first must be.
	leastGap = 1e-9
	// maxSignedNodes is the most for which the eigenvalues take seconds.
	maxSignedNodes = 400
)

// Matrices returns the mixing that uses the given matrices W[to, from] in turn,
// one a consensus step. Their columns must sum to 1, and together they must
// bring every node's vector to a multiple of the sum of all.
func Matrices(stack ...mat.Matrix) (*Mixing, error) {
	if len(stack) == 0 {
		return nil, errors.New("there is no mixing matrix")
	}
	nodes, _ := stack[0].Dims()
	m := &Mixing{}
	for i, w := range stack {
		step, err := stepOfMatrix(w, nodes)
		if err != nil && len(stack) > 1 {
			return nil, fmt.Errorf("matrix %d: %w", i+1, err)
		}
		if err != nil {
			return nil, err
		}
		m.steps = append(m.steps, step)
	}
	var err error
	m.graph, err = impliedGraph(nodes, m.steps)
	var apart *DisconnectedError
	if errors.As(err, &apart) {
		return nil, fmt.Errorf("it cannot mix: no share leads from node %d to node %d, even through others", apart.From+1, apart.Node+1)
	}
	if err != nil {
		return nil, err
	}
	check := checkPositive
	if hasNegativeShare(m.steps) {
		check = checkSigned
	}
	if err := check(m.steps); err != nil {
		return nil, fmt.Errorf("it cannot mix: %w", err)
	}
	return m, nil
}

func stepOfMatrix(w mat.Matrix, nodes int) (Step, error) {
	if rows, columns := w.Dims(); rows != nodes || columns != nodes {
		return Step{}, fmt.Errorf("it is %d × %d; a mixing matrix is square, with a row and a column for each node", rows, columns)
	}
	if column, sum := worstColumn(w); !(math.Abs(sum-1) <= sumTolerance) {
		hint := "W[to, from] is the share that one node passes to another"
		if _, rowSum := worstColumn(w.T()); math.Abs(rowSum-1) <= sumTolerance {
			hint = "its rows do, so give its transpose, W[to, from]"
		}
		return Step{}, fmt.Errorf("column %d sums to %.8g, and every column must sum to 1; %s", column+1, sum, hint)
	}
	step := Step{Kept: make([]float64, nodes)}
	for from := range nodes {
		for to := range nodes {
			if share := w.At(to, from); to != from && share != 0 {
				step.Links = append(step.Links, Link{From: from, To: to, Share: share})
			}
		}
	}
	step.keepTheRest()
	for l := range nodes {
		if w.At(l, l) == 0 { // rounding must not pass for a share that is kept
			step.Kept[l] = 0
		}
	}
	step.rescaleWhereNothingIsKept()
	return step, nil
}

// rescaleWhereNothingIsKept makes those columns sum to 1 too.
func (s Step) rescaleWhereNothingIsKept() {
	sent := make([]float64, len(s.Kept))
	for _, link := range s.Links {
		sent[link.From] += link.Share
	}
	for i, link := range s.Links {
		if s.Kept[link.From] == 0 && math.Abs(sent[link.From]-1) > float64(len(sent))*0x1p-52 {
			s.Links[i].Share /= sent[link.From]
		}
	}
}

// worstColumn returns the one whose sum is farthest from 1, or is not a number.
func worstColumn(w mat.Matrix) (worst int, worstSum float64) {
	rows, columns := w.Dims()
	worstSum = 1
	for column := range columns {
		sum := 0.0
		for row := range rows {
			sum += w.At(row, column)
		}
		if math.IsNaN(sum) {
			return column, sum
		}
		if math.Abs(sum-1) > math.Abs(worstSum-1) {
			worst, worstSum = column, sum
		}
	}
	return worst, worstSum
}

// impliedGraph returns the links that any step uses. It is directed only if one has no way back.
func impliedGraph(nodes int, steps []Step) (*Graph, error) {
	var arcs []Edge
	for _, step := range steps {
		for _, link := range step.Links {
			arcs = append(arcs, Edge{link.From, link.To})
		}
	}
	slices.SortFunc(arcs, compareEdges)
	g, err := NewDirected(nodes, slices.Compact(arcs))
	if err == nil && !g.OneWay() {
		g.directed = nil
	}
	return g, err
}

func hasNegativeShare(steps []Step) bool {
	return slices.ContainsFunc(steps, func(s Step) bool {
		return slices.Min(s.Kept) < 0 || slices.ContainsFunc(s.Links, func(link Link) bool { return link.Share < 0 })
	})
}

// checkPositive asks that some power of the steps' product has no zero entry. By
// Wielandt's bound, if any has none, then those from L² on have none.
func checkPositive(steps []Step) error {
	nodes := len(steps[0].Kept)
	// Bit k of heard[l] is set if node l holds some of node k's vector.
	heard := make([]big.Int, nodes)
	for l := range heard {
		heard[l].SetBit(&heard[l], l, 1)
	}
	for _, step := range steps {
		next := make([]big.Int, nodes)
		for l, kept := range step.Kept {
			if kept != 0 {
				next[l].Set(&heard[l])
			}
		}
		for _, link := range step.Links {
			next[link.To].Or(&next[link.To], &heard[link.From])
		}
		heard = next
	}
	for power := 1; power < nodes*nodes; power *= 2 {
		heard = squarePattern(heard)
	}
	for l := range heard {
		for k := range nodes {
			if heard[l].Bit(k) == 0 {
				return fmt.Errorf("the vectors go round without blending, so node %d never holds a lasting share of node %d's; let the nodes keep a share, on the diagonal", l+1, k+1)
			}
		}
	}
	return nil
}

func squarePattern(pattern []big.Int) []big.Int {
	square := make([]big.Int, len(pattern))
	for l := range pattern {
		for k := range pattern {
			if pattern[l].Bit(k) == 1 {
				square[l].Or(&square[l], &pattern[k])
			}
		}
	}
	return square
}

// checkSigned asks that the steps' product has one eigenvalue of 1, whose vector
// has no zero entry, and that the others are smaller.
func checkSigned(steps []Step) error {
	nodes := len(steps[0].Kept)
	if nodes > maxSignedNodes {
		return fmt.Errorf("with negative shares, that can be checked for %d nodes at most", maxSignedNodes)
	}
	var eigen mat.Eigen
	if !eigen.Factorize(product(steps), mat.EigenRight) {
		return errors.New("its eigenvalues did not converge")
	}
	values := eigen.Values(nil)
	first := 0
	for i, value := range values {
		if cmplx.Abs(value-1) < cmplx.Abs(values[first]-1) {
			first = i
		}
	}
	for i, value := range values {
		if i != first && cmplx.Abs(value) > 1-leastGap {
			return fmt.Errorf("beside the eigenvalue 1 it has one of size %.6g, so differences between nodes do not die out", cmplx.Abs(value))
		}
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	for l := range nodes {
		if cmplx.Abs(vectors.At(l, first)) < leastGap {
			return fmt.Errorf("node %d ends with no share of the sum", l+1)
		}
	}
	return nil
}

// product returns the matrix of all the steps, taken in order.
func product(steps []Step) *mat.Dense {
	nodes := len(steps[0].Kept)
	rowsOf := func(m *mat.Dense) (rows [][]float64) {
		for l := range nodes {
			rows = append(rows, m.RawRowView(l))
		}
		return rows
	}
	result, next := mat.NewDense(nodes, nodes, nil), mat.NewDense(nodes, nodes, nil)
	for l := range nodes {
		result.Set(l, l, 1)
	}
	for _, step := range steps {
		step.Apply(rowsOf(next), rowsOf(result))
		result, next = next, result
	}
	return result
}
