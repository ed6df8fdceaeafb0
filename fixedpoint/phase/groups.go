package phase

import (
	"cmp"
	"context"

	"example.com/dgamp/fixedpoint"
)

// solved is a worker's last model, for the cells of its other groups.
type solved struct {
	known            bool
	model            int
	whole            Cell
	reached, optimal fixedpoint.Point
}

// solveGroup returns the cell of one group, at the node where that group's MSE is the largest.
func (w *worker) solveGroup(ctx context.Context, s *Sweep, i int) Cell {
	model, group := s.Group(i)
	last := &w.last
	if !last.known || last.model != model {
		*last = solved{known: true, model: model}
		last.whole.Err = s.Model(ctx, i, &w.model)
		if last.whole.Err == nil {
			last.whole = solve(ctx, &w.solver, w.model, s, s.target(i), last)
		}
	}
	cell := last.whole
	if cell.Phase != Unknown {
		cell.MMSE = last.optimal.Group(0, group).MSE
	}
	if !cell.Converged {
		return cell
	}
	place := last.reached.Group(last.reached.WorstNodeFor(group), group)
	cell.MSE = place.MSE
	if cell.Rated {
		detector, err := w.model.Prior.Detector()
		if err == nil {
			cell.Rates, err = detector.Rates(place.SNR)
		}
		cell.Rated, cell.Err = err == nil, cmp.Or(cell.Err, err)
	}
	return cell
}
