package input

// NetworkOptions says how to read a network's file.
type NetworkOptions struct {
	MaxNodes, MaxEdges int
	// Format is one of [NetworkFormats], or empty to go by the content.
	Format string
	// Directed keeps each edge's direction. A matrix is read as [from, to].
	Directed bool
}

// NetworkFormats returns the values of [NetworkOptions.Format].
func NetworkFormats() []string {
	return []string{"edges", "counted-edges", "matrix", "neighbours", "dimacs"}
}

// ReadNetwork reads a graph from a file.
func ReadNetwork(path string, options NetworkOptions) (Graph, error) {
	return ReadGraph(path, options.MaxNodes, options.MaxEdges)
}
