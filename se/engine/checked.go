package engine

import (
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// A Checked is a valid model, with its equal nodes grouped and its engine chosen.
// The functions of package se that take a model check it and call the method of the
// same name, so a caller who makes several such calls can check it just once.
type Checked struct {
	// Informer, if set before [Checked.Reset], supplies the channels'
	// information, as channel.Tabulate does.
	Informer func(channel.Channel) channel.Informer

	model          Model
	engine         engine
	kinds          model.NodeKinds
	kindOf         []int
	optimal, pools bool
	classes        []int // as network.Plan.Classes gives them, once they are needed
}

// Check returns the model in checked form, or the error of its Validate method.
func Check(m Model) (*Checked, error) {
	c := new(Checked)
	if err := c.Reset(&m); err != nil {
		return nil, err
	}
	return c, nil
}

// Reset is [Check] into the storage of c, for a caller with many models. A
// recursion or a map that was made from c must not be used afterwards.
func (c *Checked) Reset(m *Model) error {
	if err := m.Validate(); err != nil {
		return err
	}
	c.model = *m
	c.engine = engines[model.EngineOf(m)]
	c.optimal, c.pools = m.BayesOptimal(), m.Pools()
	c.kinds, c.kindOf = c.kinds.Regroup(m, c.Informer)
	c.classes = nil
	return nil
}

// Model returns the model, which must not be changed.
func (c *Checked) Model() *Model { return &c.model }

// BayesOptimal reports whether the denoisers are the posterior means under the true prior and noise.
func (c *Checked) BayesOptimal() bool { return c.optimal }

// UsesVAMP reports whether the nodes run VAMP.
//
// Deprecated: Ask the model's Traits for the property that matters.
func (c *Checked) UsesVAMP() bool { return c.model.UsesVAMP() }

// Pools reports whether the model's fixed points are those of the pooled Bayes-optimal problem.
func (c *Checked) Pools() bool { return c.pools }

// StartOverlap returns the share of Var X that the uninformed start explains.
func (c *Checked) StartOverlap() (float64, error) { return c.kinds.StartOverlap(&c.model) }

// ConsensusSNR returns G(m), the SNR that Bayes-optimal outer modules give every
// inner denoiser under full consensus, when all nodes have the posterior mean
// that splits Var X so. That is GAMP's G, and VAMP's only at m = 0.
func (c *Checked) ConsensusSNR(split prior.Split) (float64, error) {
	if !c.model.Groups.Even() {
		return 0, model.ErrGrouped
	}
	return c.kinds.ConsensusSNR(&c.model, split)
}

// start returns x̂₀.
func (c *Checked) start(s Start) (Estimate, error) { return c.kinds.FirstEstimate(&c.model, s) }

// kind returns the index in kinds of node l.
func (c *Checked) kind(l int) int { return c.kindOf[l%len(c.kindOf)] }
