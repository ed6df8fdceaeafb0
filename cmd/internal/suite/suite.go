// Package suite reads the tests that 'dgamp test' runs: suites of commands with
// their expectations, and saved results. It also compares a saved result with a
// new one, and writes a JUnit report. It runs nothing itself.
package suite

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/input/textfile"
)

// A Test is one command of a suite, or a saved result.
type Test struct {
	Name, File string
	// Line is where a suite's test begins.
	Line int
	// Args are the command and its flags, and Expect the formulas that must hold in its rows.
	Args, Expect []string
	// Saved is set if File is a result, whose numbers the command must give again.
	Saved bool
}

// Title returns the test's name with its place.
func (t Test) Title() string {
	if t.Saved {
		return t.Name
	}
	return fmt.Sprintf("%s (%s:%d)", t.Name, t.File, t.Line)
}

// An Outcome is a test that has been run.
type Outcome struct {
	Test
	Verdict expect.Verdict
	// Witness says why it does not hold, in one line or several.
	Witness  string
	Duration time.Duration
}

// errNoTests marks a file that is valid TOML or JSON, but neither a suite nor a result.
var errNoTests = errors.New("it is neither a suite, which has a [[test]] for each test, nor a JSON result")

// Find returns the tests in some files and folders, in order. In a folder and those
// below it, it reads every .toml and .json file, and lists as skipped those that hold no test.
func Find(paths []string) (tests []Test, skipped []string, err error) {
	seen := map[string]bool{}
	var problems []error
	for _, path := range paths {
		files, err := filesIn(path)
		problems = append(problems, err)
		for _, file := range files {
			if seen[filepath.Clean(file)] {
				continue
			}
			seen[filepath.Clean(file)] = true
			found, err := read(file)
			if errors.Is(err, errNoTests) && file != path {
				skipped = append(skipped, file)
				continue
			}
			problems = append(problems, err)
			tests = append(tests, found...)
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, nil, err
	}
	if len(tests) == 0 {
		return nil, nil, fmt.Errorf("there is no suite and no JSON result in %s", strings.Join(paths, ", "))
	}
	return tests, skipped, nil
}

// filesIn returns a path itself, unless it is a folder. It leaves out hidden files and folders.
func filesIn(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return []string{path}, nil //nolint:nilerr // reading it gives the error
	}
	root := path + string(filepath.Separator) // so that a link to a folder is followed
	err = filepath.WalkDir(root, func(file string, entry fs.DirEntry, err error) error {
		if err != nil || file == root {
			return err
		}
		hidden := strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return filepath.SkipDir
		}
		if !hidden && !entry.IsDir() && (hasExtension(file, ".toml") || hasExtension(file, ".json")) {
			files = append(files, file)
		}
		return nil
	})
	return files, err
}

func hasExtension(path, extension string) bool {
	return strings.EqualFold(filepath.Ext(path), extension)
}

func read(path string) ([]Test, error) {
	data, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	if !hasExtension(path, ".json") && !bytes.HasPrefix(bytes.TrimSpace(data), []byte("{")) {
		return parseSuite(path, data)
	}
	saved, err := ParseResult(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return []Test{{Name: path, File: path, Args: saved.arguments(filepath.Base(path)), Saved: true}}, nil
}
