package arrayfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/input/internal/sliceutil"
	"example.com/dgamp/cmd/internal/input/textfile"
	"example.com/dgamp/cmd/internal/pattern"
)

// Octave's save writes text by default. Each value has a heading of lines such as "# name: A",
// "# type: matrix" and "# rows: 2", and then its data. The members of a struct or a cell array
// follow its heading, each with a heading of its own.

var (
	// octaveVariable matches the start of a variable.
	octaveVariable = pattern.New(`(?m)^[#%] name: .*\s+[#%] type: `)
	// octaveKeyword matches a line of a heading.
	octaveKeyword = pattern.New(`^[#%]\s+(name|type|rows|columns|ndims|nnz|length):\s*(.*)$`)
)

func isOctaveText(head string) bool {
	text, err := textfile.Decode(head)
	return err == nil && strings.Contains(text, " type: ") && octaveVariable().MatchString(text)
}

// An octaveHeading describes one value in the file.
type octaveHeading struct {
	name, kind string
	// sizes are its dimensions. isByColumn is set if they were given under "ndims".
	sizes      []int
	isByColumn bool
	// nonzeros counts the entries of a sparse matrix, and length the fields of a struct.
	nonzeros, length int
	// lastLine is that of the heading. The data follow it.
	lastLine int
}

// readOctaveHeadings reads every heading in the file, and passes over the data.
func readOctaveHeadings(s input.Source) ([]octaveHeading, error) {
	lines, err := textfile.NewLineReader(s, textfile.MaxLineBytes)
	if err != nil {
		return nil, err
	}
	var headings []octaveHeading
	for text, more := lines.Next(); more; text, more = lines.Next() {
		isComment := strings.IndexAny(text, "#%") == 0
		if !isComment && text != "" && headings == nil {
			return nil, fmt.Errorf("line %d stands above the first variable of a file in Octave's text format; delete it", lines.Number)
		}
		if !isComment {
			continue
		}
		match := octaveKeyword().FindStringSubmatch(text)
		switch {
		case match == nil || match[1] != "name" && headings == nil:
		case match[1] != "name":
			if err := headings[len(headings)-1].set(match[1], match[2], lines); err != nil {
				return nil, err
			}
		case len(headings) == maxVariables:
			return nil, errTooManyVariables
		default:
			headings = append(headings, octaveHeading{name: match[2], lastLine: lines.Number})
		}
	}
	// A comment such as "# name: run 3" has no type.
	return sliceutil.Filter(headings, func(h octaveHeading) bool { return h.kind != "" }), lines.Err()
}

// set takes one line of the heading. The sizes of "ndims" are on the line after it.
func (h *octaveHeading) set(keyword, value string, lines *textfile.LineReader) error {
	if keyword == "ndims" {
		value, _ = lines.Next()
		h.isByColumn = true
	}
	h.lastLine = lines.Number
	if keyword == "type" {
		h.kind = strings.TrimPrefix(strings.Join(strings.Fields(value), " "), "global ")
		return nil
	}
	const mostDimensions = 64
	for field := range strings.FieldsSeq(value) {
		size, err := strconv.Atoi(field)
		switch {
		case err != nil || size < 0 || size > maxIndex || len(h.sizes) == mostDimensions:
			return fmt.Errorf("line %d: %s is not a size, as Octave's text format needs there; %s", lines.Number, input.Quote(value), saveAsMAT)
		case keyword == "nnz":
			h.nonzeros = size
		case keyword == "length":
			h.length = size
		default:
			h.sizes = append(h.sizes, size)
		}
	}
	return nil
}

// An octaveList gathers a file's variables from its headings.
type octaveList struct {
	source    input.Source
	unread    []octaveHeading
	variables []variable
}

// listOctave names what structs and cell arrays hold as [listMAT5] does.
func listOctave(s input.Source) ([]variable, error) {
	headings, err := readOctaveHeadings(s)
	list := octaveList{source: s, unread: headings}
	for err == nil && len(list.unread) > 0 {
		err = list.add(list.unread[0].name, nil, 0)
	}
	return list.variables, err
}

var errOctaveMembers = errDamaged(errors.New("a struct or a cell array lacks some of its members"))

// next takes the next heading.
func (l *octaveList) next() (octaveHeading, error) {
	if len(l.unread) == 0 {
		return octaveHeading{}, errOctaveMembers
	}
	h := l.unread[0]
	l.unread = l.unread[1:]
	return h, nil
}

