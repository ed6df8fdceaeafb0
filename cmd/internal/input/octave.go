package input

import (
	"errors"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

var (
	// octaveVariable matches the start of a variable in Octave's own text format.
	octaveVariable = pattern.New(`(?m)^[#%] name: .*\n[#%] type: `)
	// octaveTable matches the rest of the heading of one that is written row by row.
	octaveTable = pattern.New(`\A(global )?(float )?(scalar *\n|matrix *\n[#%] rows: )`)
)

// refuseOctave refuses Octave's text format, unless the file holds one full real
// matrix, which is a table under comments. The lines of anything else could pass
// for another table.
func refuseOctave(text string) error {
	if !strings.Contains(text, " type: ") {
		return nil
	}
	heading := octaveVariable().FindStringIndex(text)
	if heading == nil {
		return nil
	}
	rest := text[heading[1]:]
	if octaveTable().MatchString(rest) && !strings.Contains(rest, " type: ") {
		return nil
	}
	return errors.New("the file is in Octave's text format, which is read only if it holds one full real matrix; " + saveAsMAT)
}
