// Command gen writes the amd64 assembly of package kernel. It is a module of
// its own so that the library does not depend on avo. Run it with go generate
// in the directory above.
//
// Operands are in Go's order, with the destination last: VSUBPD(a, b, c) is
// c = b − a.
package main

import . "github.com/mmcloughlin/avo/build"

func main() {
	ConstraintExpr("!purego")
	for _, set := range []instructionSet{avx2, avx512} {
		for _, entry := range []entryType{single, double} {
			blockKernels(set, entry)
		}
		read(set)
		tile(set)
		addOuter(set)
	}
	combine()
	squaredDistance()
	dot()
	narrow()
	widen()
	spikeSlab()
	normals()
	flipSigns()
	mix()
	unmix()
	Generate()
}
