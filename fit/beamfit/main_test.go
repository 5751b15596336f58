package beamfit

import (
	"flag"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
)

func TestMain(m *testing.M) {
	flag.Parse()
	if status, ran := runIsolated(); ran {
		os.Exit(status)
	}
	os.Exit(runTests(m))
}

func runTests(m *testing.M) int {
	// Beam leaves a temporary file for each job.
	dir, err := os.MkdirTemp("", "beamfit")
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	defer os.RemoveAll(dir)
	os.Setenv("TMPDIR", dir)
	beam.Init()
	silenceLogs()
	return m.Run()
}

func silenceLogs() {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	log.SetLogger(new(log.Standard)) // which writes to slog's default
}

// needPrism skips a test where Prism's port, which takes jobs from anyone,
// would be open to other machines.
func needPrism(t *testing.T) {
	t.Helper()
	devices, err := net.Interfaces()
	if err != nil {
		t.Fatal(err)
	}
	outward := func(d net.Interface) bool { return d.Flags&net.FlagUp != 0 && d.Flags&net.FlagLoopback == 0 }
	if slices.ContainsFunc(devices, outward) && os.Getenv("BEAMFIT_TEST_OPEN_PORT") == "" {
		t.Skip("Prism would listen on this machine's network; set BEAMFIT_TEST_OPEN_PORT=1 to allow it")
	}
}
