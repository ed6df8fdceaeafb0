//go:build !amd64 || purego

package kernel

// accelerated lists the assembly that this processor can run: none.
func accelerated() []implementation { return nil }
