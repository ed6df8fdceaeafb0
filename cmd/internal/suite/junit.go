package suite

import (
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"example.com/dgamp/cmd/internal/expect"
)

// The elements of a JUnit report. An inconclusive test is an error there, since a skipped one would pass.
type (
	junitReport struct {
		XMLName xml.Name `xml:"testsuites"`
		junitCounts
		Suites []junitSuite `xml:"testsuite"`
	}
	junitSuite struct {
		Name string `xml:"name,attr"`
		junitCounts
		Cases []junitCase `xml:"testcase"`
	}
	junitCounts struct {
		Tests    int     `xml:"tests,attr"`
		Failures int     `xml:"failures,attr"`
		Errors   int     `xml:"errors,attr"`
		Time     seconds `xml:"time,attr"`
	}
	junitCase struct {
		Name    string        `xml:"name,attr"`
		Class   string        `xml:"classname,attr"`
		File    string        `xml:"file,attr"`
		Line    int           `xml:"line,attr,omitempty"`
		Time    seconds       `xml:"time,attr"`
		Failure *junitProblem `xml:"failure"`
		Error   *junitProblem `xml:"error"`
	}
	junitProblem struct {
		Message string `xml:"message,attr"`
		Type    string `xml:"type,attr"`
		Text    string `xml:",chardata"`
	}
)

// seconds is a duration that is written without an exponent.
type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%.3f", time.Duration(s).Seconds()), nil
}

func (c *junitCounts) add(o Outcome) {
	c.Tests++
	c.Time += seconds(o.Duration)
	switch o.Verdict {
	case expect.Fails:
		c.Failures++
	case expect.Inconclusive:
		c.Errors++
	case expect.Holds:
	}
}

func newJUnitCase(o Outcome) junitCase {
	c := junitCase{Name: o.Name, Class: o.File, File: o.File, Line: o.Line, Time: seconds(o.Duration)}
	headline, _, _ := strings.Cut(o.Witness, "\n")
	problem := &junitProblem{Message: headline, Type: o.Verdict.String(), Text: o.Witness}
	switch o.Verdict {
	case expect.Fails:
		c.Failure = problem
	case expect.Inconclusive:
		c.Error = problem
	case expect.Holds:
	}
	return c
}

// JUnit returns the XML report that CI servers read, with a test suite for each file.
func JUnit(outcomes []Outcome) ([]byte, error) {
	var report junitReport
	for i, o := range outcomes {
		if i == 0 || o.File != outcomes[i-1].File {
			report.Suites = append(report.Suites, junitSuite{Name: o.File})
		}
		suite := &report.Suites[len(report.Suites)-1]
		suite.Cases = append(suite.Cases, newJUnitCase(o))
		suite.add(o)
		report.add(o)
	}
	body, err := xml.MarshalIndent(report, "", "  ")
	return fmt.Appendf(nil, "%s%s\n", xml.Header, body), err
}
