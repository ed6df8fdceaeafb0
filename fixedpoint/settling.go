package fixedpoint

import (
	"context"
	"math"

	"example.com/dgamp/se"
)

const (
	// settledDB is how near its fixed point an MSE has settled.
	settledDB = 0.1
	// The run ends once every node has stayed within stayingDB for stayingRounds.
	stayingDB     = settledDB / 2
	stayingRounds = 3
	// zeroDB is the MSE, relative to the signal's power, that counts as zero.
	zeroDB = -120
)

// Settling returns, for each node, the iteration from which its MSE stays
// within 0.1 dB of the given fixed point. Any MSE below −120 dB counts as at a
// fixed point of zero. The error is [ErrUnsettled] if that takes too long, as it
// does just beside a threshold.
func Settling(ctx context.Context, m se.Model, target Point) ([]int, error) {
	model, err := se.Check(m)
	if err != nil {
		return nil, err
	}
	return settling(ctx, model, target, model.Cost().Budget)
}

func settling(ctx context.Context, model *se.Checked, target Point, budget int) ([]int, error) {
	m := model.Model()
	signal, _ := m.Prior.Centred() // a huge mean makes no error small
	iterations := make([]int, m.Len())
	arrived := m.Delay() * m.Period()
	window := stayingRounds * m.Period()
	settled, staying := math.Pow(10, settledDB/10), math.Pow(10, stayingDB/10)
	zero := signal.Power() * math.Pow(10, zeroDB/10)
	stayed := 0
	err := iterate(ctx, model, budget, func(t int, states []se.State) bool {
		stayed++
		for l := range states {
			mse, end := states[l].MSE, target.NodeMSE(l)
			if end == 0 { // any MSE below zeroDB has then settled
				end = zero / settled
				mse = max(mse, end)
			}
			if fartherApart(mse, end, settled) {
				iterations[l] = t + 1
			}
			if fartherApart(mse, end, staying) {
				stayed = 0
			}
		}
		return stayed > window && t > arrived
	})
	if err != nil {
		return nil, err
	}
	return iterations, nil
}

// fartherApart reports whether either of two MSEs is more than the factor times the other.
func fartherApart(a, b, factor float64) bool { return a > b*factor || b > a*factor }
