package input

import (
	"fmt"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

// readDelimited reads a matrix from delimited text.
func readDelimited(s source, wanted rank, notes *notes) ([]Array, error) {
	if err := s.affordText(); err != nil {
		return nil, err
	}
	text, err := s.text()
	if err != nil {
		return nil, err
	}
	if matrixMarketMark().MatchString(text[:min(len(text), headBytes)]) {
		return nil, errMatrixMarket
	}
	t, err := parseTable(fromCodePage(text, notes))
	if err != nil {
		return nil, err
	}
	matrix, err := t.matrix(wanted, notes)
	if err != nil {
		return nil, t.blameComplex(err)
	}
	return []Array{matrix}, nil
}

func (t *table) matrix(wanted rank, notes *notes) (Array, error) {
	guessed := t.delimit()
	if guessed && t.delimiter == comma {
		if err := settleLoneCommas(t, wanted == vectorRank, notes); err != nil {
			return Array{}, err
		}
	}
	layout, err := findLayout(t, notes)
	if err != nil {
		return Array{}, err
	}
	return readNumbers(t, layout, notes)
}

// complexAdvice does not offer a cast to real numbers, which would silently drop
// the imaginary parts.
const complexAdvice = "but only real data can be read; a complex y = Ax is the real problem [Re y; Im y] = [Re A, −Im A; Im A, Re A]·[Re x; Im x]"

const decimal = `(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?`

var (
	// complexNumber matches 1+2i, (1+2j), 1.0 + 2.0im, 2*I and the (1,2) of Octave and C++.
	complexNumber = pattern.New(`\(?([-+]?` + decimal + ` ?[-+] ?|[-+]|\b)` + decimal + `\*?(im|[ijIJ])\b\)?` +
		`|\( *[-+]?` + decimal + ` *, *[-+]?` + decimal + ` *\)`)
	word = pattern.New(`\pL{3}`)
)

// blameComplex replaces an error by its cause, if the table holds complex numbers.
func (t *table) blameComplex(err error) error {
	for _, l := range t.lines {
		if !strings.ContainsAny(l.text, "ijIJ(") || word().MatchString(l.text) {
			continue
		}
		number := complexNumber().FindString(l.text)
		if number != "" {
			return fmt.Errorf("line %d: %s is complex, %s", l.number, quote(number), complexAdvice)
		}
	}
	return err
}
