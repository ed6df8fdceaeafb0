package scenario

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The keys that some shapes of network have after their size.
const radiusKey, seedKey = "radius", "seed"

func networkParameters() []parameter {
	return []parameter{
		{Name: NodesAxis, Label: "nodes", Whole: true, parse: floatParser(parseNodes), usualMost: defaultUsualMost, inLayout: true},
		{Name: "network." + radiusKey, Label: "radius", key: radiusKey, parse: floatParser(parseFinite), usualMost: 1, inLayout: true},
		{Name: "network." + seedKey, Label: "network seed", key: seedKey, Whole: true, parse: floatParser(parseSeed), usualMost: defaultUsualMost, inLayout: true},
	}
}

// A networkChange is a value that an axis gives to a key of the network, or to its size if the key is empty.
type networkChange struct{ key, value string }

func (c *Scenario) networkChanges(at Point) (changes []networkChange) {
	for i, axis := range c.Axes {
		if axis.belongsTo(c.Settings.Network.Info()) {
			changes = append(changes, networkChange{key: axis.key, value: strconv.FormatFloat(at[i], 'f', -1, 64)})
		}
	}
	return changes
}

// change returns the shape's argument with a new size or key. The argument need not have had one.
func (kind shape) change(argument string, change networkChange) (string, error) {
	parts := strings.FieldsFunc(argument, func(r rune) bool { return r == ',' })
	if change.key == "" {
		return kind.resize(parts, change.value)
	}
	prefix := change.key + "="
	if !strings.Contains(kind.example, ","+prefix) {
		return "", fmt.Errorf("%s has no %s, so that cannot be varied", kind.name, change.key)
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return strings.HasPrefix(strings.ToLower(part), prefix) })
	return strings.Join(append(parts, prefix+change.value), ","), nil
}

func (kind shape) resize(parts []string, nodes string) (string, error) {
	if !kind.resizable {
		var names []string
		for _, other := range shapes {
			if other.resizable {
				names = append(names, other.name)
			}
		}
		return "", fmt.Errorf("its size is not one number, so nodes cannot be varied; use one of %s", strings.Join(names, ", "))
	}
	if len(parts) > 0 && !strings.Contains(parts[0], "=") {
		if _, err := parseSize(parts[0]); err != nil {
			return "", err
		}
		parts = parts[1:]
	}
	return strings.Join(slices.Insert(parts, 0, nodes), ","), nil
}
