package arrayfile

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"example.com/dgamp/cmd/internal/pattern"
)

const npyMagic = "\x93NUMPY"

func isNPY(head string) bool { return strings.HasPrefix(head, npyMagic) }

// maxNPYHeaderBytes is far more than any array of numbers needs. Only records
// with many fields have long headers.
const maxNPYHeaderBytes = 1 << 20

var errNPYHeader = errors.New("the .npy header is damaged or truncated; save the array again with numpy.save")

// An npyHeader describes the array that follows it.
type npyHeader struct {
	dtype   string
	fortran bool // the first index runs fastest
	shape   []int
	bytes   int64 // from the start of the file to the data
}

// newestNPYFormat is the major version of the last format that NumPy has defined.
const newestNPYFormat = 3

// readNPYHeader reads the magic string, the format's version, the length of a
// Python dictionary, and the dictionary. It leaves file at the data.
func readNPYHeader(file io.Reader) (npyHeader, error) {
	var start [len(npyMagic) + 2]byte
	if _, err := io.ReadFull(file, start[:]); err != nil || !isNPY(string(start[:])) {
		return npyHeader{}, errNPYHeader
	}
	major, minor := start[len(npyMagic)], start[len(npyMagic)+1]
	if major < 1 || major > newestNPYFormat || minor != 0 {
		return npyHeader{}, fmt.Errorf("the file is in .npy format %d.%d, but only 1.0, 2.0 and 3.0 are known; save the array again with numpy.save", major, minor)
	}
	var length [4]byte
	lengthBytes := len(length)
	if major == 1 {
		lengthBytes = 2
	}
	if _, err := io.ReadFull(file, length[:lengthBytes]); err != nil {
		return npyHeader{}, errNPYHeader
	}
	size := binary.LittleEndian.Uint32(length[:])
	if size > maxNPYHeaderBytes {
		return npyHeader{}, errNPYHeader
	}
	dictionary := make([]byte, size)
	if _, err := io.ReadFull(file, dictionary); err != nil {
		return npyHeader{}, errNPYHeader
	}
	header, err := parseNPYDictionary(string(dictionary))
	header.bytes = int64(len(start) + lengthBytes + len(dictionary))
	return header, err
}

// pythonString matches a string literal, with the prefix that Python 2 may add.
const pythonString = `[uU]?(?:'[^']*'|"[^"]*")`

var (
	// npyEntry matches a key and its value: a string, a truth value or a tuple.
	npyEntry = pattern.New(`^\s*(` + pythonString + `)\s*:\s*(` + pythonString + `|True|False|\([^()]*\))\s*(?:,|$)`)
	// npyFields matches the start of a dtype that is a list of named fields.
	npyFields = pattern.New(`['"]descr['"]\s*:\s*\[`)
)

// parseNPYDictionary reads the three keys, in any order and spacing.
func parseNPYDictionary(text string) (npyHeader, error) {
	if npyFields().MatchString(text) {
		return npyHeader{}, notNumbersError("the array holds records with named fields, but plain numbers are needed; save one field, or use numpy.lib.recfunctions.structured_to_unstructured")
	}
	entries, opened := strings.CutPrefix(strings.TrimSpace(text), "{")
	entries, closed := strings.CutSuffix(entries, "}")
	if !opened || !closed {
		return npyHeader{}, errNPYHeader
	}
	var dtype, order, shape string
	for strings.TrimSpace(entries) != "" {
		match := npyEntry().FindStringSubmatch(entries)
		if match == nil {
			return npyHeader{}, errNPYHeader
		}
		entries = entries[len(match[0]):]
		switch unquotePython(match[1]) {
		case "descr":
			dtype = unquotePython(match[2])
		case "fortran_order":
			order = match[2]
		case "shape":
			shape = match[2]
		default:
			return npyHeader{}, errNPYHeader
		}
	}
	sizes, isTuple := parsePythonSizes(shape)
	if dtype == "" || !isTuple || order != "True" && order != "False" {
		return npyHeader{}, errNPYHeader
	}
	return npyHeader{dtype: dtype, fortran: order == "True", shape: sizes}, nil
}

// unquotePython returns the text of a pythonString, or "" for another literal.
func unquotePython(literal string) string {
	literal = strings.TrimLeft(literal, "uU")
	if literal[0] != '\'' && literal[0] != '"' {
		return ""
	}
	return literal[1 : len(literal)-1]
}

// parsePythonSizes reads a tuple such as (), (3,) or Python 2's (3L, 4L).
func parsePythonSizes(tuple string) (sizes []int, ok bool) {
	if !strings.HasPrefix(tuple, "(") {
		return nil, false
	}
	items := strings.Split(tuple[1:len(tuple)-1], ",")
	for i, item := range items {
		item = strings.TrimSpace(item)
		if item == "" && i == len(items)-1 {
			break
		}
		size, err := strconv.Atoi(strings.TrimRight(item, "Ll"))
		if err != nil || size < 0 {
			return nil, false
		}
		sizes = append(sizes, size)
	}
	return sizes, true
}
