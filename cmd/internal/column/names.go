package column

import (
	"errors"
	"fmt"
	"strings"
)

// dbSuffix ends the name of a column in dB.
const dbSuffix = "_db"

var punctuation = strings.NewReplacer("-", "_", ".", "_")

// identifier returns a column's name as a formula spells it.
func identifier(column string) string { return punctuation.Replace(column) }

func isInDB(column string) bool { return strings.HasSuffix(identifier(column), dbSuffix) }

var errUnknown = errors.New("unknown column")

// find returns the column that a name stands for. A key of a component, such as
// prior.rho, needs no prefix if no other column has that key.
func (r *Reader) find(name string) (int, error) {
	var withKey []int
	for i, column := range r.schema.Columns {
		if identifier(column) == name {
			return i, nil
		}
		if _, key, found := strings.Cut(column, "."); found && identifier(key) == name {
			withKey = append(withKey, i)
		}
	}
	switch len(withKey) {
	case 0:
		return 0, fmt.Errorf("%w %s; the columns are %s%s", errUnknown, name, list(r.schema.Columns), r.hint())
	case 1:
		return withKey[0], nil
	}
	first, second := r.schema.Columns[withKey[0]], r.schema.Columns[withKey[1]]
	return 0, fmt.Errorf("%s could mean %s or %s; write one of those", name, identifier(first), identifier(second))
}

// Column returns the column that a name in a formula stands for.
func (r *Reader) Column(name string) (string, error) {
	index, err := r.find(name)
	return r.schema.Columns[index], err
}

func (r *Reader) hint() string {
	const inDB = ". NAME_db is a column in dB"
	if r.schema.Hint == "" {
		return inDB
	}
	return inDB + ". " + r.schema.Hint
}

// mostListed bounds a list of columns, since a result can have one for each node.
const mostListed = 60

func list(columns []string) string {
	var names []string
	for _, column := range columns[:min(len(columns), mostListed)] {
		names = append(names, identifier(column))
	}
	if len(columns) > mostListed {
		names = append(names, "and more")
	}
	return strings.Join(names, ", ")
}
