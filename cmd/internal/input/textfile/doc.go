// Package textfile reads text as people and programs save it. It knows nothing of what the text means.
//
// [Read] and [FromSource] decode UTF-8, UTF-16 and UTF-32 with any line ends, and [FromCodePage] decodes
// Windows-1252. A [LineReader] does the same as FromSource a line at a time. [ParseTable] finds the rows
// of delimited text, such as CSV, and a [Table] splits them into fields. [ParseNumber] and [ParseEntry]
// parse one field.
package textfile
