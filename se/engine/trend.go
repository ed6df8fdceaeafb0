package engine

import "math"

// This file describes the end of a trajectory that may not have converged.

// KeepsSwinging reports whether, in the last quarter of a trajectory, the worst
// MSE goes to and fro within the range of the quarter before, and no less than then.
// period is the number of iterations in a round.
func (t *Trajectory) KeepsSwinging(period int) bool {
	const (
		leastTravel = 1e-6 // in log MSE, far above the integrals' error
		keptShare   = 0.8  // of the earlier quarter's travel
	)
	// travel is the length of the path of the log MSE, less the net distance.
	travel := func(from, to int) (wasted, net float64) {
		for round := from; round < to; round++ {
			step := math.Log(WorstMSE(t.States[(round+1)*period]) / WorstMSE(t.States[round*period]))
			wasted += math.Abs(step)
			net += step
		}
		return wasted - math.Abs(net), math.Abs(net)
	}
	quarter := t.Iterations() / period / 4
	earlier, _ := travel(2*quarter, 3*quarter)
	later, net := travel(3*quarter, 4*quarter)
	return later > leastTravel && later > net && later > keptShare*earlier
}

// Creeps reports whether the worst MSE has turned round, and has risen ever more
// slowly through the second half of a long run. A stall can be neared as slowly as 1/t.
func (t *Trajectory) Creeps() bool {
	const leastIterations, leastRise = 100, 100 * TrackingTolerance
	last := t.Iterations()
	at := t.worstAt
	earlier, later := at(3*last/4)-at(last/2), at(last)-at(3*last/4)
	return last >= leastIterations && later > 0 && later < earlier && earlier > leastRise*at(last)
}

// Rate returns the mean factor by which an iteration shrank the worst MSE's distance
// from the given limit, from halfway through the trajectory to three quarters.
func (t *Trajectory) Rate(limit float64) float64 {
	distance := func(iteration int) float64 { return math.Abs(t.worstAt(iteration) - limit) }
	from, to := t.Iterations()/2, 3*t.Iterations()/4
	if distance(from) == 0 || to == from {
		return 0
	}
	return math.Pow(distance(to)/distance(from), 1/float64(to-from))
}

func (t *Trajectory) worstAt(iteration int) float64 { return WorstMSE(t.States[iteration]) }
