package job

import (
	"encoding/binary"
	"errors"
	"math"

	"example.com/dgamp/fixedpoint/phase"
)

// A cell's payload is its MSE, MMSE, iterations and consensus steps as 64-bit
// words, a byte of flags, a byte for the phase, two words of error rates if a flag
// says so, three words of scores if another does, and the text of its error.
const (
	wordBytes   = 8
	flagsOffset = 4 * wordBytes
	phaseOffset = flagsOffset + 1
	errorOffset = phaseOffset + 1

	convergedFlag = 1
	settledFlag   = 2
	stalledFlag   = 4
	ratedFlag     = 8
	scoredFlag    = 16
	noisyFlag     = 32
)

func appendCell(out []byte, cell *phase.Cell) []byte {
	for _, word := range [...]uint64{math.Float64bits(cell.MSE), math.Float64bits(cell.MMSE), uint64(cell.Iterations), uint64(cell.ConsensusSteps)} {
		out = binary.LittleEndian.AppendUint64(out, word)
	}
	var flags byte
	if cell.Converged {
		flags |= convergedFlag
	}
	if cell.Settled {
		flags |= settledFlag
	}
	if cell.Stalled {
		flags |= stalledFlag
	}
	if cell.NoisyLinks {
		flags |= noisyFlag
	}
	if cell.Rated {
		flags |= ratedFlag
	}
	if cell.Scored {
		flags |= scoredFlag
	}
	out = append(out, flags, byte(cell.Phase))
	for i := 0; cell.Rated && i < len(cell.Rates); i++ {
		out = binary.LittleEndian.AppendUint64(out, math.Float64bits(cell.Rates[i]))
	}
	if cell.Scored {
		for _, score := range [...]float64{cell.Scores.Bias, cell.Scores.Spread, cell.Scores.TestError} {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(score))
		}
	}
	if cell.Err != nil {
		out = append(out, cell.Err.Error()...)
	}
	return out
}

var errNoCell = errors.New("the checkpoint holds a record that is not a cell")

func decodeCell(payload []byte) (phase.Cell, error) {
	if len(payload) < errorOffset || phase.Phase(payload[phaseOffset]) > phase.Hard {
		return phase.Cell{}, errNoCell
	}
	word := func(i int) uint64 { return binary.LittleEndian.Uint64(payload[i*wordBytes:]) }
	cell := phase.Cell{
		MSE:            math.Float64frombits(word(0)),
		MMSE:           math.Float64frombits(word(1)),
		Iterations:     int(word(2)),
		ConsensusSteps: int(word(3)),
		Converged:      payload[flagsOffset]&convergedFlag != 0,
		Settled:        payload[flagsOffset]&settledFlag != 0,
		Stalled:        payload[flagsOffset]&stalledFlag != 0,
		NoisyLinks:     payload[flagsOffset]&noisyFlag != 0,
		Phase:          phase.Phase(payload[phaseOffset]),
	}
	rest := payload[errorOffset:]
	cell.Rated = payload[flagsOffset]&ratedFlag != 0
	if cell.Rated {
		size, err := binary.Decode(rest, binary.LittleEndian, &cell.Rates)
		if err != nil {
			return phase.Cell{}, errNoCell
		}
		rest = rest[size:]
	}
	cell.Scored = payload[flagsOffset]&scoredFlag != 0
	if cell.Scored {
		size, err := binary.Decode(rest, binary.LittleEndian, &cell.Scores)
		if err != nil {
			return phase.Cell{}, errNoCell
		}
		rest = rest[size:]
	}
	if len(rest) > 0 {
		cell.Err = errors.New(string(rest))
	}
	return cell, nil
}
