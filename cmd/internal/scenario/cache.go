package scenario

import (
	"strings"
	"sync"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// A componentCache makes equal specifications share one component, and so its
// tables. It holds every prior, and the other components that have a formula.
type componentCache struct {
	priors    cache[*prior.Prior]
	channels  cache[channel.Channel]
	denoisers cache[se.Denoiser]
}

func (c *componentCache) prior(component Component[*prior.Prior], inPlane bool) (*prior.Prior, error) {
	return c.priors.get(component, inPlane, func() (*prior.Prior, error) { return buildPrior(component, inPlane) })
}

// The sizes at which a cache stops growing, so that a long axis costs time and not
// memory. A formula's fit takes about half a megabyte.
const cachedComponents, cachedFormulas = 2048, 512

type cache[T any] struct {
	mu    sync.Mutex
	built map[specification]T
}

// A specification is a component as a flag would give it, with its parameters and its field.
type specification struct {
	text, lets string
	inPlane    bool
}

// ifFormula builds a component, through the cache if it has a formula.
func (c *cache[T]) ifFormula(component Component[T]) (T, error) {
	if component.formula == nil {
		return component.build()
	}
	return c.get(component, false, component.build)
}

func (c *cache[T]) get(component Component[T], inPlane bool, build func() (T, error)) (T, error) {
	spec := specification{text: component.String(), lets: strings.Join(texts(component.lets), ","), inPlane: inPlane}
	c.mu.Lock()
	defer c.mu.Unlock()
	if built, cached := c.built[spec]; cached {
		return built, nil
	}
	built, err := build()
	// A formula is too costly to fit again for each cell, so it displaces the older ones.
	if c.built == nil || component.formula != nil && len(c.built) >= cachedFormulas {
		c.built = map[specification]T{}
	}
	if err == nil && len(c.built) < cachedComponents {
		c.built[spec] = built
	}
	return built, err
}