// add lists the next value under a name, and any values that it holds.
func (l *octaveList) add(name string, parent *container, depth int) error {
	h, err := l.next()
	if err != nil {
		return err
	}
	if depth > maxMATDepth {
		return fmt.Errorf("line %d: structs and cell arrays are nested more than %d deep; %s", h.lastLine, maxMATDepth, saveAsMAT)
	}
	holder := &container{name: name, sizes: h.sizes, parent: parent}
	listed := len(l.variables)
	switch h.kind {
	case "cell":
		err = l.addElements(holder, depth, func(i int) string { return fmt.Sprintf("%s{%d}", name, i) })
	case "scalar struct", "struct":
		err = l.addFields(h, holder, depth)
	case "string", "sq_string", "null_string", "null_sq_string":
		l.variables = append(l.variables, variable{name: name, parent: parent, readErr: errMATClass("text")})
	case "function handle", "class": // Their members are not listed.
		err = l.addFields(h, holder, depth)
		l.variables = append(l.variables[:listed], variable{name: name, parent: parent, readErr: errMATClass("an object")})
	default:
		v := h.variable(l.source)
		v.name, v.parent = name, parent
		l.variables = append(l.variables, v)
	}
	if len(l.variables) == listed {
		l.variables = append(l.variables, variable{name: name, parent: parent, readErr: errMATClass("an empty struct or cell array")})
	}
	return err
}

// addElements lists a value for each element of a container. nameOf is given its index, from 1.
func (l *octaveList) addElements(holder *container, depth int, nameOf func(index int) string) error {
	elements := product(holder.sizes)
	if elements > float64(len(l.unread)) {
		return errOctaveMembers
	}
	for i := range int(elements) {
		if err := l.add(nameOf(i+1), holder, depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (l *octaveList) addFields(h octaveHeading, holder *container, depth int) error {
	for range h.length {
		if len(l.unread) == 0 {
			return errOctaveMembers
		}
		field := l.unread[0].name
		var err error
		if h.kind == "struct" { // A field of a struct array is a cell array, with a value for each element.
			l.unread = l.unread[1:]
			err = l.addElements(holder, depth, func(i int) string { return holder.elementName(i) + "." + field })
		} else {
			err = l.add(holder.name+"."+field, holder, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// elementName returns the name of an element of a struct array, from 1.
func (c *container) elementName(index int) string {
	if product(c.sizes) == 1 {
		return c.name
	}
	return fmt.Sprintf("%s(%d)", c.name, index)
}

// octaveNumeric matches the types that hold numbers.
var octaveNumeric = pattern.New(`^((sparse |float )?(complex |bool |u?int\d+ )?(diagonal )?(matrix|scalar)|bool|null_matrix)$`)

// variable describes a value that holds no others.
func (h octaveHeading) variable(s input.Source) variable {
	has := func(word string) bool { return slices.Contains(strings.Fields(h.kind), word) }
	if !octaveNumeric().MatchString(h.kind) {
		return variable{readErr: fmt.Errorf("the variable has Octave's type %s, which is not read from text; %s", input.Quote(h.kind), saveAsMAT)}
	}
	if has("scalar") || h.kind == "bool" {
		h.sizes = []int{1, 1}
	}
	if len(h.sizes) < int(matrixRank) {
		return variable{readErr: errDamaged(errors.New("a matrix lacks its sizes"))}
	}
	v := variable{sizes: h.sizes, stacksLast: true, isComplex: has("complex"), isSingle: has("float"), isSparse: has("sparse") || has("diagonal")}
	if !v.isSparse && product(h.sizes) > float64(s.Size) {
		v.readErr = errDamaged(errWrongCount)
	}
	v.scan = func(shape stackShape, visit visitor) error {
		data, err := openOctaveData(s, h.lastLine, v.isComplex, visit)
		switch {
		case err != nil:
			return err
		case has("sparse"):
			err = data.scanSparse(shape, h.nonzeros)
		case has("diagonal"):
			err = data.scanDiagonal(shape)
		case h.isByColumn:
			err = data.scanByColumn(shape)
		default:
			err = data.scanByRow(shape)
		}
		if err != nil {
			return err
		}
		return data.checkEnd()
	}
	return v
}
