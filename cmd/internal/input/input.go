// Package input opens the files that users give, and has what their readers share: a bound on
// size and memory, references of the form PATH:NAME, and notes for the user. The readers are in
// three packages, each of which builds on those before it:
//
//   - textfile decodes text, splits delimited text into fields, and parses numbers.
//   - arrayfile reads matrices and vectors.
//   - graphfile reads networks.
//
// All of them follow the same rules. A file's content tells its format, and its name never does.
// A file as a spreadsheet, MATLAB, NumPy, pandas, R or NetworkX saves it gives the same result as a
// clean one. Whatever a reader skips or assumes is reported in the result's notes. A file that is
// ambiguous, ragged or truncated, or that holds a number that is not finite, is an error. Notes and
// errors start with the file's path.
package input
