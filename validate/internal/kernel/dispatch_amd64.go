//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// accelerated lists the assembly that this processor can run, fastest first.
func accelerated() []implementation {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := implementation{
		name:            "AVX2",
		single:          blockKernels[float32]{dots: dotsSingleAVX2, add: addSingleAVX2, addDots: addDotsSingleAVX2},
		double:          blockKernels[float64]{dots: dotsDoubleAVX2, add: addDoubleAVX2, addDots: addDotsDoubleAVX2},
		read:            readAVX2,
		tile:            tileAVX2,
		addOuter:        addOuterAVX2,
		dot:             dotAVX2,
		combine:         combineAVX2,
		squaredDistance: squaredDistanceAVX2,
		spikeSlab:       spikeSlabAVX2,
		narrow:          narrowAVX2,
		widen:           widenAVX2,
		normals:         normalsAVX2,
		flipSigns:       flipSignsAVX2,
		mix:             mixAVX2,
		unmix:           unmixAVX2,
	}
	if !cpu.X86.HasAVX512F {
		return []implementation{avx2}
	}
	avx512 := avx2
	avx512.name = "AVX-512"
	avx512.single = blockKernels[float32]{dots: dotsSingleAVX512, add: addSingleAVX512, addDots: addDotsSingleAVX512}
	avx512.double = blockKernels[float64]{dots: dotsDoubleAVX512, add: addDoubleAVX512, addDots: addDotsDoubleAVX512}
	avx512.read = readAVX512
	avx512.tile = tileAVX512
	avx512.addOuter = addOuterAVX512
	return []implementation{avx512, avx2}
}
