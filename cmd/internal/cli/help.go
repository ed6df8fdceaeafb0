package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/scenario"
)

// A purpose is a heading of the program's help, with the commands under it.
type purpose struct {
	title    string
	commands []*command
}

// commands returns the subcommands, in the order of the help.
func commands() (all []*command) {
	for _, p := range purposes() {
		all = append(all, p.commands...)
	}
	return all
}

// A listing is where the help shows a flag.
type listing struct {
	topic scenario.Topic
	// common flags come first, in a section of their own.
	common bool
}

// A helpIndex has the listing of each of a command's flags. One without a listing is about the command.
type helpIndex map[*pflag.Flag]listing

// file puts flags that have been defined under a topic.
func (h helpIndex) file(flags *pflag.FlagSet, topic scenario.Topic, names ...string) {
	for _, name := range names {
		h[flags.Lookup(name)] = listing{topic: topic}
	}
}

// fileAsCommon puts flags that have been defined among the common ones, where the topic decides their order.
func (h helpIndex) fileAsCommon(flags *pflag.FlagSet, topic scenario.Topic, names ...string) {
	for _, name := range names {
		h[flags.Lookup(name)] = listing{topic: topic, common: true}
	}
}

// helpWidth is the length of the help's lines.
const helpWidth = 110

const listNote = `A LIST has commas and no spaces. A list for the nodes is repeated until every node has a value,
so -T 2,1 gives 2 to the odd nodes and 1 to the even ones.`

// usage returns the end of a command's help: its examples, its common flags, and then the others by topic.
func (h helpIndex) usage(cmd *cobra.Command, flags *pflag.FlagSet) string {
	var sorted []*pflag.Flag
	flags.VisitAll(func(f *pflag.Flag) { sorted = append(sorted, f) })
	slices.SortStableFunc(sorted, func(a, b *pflag.Flag) int { return int(h[a].topic - h[b].topic) })

	var text strings.Builder
	fmt.Fprintf(&text, "Usage:\n  %s\n\nExamples:\n%s\n", cmd.UseLine(), cmd.Example)
	addSection := func(title string, belongs func(listing) bool) {
		section := unsortedFlags()
		for _, f := range sorted {
			if belongs(h[f]) {
				section.AddFlag(f)
			}
		}
		if section.HasAvailableFlags() {
			fmt.Fprintf(&text, "\n%s:\n%s", title, section.FlagUsagesWrapped(helpWidth))
		}
	}
	addSection("Common flags", func(l listing) bool { return l.common })
	for topic := range scenario.Topics {
		addSection(topic.String(), func(l listing) bool { return l == listing{topic: topic} })
	}
	if flags.Lookup("local-iters") != nil {
		fmt.Fprintf(&text, "\n%s\n", listNote)
	}
	return text.String()
}
