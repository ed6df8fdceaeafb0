package job

import (
	"context"
	"encoding/binary"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/validate"
)

// searchDamping finds the best damping for an experiment. Each trial of the search is
// stored as an interim record of unit, which is this run's first trial of the experiment.
// interim has the payloads that an interrupted run stored in that way.
func (j *journal) searchDamping(ctx context.Context, e validate.Experiment, unit int, interim [][]byte, meter Meter) (float64, error) {
	saved := make([][]float64, len(interim))
	for i, payload := range interim {
		saved[i] = make([]float64, len(payload)/wordBytes)
		if _, err := binary.Decode(payload, binary.LittleEndian, saved[i]); err != nil {
			return 0, err
		}
	}
	if len(saved) > 0 {
		j.request.warnf("resuming the search for the damping in %s, with %d of %d done", j.Path, len(saved), e.DampingSearchTrials())
		meter.Add(len(saved))
	}
	return e.ResumeBestDamping(ctx, saved, func(finalMSE []float64) error {
		payload, err := binary.Append(nil, binary.LittleEndian, finalMSE)
		if err != nil {
			return err
		}
		return j.Store(checkpoint.AppendInterim(nil, unit, payload))
	})
}
