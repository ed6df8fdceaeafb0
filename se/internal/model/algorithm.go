package model

// An Algorithm is what the nodes run.
type Algorithm int

const (
	// ByMatrices is GAMP if every matrix is i.i.d., and otherwise VAMP.
	ByMatrices Algorithm = iota
	// GAMP is the paper's. It needs i.i.d. matrices.
	GAMP
	// VAMP is vector AMP (Rangan, Schniter and Fletcher 2019), which takes any
	// spectrum. On a network it is expectation propagation with the paper's
	// schedule: dgamp's extension, supported by computation and simulation and not
	// by the paper. It needs Bayes-optimal denoisers, and network.Weighted or network.Central.
	VAMP
)
