// Package kernel holds the inner loops of finite-N runs: products with a
// matrix, Gram matrices, Gaussian numbers, Hadamard transforms and the Bernoulli–Gaussian denoiser.
//
// Each has a portable form, and on amd64 an assembly twin that is chosen at run
// time. The AVX2 and AVX-512 twins give the same bits; the portable forms agree
// with them to rounding. The build tag purego leaves the assembly out.
//
// Slices of the wrong length are a bug in the caller, and cause a panic.
package kernel

//go:generate go run -C gen . -out ../kernel_amd64.s -stubs ../kernel_amd64.go -pkg kernel
