package graphfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// positionalLinksFormat is node-link JSON whose links hold positions in the list of nodes,
// counted from 0, and not ids. NetworkX 1 and D3 version 3 write that.
const positionalLinksFormat = "indexed-node-link"

// resolveEnds decides whether the links hold ids or positions, and leaves ids in them.
func (r *nodeLinkReader) resolveEnds() error {
	byPosition, arePositions := r.linksByPosition()
	ids := make(map[string]bool, len(r.nodes))
	for _, node := range r.nodes {
		ids[node.id] = true
	}
	areIDs := sliceutil.All(r.links, func(l link) bool { return ids[l.ends[0]] && ids[l.ends[1]] })
	hasNumericID := slices.ContainsFunc(r.nodes, func(node declaredNode) bool { return textfile.IsNumber(node.id) })
	switch {
	case r.options.Format == positionalLinksFormat && !arePositions:
		return fmt.Errorf("some link has an end that is no position from 0 to %d; drop --network-format", len(r.nodes)-1)
	case r.options.Format == positionalLinksFormat:
		r.links = byPosition
	case r.options.Format != "" || !arePositions:
	case !areIDs && hasNumericID:
		return errors.New("some link has an end that is no node's id; declare that node, " +
			"or, if the links hold positions in the list of nodes, give --network-format " + positionalLinksFormat)
	case !areIDs:
		r.links = byPosition
		r.notes.Add("took the ends of the links for positions in the list of nodes, since the ids are not numbers")
	case !maps.Equal(r.arcSet(r.links), r.arcSet(byPosition)):
		r.notes.Add("took the ends of the links for ids; " +
			"if they are positions in the list of nodes, as from NetworkX 1 or D3 version 3, give --network-format " + positionalLinksFormat)
	}
	return nil
}

// linksByPosition returns the links with each end replaced by the id of the node in that position.
func (r *nodeLinkReader) linksByPosition() (links []link, ok bool) {
	if r.hasOtherEnds {
		return nil, false
	}
	for _, l := range r.links {
		for end, text := range l.ends {
			position, _ := textfile.WholeNumber(text)
			if position >= len(r.nodes) {
				return nil, false
			}
			l.ends[end] = r.nodes[position].id
		}
		links = append(links, l)
	}
	return links, true
}

// arcSet returns the ends of the links, with both orders for a graph that is not directed.
func (r *nodeLinkReader) arcSet(links []link) map[[2]string]bool {
	arcs := make(map[[2]string]bool, len(links))
	for _, l := range links {
		arcs[l.ends] = true
		if r.direction != oneWay && !r.options.Directed {
			arcs[[2]string{l.ends[1], l.ends[0]}] = true
		}
	}
	return arcs
}
