// Package graphfile reads a network from a file. [Read] is its entry point.
//
// There are two kinds of format. GraphML, GML and node-link JSON have a syntax of their own, and are
// listed in documentFormats. Edge lists, adjacency lists and adjacency matrices are all plain tables,
// and are listed in networkFormats. One table can often be read in several of those ways. So each
// such format rates the evidence that the file is in it, and a file is refused if two likely formats
// give different connected graphs.
//
// A reader returns a rawGraph, with the nodes as the file spells them. Numbering the nodes, dropping
// self-loops and repeated edges, and checking the limits are the same for all formats.
package graphfile
