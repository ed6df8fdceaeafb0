// Package engine runs the recursions of state evolution. Package se has all that most
// users need of it, under the same names.
//
// The engines are summation, which is the paper's recursion; summation over groups
// of entries with unequal gains; the same over links of few bits; tracking; and VAMP. Each supplies its step, its fixed-point map, its covariances, its rule for
// ending and its cost, and its [Traits] say what it can do. [Check] chooses the engine
// of a model once, and the methods of [Checked] then serve any of them.
package engine

import (
	"context"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/internal/model"
)

// These are defined with the model and the denoisers.
type (
	// Model is a signal, the nodes that measure it, and how they cooperate.
	Model = model.Model
	// Traits say what an engine can do.
	Traits = model.Traits
	// Start is what the nodes know before the first iteration.
	Start = model.Start
	// Estimate holds the moments of a node's estimate.
	Estimate = denoise.Estimate
	// Input is the law of an inner denoiser's input.
	Input = denoise.Input
)

// An engine is one kind of recursion. It has no state of its own.
type engine interface {
	// newStepper returns the recursion from a first estimate.
	newStepper(c *Checked, first Estimate) (stepper, error)
	// outerHalf returns the half of the scalar map that gives the SNR, in the storage of f.
	outerHalf(f *ScalarMap) outerHalf
	// checkMap reports why the inner denoisers' inputs have no [Map], if they have none.
	checkMap(c *Checked) error
	// covariances is [Checked.Covariances], for a number of iterations within its limit.
	covariances(ctx context.Context, c *Checked, iterations int) ([]Covariance, *Trajectory, error)
	// endRule says when the recursion has converged.
	endRule(c *Checked) endRule
	// horizon is [Checked.Horizon].
	horizon(ctx context.Context, c *Checked, limit int) (iterations int, complete bool, err error)
	// cost says how many iterations can be made, and checkIterations why so many cannot.
	cost(c *Checked) Cost
	checkIterations(c *Checked, iterations int) error
}

// engines has the code of each engine in the catalogue.
var engines = [model.Engines]engine{
	model.Summation: summationEngine{},
	model.Tracking:  trackingEngine{},
	model.Grouped:   groupedEngine{},
	model.Rounded:   roundedEngine{},
	model.Vector:    vampEngine{},
}

// Catalogue returns the traits of every engine.
func Catalogue() []Traits {
	all := make([]Traits, model.Engines)
	for id := range model.Engines {
		all[id] = *id.Traits()
	}
	return all
}
