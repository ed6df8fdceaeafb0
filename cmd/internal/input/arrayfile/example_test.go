package arrayfile_test

import (
	"fmt"
	"log"

	"example.com/dgamp/cmd/internal/input/arrayfile"
)

func ExampleReadMatrix() {
	a, err := arrayfile.ReadMatrix("testdata/matrix/pandas-no-index.csv")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(a.Rows, a.Cols, a.Data)
	fmt.Println(a.Notes[0])
	// Output:
	// 2 3 [1.5 -2 0.25 0 4 -0.125]
	// testdata/matrix/pandas-no-index.csv: skipped header on line 1
}
