package codec

import (
	"encoding/binary"
	"math"

	"example.com/dgamp/se/link"
)

// A codebook finds a quantizer's levels in constant time, and packs their indices.
type codebook struct {
	*link.Quantizer
	bits int
	// The line is cut into even slots, each of which holds at most one edge. A number x is in
	// slot x·slotsPerUnit + middle, and lowest has the first level that each slot can take.
	slotsPerUnit, middle float64
	lowest               []uint16
}

func newCodebook(bits int) *codebook {
	q := link.LloydMax(bits)
	cells := len(q.Levels)
	// The cell above 0 is the narrowest, and its level is near its middle, so no cell is shorter than this.
	slot := q.Levels[cells/2]
	b := &codebook{Quantizer: q, bits: bits, slotsPerUnit: 1 / slot, middle: math.Ceil(q.Edges[cells-1]/slot) + 1.5}
	level := 0
	for i := range int(2*b.middle) + 1 {
		for q.Edges[level+1] < (float64(i)-b.middle)*slot {
			level++
		}
		b.lowest = append(b.lowest, uint16(level))
	}
	return b
}

// bytes returns the size of n codes.
func (b *codebook) bytes(n int) int { return (n*b.bits + 7) / 8 }

// Codes are packed from the least significant bit up, and moved in words of this many bits.
const wordBits, wordBytes = 32, 4

// round packs the codes of finite numbers. It returns the mean product of the levels with the numbers, and their mean square.
func (b *codebook) round(codes []byte, numbers []float64) (gain, power float64) {
	lowest, levels, upperEdges, bits := b.lowest, b.Levels, b.Edges[1:], uint(b.bits)
	slotsPerUnit, middle := b.slotsPerUnit, b.middle
	var pending uint64
	var filled uint
	for _, x := range numbers {
		code := uint64(lowest[min(max(int(x*slotsPerUnit+middle), 0), len(lowest)-1)])
		code += math.Float64bits(upperEdges[code]-x) >> 63 // 1 if x is above the edge, with no branch to mispredict
		level := levels[code]
		gain += level * x
		power += level * level
		pending |= code << (filled % wordBits)
		if filled += bits; filled >= wordBits {
			binary.LittleEndian.PutUint32(codes, uint32(pending))
			codes = codes[wordBytes:]
			pending >>= wordBits
			filled -= wordBits
		}
	}
	copy(codes, binary.LittleEndian.AppendUint32(nil, uint32(pending)))
	return gain / float64(len(numbers)), power / float64(len(numbers))
}

// restore sets the numbers to the levels of packed codes.
func (b *codebook) restore(numbers []float64, codes []byte) {
	levels, bits := b.Levels, uint(b.bits)%wordBits
	mask := uint64(len(levels) - 1)
	var pending uint64
	var filled uint
	for i := range numbers {
		if filled < bits {
			var word [wordBytes]byte
			if len(codes) >= wordBytes {
				word, codes = [wordBytes]byte(codes), codes[wordBytes:]
			} else {
				copy(word[:], codes)
			}
			pending |= uint64(binary.LittleEndian.Uint32(word[:])) << (filled % wordBits)
			filled += wordBits
		}
		numbers[i] = levels[pending&mask]
		pending >>= bits
		filled -= bits
	}
}
