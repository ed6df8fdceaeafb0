package scenario

import (
	"sync"

	"example.com/dgamp/se/prior"
)

// cachedPriors is where the cache stops growing, so that a long axis costs time and not memory.
const cachedPriors = 2048

// A priorCache makes equal specifications share one prior, and so its table.
type priorCache struct {
	mu     sync.Mutex
	priors map[specification]*prior.Prior
}

// A specification is a component as a flag would give it, with its field.
type specification struct {
	text    string
	inPlane bool
}

func (c *priorCache) get(component Component[*prior.Prior], inPlane bool) (*prior.Prior, error) {
	spec := specification{text: component.String(), inPlane: inPlane}
	c.mu.Lock()
	defer c.mu.Unlock()
	if p, cached := c.priors[spec]; cached {
		return p, nil
	}
	p, err := buildPrior(component, inPlane)
	if err != nil || len(c.priors) == cachedPriors {
		return p, err
	}
	if c.priors == nil {
		c.priors = map[specification]*prior.Prior{}
	}
	c.priors[spec] = p
	return p, nil
}
