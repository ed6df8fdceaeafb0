package cli_test

import (
	"regexp"
	"strings"
	"testing"
)

var helpEntry = regexp.MustCompile(`^  (?:(?:-\w, |    )(--[\w-]+)|([a-z]+)  )`)

// headingsInHelp returns the heading over each flag or command in a help, and the first of those headings.
func headingsInHelp(t *testing.T, command string) (headings map[string]string, first string) {
	t.Helper()
	_, listed, _ := strings.Cut(succeed(t, command+" --help"), "\nExamples:\n")
	headings = map[string]string{}
	heading := ""
	for line := range strings.SplitSeq(listed, "\n") {
		if title, isHeading := strings.CutSuffix(line, ":"); isHeading && line[0] != ' ' {
			heading = title
		}
		match := helpEntry.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		name := match[1] + match[2]
		if _, repeated := headings[name]; repeated {
			t.Errorf("the help of %q lists %s twice", command, name)
		}
		if len(headings) == 0 {
			first = heading
		}
		headings[name] = heading
	}
	return headings, first
}

func TestHelpListsEveryFlagOnce(t *testing.T) {
	commands, _ := headingsInHelp(t, "")
	if commands["sweep"] != commands["threshold"] || commands["sweep"] == commands["recover"] || commands["sweep"] == "" {
		t.Fatalf("the commands are not grouped by purpose: %v", commands)
	}
	for command := range commands {
		if command == "help" || command == "completion" || command[0] == '-' {
			continue
		}
		headings, first := headingsInHelp(t, command)
		if first != "Common flags" {
			t.Errorf("the flags of %s start with %q", command, first)
		}
		for _, flag := range regexp.MustCompile(`(?m)^--[\w-]+`).FindAllString(succeed(t, "__complete "+command+" --"), -1) {
			if headings[flag] == "" && flag != "--help" {
				t.Errorf("the help of %s lacks %s", command, flag)
			}
		}
	}
}

func TestFlagsAreUnderTheirTopics(t *testing.T) {
	headings, _ := headingsInHelp(t, "sweep")
	for flag, want := range map[string]string{
		"--vary": "Common flags", "--delta": "Common flags", "--plot": "Common flags", "--errors": "What to compute",
		"--noise-var": "Signal, channel and noise", "--scaling": "Sensing matrices", "--denoiser": "Estimator", "--directed": "Network",
		"--link-loss": "Communication between nodes", "--format": "Files and formats", "--plot-size": "Look of the plot", "--shard": "Long jobs",
	} {
		if headings[flag] != want {
			t.Errorf("%s is under %q; want %q", flag, headings[flag], want)
		}
	}
	if headings, _ := headingsInHelp(t, "recover"); headings["--delta"] == "Common flags" {
		t.Error("recover counts its own measurements, but --delta is among its common flags")
	}
}
