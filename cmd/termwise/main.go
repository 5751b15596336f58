// Command termwise builds design matrices and fits models from a formula and a
// CSV file. Run "termwise --help" for its commands.
package main

import (
	"os"

	"github.com/termwise/termwise/cmd/internal/cli"
)

func main() {
	os.Exit(cli.Main(nil))
}
