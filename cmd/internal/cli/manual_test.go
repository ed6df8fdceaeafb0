package cli_test

import (
	"bytes"
	"flag"
	"image"
	_ "image/png"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the output that the manual shows")

var (
	consoleBlock = regexp.MustCompile("(?s)```console\n.*?```")
	shownCommand = regexp.MustCompile(`(?m)^\$ (?:dgamp|go run \./cmd/dgamp) ((?:.*\\\n)*.*)\n((?:(?:[^$` + "`" + `\n].*)?\n)*)`)
	plotFlag     = regexp.MustCompile(`--plot (\S+)`)
)

// runShown runs a command from the manual or the help, and checks any plot that it draws.
func runShown(t *testing.T, line string) string {
	t.Helper()
	line = strings.ReplaceAll(line, "\\\n", " ")
	stdout := succeed(t, line)
	if match := plotFlag.FindStringSubmatch(line); match != nil {
		data := read(t, match[1])
		_, _, err := image.Decode(bytes.NewReader([]byte(data)))
		if err != nil && !strings.HasPrefix(data, "%PDF") && !strings.Contains(data, "</svg>") || strings.Contains(data, `"NaN`) {
			t.Errorf("%s: %s is not a picture", line, match[1])
		}
	}
	return stdout
}

func manualPages(t *testing.T) []string {
	pages := []string{filepath.Join(root, "README.md")}
	for _, pattern := range []string{"docs/*.md", "docs/*/*.md"} {
		found, err := filepath.Glob(filepath.Join(root, pattern))
		if err != nil || len(found) == 0 {
			t.Fatal(pattern, err)
		}
		pages = append(pages, found...)
	}
	return pages
}

var (
	link        = regexp.MustCompile(`\]\(([^):#\s]*)(?:#([^)\s]+))?\)`)
	imageTag    = regexp.MustCompile(`<img src="([^"]*)"`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	notInAnchor = regexp.MustCompile(`[^\pL\d_\- ]`)
)

func TestManualLinks(t *testing.T) {
	for _, page := range manualPages(t) {
		for _, match := range link.FindAllStringSubmatch(imageTag.ReplaceAllString(read(t, page), "]($1)"), -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			isTarget := func(title []string) bool {
				return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == anchor
			}
			if _, err := os.Stat(target); err != nil || anchor != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(read(t, target), -1), isTarget) {
				t.Errorf("%s has a dead link, %s", page, match[0])
			}
		}
	}
}

// TestManual runs every command in a console block, and compares any output shown.
func TestManual(t *testing.T) {
	for _, page := range manualPages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			scratch(t)
			text := consoleBlock.ReplaceAllStringFunc(read(t, page), func(block string) string {
				if strings.Count(block, "\n$ ") != len(shownCommand.FindAllString(block, -1)) {
					t.Errorf("a command in this block is not dgamp's:\n%s", block)
				}
				return shownCommand.ReplaceAllStringFunc(block, func(shown string) string {
					parts := shownCommand.FindStringSubmatch(shown)
					got := runShown(t, parts[1])
					if parts[2] == "" {
						return shown
					}
					if got != parts[2] && !*update {
						t.Errorf("dgamp %s printed\n%s\nbut the manual shows\n%s", parts[1], got, parts[2])
					}
					return strings.TrimSuffix(shown, parts[2]) + got
				})
			})
			if *update {
				write(t, page, text)
			}
		})
	}
}

func TestHelpExamples(t *testing.T) {
	scratch(t)
	examples := regexp.MustCompile(`(?m)^  dgamp ((?:\w+ -|figure \d --|merge part).*)$`)
	for _, command := range []string{"", "evolve", "compare", "fixedpoints", "threshold", "sweep", "optimize", "covariance", "check", "test", "validate", "figure", "model", "merge", "overlay"} {
		matches := examples.FindAllStringSubmatch(succeed(t, command+" --help"), -1)
		if len(matches) < 2 {
			t.Errorf("%q has %d examples", command, len(matches))
		}
		for _, match := range matches {
			runShown(t, match[1])
		}
	}
}

// Plots must survive zeros, infinities, constant data and missing cells.
func TestAwkwardPlots(t *testing.T) {
	scratch(t)
	for _, line := range []string{
		"evolve --delta 0.5 --snr-db inf --plot a.png",
		"evolve --delta 0.5 --iters 0 --plot a.svg",
		"fixedpoints --prior gauss --delta 2 --snr-db inf --plot a.png",
		"fixedpoints --prior gauss --channel abs --delta 0.3 --plot a.pdf",
		"fixedpoints --preset fig2 --protocol naive --plot a.png",
		"threshold --snr-db inf --vary delta=0.05:0.4 --plot a.png",
		"sweep --vary delta=0.5 --plot a.png",
		"sweep --vary delta=0.5:1:5 --vary snr-db=30,inf --plot a.svg",
		"sweep --snr-db inf --vary delta=0.5:1:5 --vary prior.rho=0.01:0.1:5:log --plot a.pdf",
		"sweep --preset fig2 --vary T=1:5:5 --vary J=1:5:5 --steps --plot a.png",
		"sweep --denoiser soft --vary delta=0.1:0.6:5 --vary denoiser.alpha=0.2:2:5 --plot a.png",
		"covariance --delta 0.3 --iters 0 --plot a.png",
	} {
		runShown(t, line)
	}
}
