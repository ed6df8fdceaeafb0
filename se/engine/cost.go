package engine

import "fmt"

// Limits on a trajectory.
const (
	// MaxIterations is the most iterations that may be asked for.
	MaxIterations = 1_000_000
	// MaxStates is the most nodes × iterations that a trajectory holds.
	MaxStates = 20_000_000
	// maxNodeSteps is the most nodes × iterations that are made without being kept: some seconds.
	maxNodeSteps = 200_000_000
	// patience is the most iterations that are made in waiting for convergence.
	patience = 100_000
	// generalPatience takes its place for denoisers that are not Bayes-optimal,
	// whose iterations take integrals and may have no limit.
	generalPatience = 5000
)

// A Cost says how many iterations of a model can be made.
type Cost struct {
	// Most is the most that a trajectory may have.
	Most int
	// Patience is the most that a trajectory gets in waiting for convergence.
	Patience int
	// Budget is the most that are spent on one question, if the states are not kept.
	Budget int
	// Quick is as many as take a few seconds at most.
	Quick int
}

// Cost returns that of the model under its engine.
func (c *Checked) Cost() Cost { return c.engine.cost(c) }

// MostIterations returns the most iterations that [Checked.Evolve] makes.
func (c *Checked) MostIterations() int { return c.Cost().Most }

// Patience returns the most iterations that are made in waiting for convergence.
func (c *Checked) Patience() int { return c.Cost().Patience }

// CheckIterations reports why [Checked.Evolve] would refuse so many iterations, if it would.
func (c *Checked) CheckIterations(iterations int) error {
	return c.engine.checkIterations(c, iterations)
}

// steadyCost is part of the engines whose every iteration costs the same, in proportion to the nodes.
type steadyCost struct{}

func (steadyCost) cost(c *Checked) Cost {
	most := min(MaxIterations, MaxStates/c.model.Len()-1)
	cost := Cost{Most: most, Quick: most, Patience: min(most, patience), Budget: min(MaxIterations, maxNodeSteps/c.model.Len())}
	if !c.optimal {
		cost.Patience, cost.Budget = min(most, generalPatience), min(cost.Budget, generalPatience)
	}
	return cost
}

func (steadyCost) checkIterations(c *Checked, iterations int) error {
	if most := c.MostIterations(); iterations < 0 || iterations > most {
		return fmt.Errorf("%d iterations of %d nodes; give 0 to %d", iterations, c.model.Len(), most)
	}
	return nil
}
