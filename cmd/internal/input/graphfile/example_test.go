package graphfile_test

import (
	"fmt"
	"log"

	"example.com/dgamp/cmd/internal/input/graphfile"
)

func ExampleRead() {
	g, err := graphfile.Read("testdata/graph/edgelist.txt", graphfile.Options{MaxNodes: 100, MaxEdges: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Names, g.Edges)
	// Output: [0 1 2 3 4] [[0 1] [1 2] [1 3] [3 4]]
}
