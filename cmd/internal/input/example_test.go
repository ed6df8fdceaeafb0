package input_test

import (
	"fmt"
	"log"

	"example.com/dgamp/cmd/internal/input"
)

func ExampleReadMatrix() {
	a, err := input.ReadMatrix("testdata/matrix/pandas-no-index.csv")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Rows, a.Cols, a.Data)
	fmt.Println(a.Notes[0])
	// Output:
	// 2 3 [1.5 -2 0.25 0 4 -0.125]
	// testdata/matrix/pandas-no-index.csv: skipped header on line 1
}

func ExampleReadNetwork() {
	g, err := input.ReadNetwork("testdata/graph/edgelist.txt", input.NetworkOptions{MaxNodes: 100, MaxEdges: 1000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(g.Names, g.Edges)
	// Output: [0 1 2 3 4] [[0 1] [1 2] [1 3] [3 4]]
}
