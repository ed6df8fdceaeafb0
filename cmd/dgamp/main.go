// Command dgamp predicts and checks the error of decentralized GAMP. Run
// "dgamp help" for its commands.
package main

import (
	"os"

	"example.com/dgamp/cmd/internal/cli"
)

func main() { os.Exit(cli.Main()) }
