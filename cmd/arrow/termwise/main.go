// Command termwise is the build of the termwise command that also reads Parquet
// and Arrow files, and directories of them. It is in a module of its own, so
// that the library does not depend on Arrow. To install it, run in a clone:
//
//	go install -C cmd/arrow ./termwise
package main

import (
	"os"

	"github.com/termwise/termwise/cmd/internal/cli"
	"github.com/termwise/termwise/frame/arrowframe"
)

func main() {
	os.Exit(cli.Main(arrowframe.Open))
}
