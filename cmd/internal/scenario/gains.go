package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
)

// This file puts the gains, the groups' shares and the antennas into a model.

// The names of axes. GroupAxis is the one that --by-group adds to a sweep.
const (
	GroupAxis = "group"
	widthAxis = "gains." + widthKey
)

const maxAntennas = 1_000_000

var (
	parseAntennas   = whole(1, maxAntennas)
	parseGroupShare = between(1e-9, 1e9)
)

func widthParameter() parameter {
	return parameter{
		Name: widthAxis, Label: "coupling width", Whole: true, key: widthKey,
		parse: floatParser(parseNodes), usualMost: defaultUsualMost, rebuild: (*Scenario).setGains,
		replaces: func(c *Scenario) (*Info, error) {
			if !c.Settings.coupled() {
				return nil, errors.New("only a band has a width; add --gains coupled")
			}
			return nil, nil
		},
	}
}

// varyShares lets each entry of the groups' shares be varied. Their factor means nothing, so they cannot be varied whole.
func varyShares(option *Option[Number]) {
	info := option.Info()
	info.usage = []string{info.Name + ".1"}
	info.parameters = func() []parameter {
		return []parameter{{
			Name: info.Name, Label: "group share", owner: info, parse: floatParser(parseGroupShare), usualMost: defaultUsualMost,
			rebuild: (*Scenario).setGains, keyIsList: true, entries: option.length(),
		}}
	}
}

// CountsAntennas reports whether each group is one user.
func (c *Scenario) CountsAntennas() bool {
	antennas := c.Settings.Antennas.Info()
	return antennas.IsSet() || c.Varies(antennas.Name)
}

// AtTrueSize reports whether real runs have one entry for each user, and solve each system as recover --auto does.
func (c *Scenario) AtTrueSize() bool { return c.CountsAntennas() && c.Settings.Auto.Value() }

// settleTrueSize gives runs at the true size their length, and their one row beyond the start.
func (c *Scenario) settleTrueSize() error {
	s, users := c.Settings, c.base.Groups.Groups()
	switch {
	case !s.takes(Experiment) || !c.AtTrueSize():
		return nil
	case s.N.Info().Chosen() && !slices.Equal(s.N.Values, []int{users}):
		return s.N.Info().Errorf("with --antennas and --auto, the runs have an entry for each of the %d users; drop --n, or drop --auto for larger runs", users)
	case s.Iters.Info().Chosen() && s.Iterations() != 1:
		return s.Iters.Info().Errorf("with --antennas and --auto, each run goes on until it converges; drop --iters")
	case s.Damping.Value().Best:
		return s.Damping.Info().Errorf("with --antennas and --auto, each run chooses its own damping; drop --damping")
	}
	s.N.Resolve(users)
	s.Iters.Resolve(1)
	return nil
}

// readGains reads gains that are given as values. Without a network, they imply one.
func (c *Scenario) readGains() (err error) {
	s := c.Settings
	if err := c.checkGainOptions(); err != nil || !s.Gains.Info().IsSet() {
		return err
	}
	if c.CountsAntennas() {
		s.Scaling.Resolve("rows")
	}
	hasNetwork := s.Network.Info().Chosen() || s.MixingImpliesNetwork() || c.Varies(NodesAxis)
	if s.coupled() {
		if !hasNetwork {
			return s.Gains.Info().Errorf("a band needs a network, whose nodes it runs along; add one, such as --network chain:22")
		}
		return nil
	}
	rows, err := s.gainRows()
	if err == nil {
		c.groups, err = gains.New(rows)
	}
	if err != nil {
		return s.Gains.Info().Errorf("%w", err)
	}
	if !hasNetwork {
		c.implyNetwork()
	}
	return nil
}

func (c *Scenario) implyNetwork() {
	s, nodes := c.Settings, c.groups.Nodes()
	s.Network.Resolve(fmt.Sprintf("chain:%d", nodes))
	if !s.Protocol.Info().Chosen() {
		s.Protocol.Resolve(Protocol{network.Central})
	}
	if nodes > 1 && (s.EveryProtocol || c.runsProtocolThat(network.Protocol.Communicates)) {
		s.Warnf("joining the %d nodes of the gains in a chain; --network joins them otherwise", nodes)
	}
}

// checkGainOptions refuses options that mean nothing without gains, or that contradict each other.
func (c *Scenario) checkGainOptions() error {
	s := c.Settings
	hasGains := s.Gains.Info().IsSet()
	switch {
	case !hasGains && c.CountsAntennas():
		return c.blame(s.Antennas.Info(), errors.New("the gains say how many users there are; add --gains, or give --delta"))
	case !hasGains && s.GroupShare.Info().IsSet():
		return s.GroupShare.Info().Errorf("there are no groups; add --gains")
	case !hasGains && s.ByGroup.Value() && s.takes(ByGroup):
		return s.ByGroup.Info().Errorf("there are no groups; add --gains")
	case c.ByGroup() && s.Convex():
		return s.ByGroup.Info().Errorf("a loss or a penalty takes only gains of 1, so its groups all fare alike; drop --by-group")
	case s.GainsDB.Value() && (!hasGains || s.coupled()):
		return s.GainsDB.Info().Errorf("that is for --gains rows:… or --gains file:PATH; drop it")
	case !c.CountsAntennas():
		return nil
	case s.GroupShare.Info().IsSet():
		return s.GroupShare.Info().Errorf("conflicts with --antennas, under which each group is one user; drop one of the two")
	case s.Scaling.Info().Chosen() && s.Scaling.Value() != "rows":
		return s.Scaling.Info().Errorf("conflicts with --antennas, under which a gain is the variance of a matrix entry; drop it")
	case c.Varies("delta") || c.Varies("node-delta") || c.Varies(widthAxis):
		return s.Antennas.Info().Errorf("that fixes δ and the number of users, so they cannot be varied; vary antennas, or drop --antennas")
	case s.Delta.Info().Typed() || s.NodeDelta.Info().Typed():
		return c.blame(s.Antennas.Info(), errors.New("the antennas give δ; drop --delta or --node-delta"))
	}
	return nil
}

