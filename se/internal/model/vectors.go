package model

import (
	"errors"
	"fmt"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/network"
)

// This file is all that a model knows of several signals that share a support. They have a
// prior from prior.Joint, and the recursions run on it as on any other.

// errJointPairs is the error of [Model.CheckPairs] for such signals.
var errJointPairs = errors.New("for several vectors with one support a covariance is an integral over two correlated rows, which is not computed; one vector has them, and so does VAMP")

// validateVectors refuses a denoiser or a protocol that has no theory for the model's rows.
func (m *Model) validateVectors() error {
	vectors := m.Prior.Vectors()
	if assumed := m.BelievedPrior().Vectors(); assumed != vectors {
		return fmt.Errorf("the true prior describes %d vectors, and the assumed one %d", vectors, assumed)
	}
	if vectors == 1 {
		return nil
	}
	if _, posteriorMean := m.InnerDenoiser().(denoise.Bayesian); !posteriorMean {
		return fmt.Errorf("only a posterior mean uses the support that %d vectors share; any other denoiser, loss or penalty treats each vector alone, so its prediction is that for one vector", vectors)
	}
	if m.Traits().KeepsHistory {
		return fmt.Errorf("%v needs the covariances between iterations, which are not computed for several vectors with one support; %v takes them, on a spanning tree", m.Protocol, network.Weighted)
	}
	return nil
}
