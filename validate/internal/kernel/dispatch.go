package kernel

// An implementation is one complete set of kernels.
type implementation struct {
	name   string
	single blockKernels[float32]
	double blockKernels[float64]
	read   func(memory []byte)

	tile     func(dst *tile, a, b []float64)
	addOuter func(a [height][]float64, s [height]float64, x []float64, t [height]float64, y []float64)

	// These take only lengths that are multiples of batch.
	combine         func(dst []float64, a float64, x []float64, b float64, y []float64)
	squaredDistance func(x, y []float64) float64
	dot             func(x, y []float64) float64
	spikeSlab       func(dst, in []float64, scale, logOdds, curvature, shrink, slabVariance float64) float64
	narrow          func(dst []float32, src []float64)
	widen           func(dst []float64, src []float32)
	normals         func(dst []float32, state *[stateWords][generators]uint64)
	flipSigns       func(x []float64, signs []byte, scale float64)
	mix             func(packed, strips []float64, strip int)
	unmix           func(strips, packed []float64, strip int)
}

// batch is the most entries that a kernel takes in one step.
const batch = 16

var portable = implementation{
	name:            "portable",
	single:          portableBlocks[float32](),
	double:          portableBlocks[float64](),
	read:            readPortable,
	tile:            tilePortable,
	addOuter:        addOuterPortable,
	dot:             dotPortable,
	combine:         combinePortable,
	squaredDistance: squaredDistancePortable,
	spikeSlab:       spikeSlabPortable,
	narrow:          convert[float32, float64],
	widen:           convert[float64, float32],
	normals:         normalsPortable,
	flipSigns:       flipSignsPortable,
	mix:             mixPortable,
	unmix:           unmixPortable,
}

var (
	// supported lists what this processor can run, fastest first.
	supported = append(accelerated(), portable)
	active    = supported[0]
)

// whole rounds n down to a multiple of batch.
func whole(n int) int { return n &^ (batch - 1) }

// mustMatch guards the assembly, which checks no bounds.
func mustMatch(length, want int) {
	if length != want {
		panic("kernel: slice lengths do not match")
	}
}