// setGains gives a model its groups.
func (c *Scenario) setGains(m *se.Model, at Point) (err error) {
	s := c.Settings
	if !s.Gains.Info().IsSet() {
		return nil
	}
	if m.Groups, err = c.gainsFor(m.Len(), at); err != nil {
		return c.blame(s.Gains.Info(), err)
	}
	if s.GroupShare.Info().IsSet() {
		var sizes []float64
		for _, size := range s.GroupShare.Values {
			sizes = append(sizes, float64(size))
		}
		for i, axis := range c.Axes {
			if axis.belongsTo(s.GroupShare.Info()) {
				sizes[axis.entry-1] = at[i]
			}
		}
		if m.Groups, err = m.Groups.WithShares(sizes); err != nil {
			return s.GroupShare.Info().Errorf("%w", err)
		}
	}
	if c.CountsAntennas() {
		for l := range m.Nodes {
			m.Nodes[l].MatrixPower = float64(m.Groups.Groups())
		}
	}
	return nil
}

// setAntennas follows setGains, which has made the node's matrix power the number of users.
func setAntennas(node *se.Node, antennas float64) { node.Delta = antennas / node.MatrixPower }

// gainsFor returns the gains of a network of so many nodes.
func (c *Scenario) gainsFor(nodes int, at Point) (*gains.Matrix, error) {
	switch {
	case c.Settings.coupled():
		return c.band(nodes, at)
	case c.groups.Nodes() == nodes:
		return c.groups, nil
	case c.groups.Groups() == nodes:
		return nil, fmt.Errorf("it has %s, but the network has %s. Its transpose would fit: give a row for each node, and a column for each group",
			words.Count(c.groups.Nodes(), "row"), words.Count(nodes, "node"))
	}
	return nil, fmt.Errorf("it has %s, but the network has %s; give a row for each node", words.Count(c.groups.Nodes(), "row"), words.Count(nodes, "node"))
}

func (c *Scenario) band(nodes int, at Point) (*gains.Matrix, error) {
	band, err := bands.parse(c.Settings.Gains.Value())
	if err != nil {
		return nil, err
	}
	if i := c.axisIndex(widthAxis); i >= 0 {
		band = band.with(widthKey, at[i])
	}
	width, err := band.build()
	if err != nil {
		return nil, err
	}
	return gains.Coupled(nodes, width)
}

// checkGroups warns of groups that nobody sees, and gives a sweep by group its last axis.
func (c *Scenario) checkGroups() error {
	s := c.Settings
	if unseen := c.groups.Unseen(); unseen != nil && !slices.Contains(s.Caveats, unseenCaveat(unseen)) {
		s.Caveats = append(s.Caveats, unseenCaveat(unseen))
	}
	if !s.takes(Grid) || !c.ByGroup() {
		return nil
	}
	if s.coupled() && (c.Varies(widthAxis) || c.Varies(NodesAxis)) {
		return s.ByGroup.Info().Errorf("the number of groups changes from cell to cell; sweep once for each band")
	}
	axis := Axis{parameter: parameter{Name: GroupAxis, Label: GroupAxis, Whole: true, owner: s.ByGroup.Info()}, option: s.ByGroup.Info()}
	for group := range c.base.Groups.Groups() {
		axis.Values = append(axis.Values, float64(group+1))
	}
	axis.Listed = len(axis.Values) <= fewGroups
	c.Axes = append(c.Axes, axis)
	if len(c.Axes) > maxAxes || c.Cells() > maxCells {
		return s.ByGroup.Info().Errorf("with the groups, the grid has over %d axes or %d cells; vary less", maxAxes, maxCells)
	}
	return nil
}

// fewGroups is the most that a sweep's plot draws as curves, and not as a map.
const fewGroups = 6

// ByGroup reports whether the result has a row for each group.
func (c *Scenario) ByGroup() bool { return c.Settings.ByGroup.Value() && c.Settings.takes(ByGroup) }

func unseenCaveat(unseen []int) string {
	var names []string
	for _, group := range atMost(namesShown, unseen) {
		names = append(names, strconv.Itoa(group+1))
	}
	if len(unseen) == 1 {
		return fmt.Sprintf("No node sees group %s, so it keeps the prior's variance.", names[0])
	}
	if more := len(unseen) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return fmt.Sprintf("No node sees groups %s, so they keep the prior's variance.", strings.Join(names, ", "))
}
