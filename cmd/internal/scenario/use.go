package scenario

// A Use says which settings a command has, and how it treats them.
type Use struct {
	// Name is the command's, for messages and results.
	Name string
	// Takes is the groups of options that it has.
	Takes Group
	// EveryProtocol is set if it runs all the protocols that apply, whichever is named.
	EveryProtocol bool
	// AlwaysSteps is set if it uses the step γ under any protocol.
	AlwaysSteps bool
	// FixedPoints is set if it solves for fixed points, and so takes no number of iterations.
	FixedPoints bool
	// DeltaFromData is set if it counts the measurements itself.
	DeltaFromData bool
}

// A Group is a set of options that commands take together. Groups are joined with |.
type Group uint

// The groups.
const (
	// Model is the scenario flags.
	Model Group = 1 << iota
	// Start is where the recursion starts.
	Start
	// Comparison is the protocols to compare.
	Comparison
	// Range is one parameter between two ends, and Grid several with their values.
	Range
	Grid
	// Budget is where the recursion of a cell stops.
	Budget
	// Goal is what is optimized, and over which parameters.
	Goal
	// Expectations is the formulas that must hold in the result.
	Expectations
	// Covariances is the nodes and the quantity to report.
	Covariances
	// Claims is the claims to test, and the size of a search.
	Claims
	// Figure is the number of one of the paper's figures.
	Figure
	// Experiment is the sizes of real runs and what they measure, and Trials how they are drawn.
	Experiment
	Trials
	// Seed is the seed of the random numbers.
	Seed
	// Damping is the damping of real runs.
	Damping
	// Errors is the error rates.
	Errors
	// Series is one parameter at whose values an experiment is repeated.
	Series
	// Learning is whether real runs learn the prior and the noise.
	Learning
	// ByGroup is the rows for each group of entries.
	ByGroup
	// Data is the user's own files.
	Data
)

func (u Use) takes(groups Group) bool { return u.Takes&groups != 0 }
