package hugepage

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// advisedMappings counts the process's mappings that have asked for huge pages.
func advisedMappings(t *testing.T) int {
	mappings, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	count := 0
	for line := range strings.Lines(string(mappings)) {
		if strings.HasPrefix(line, "VmFlags:") && slices.Contains(strings.Fields(line), "hg") {
			count++
		}
	}
	return count
}

func TestAdviceEndsWhenItIsWithdrawn(t *testing.T) {
	if !advisable() {
		t.Skip("this system takes no advice on huge pages")
	}
	before := advisedMappings(t)
	var advice Advice
	first := Uncleared[float64](&advice, 1<<20)
	second := Uncleared[int32](&advice, 1<<21)
	if advisedMappings(t) == before {
		t.Error("no advice was given")
	}
	advice.Withdraw()
	if after := advisedMappings(t); after != before {
		t.Errorf("%d mappings are advised, where %d were before", after, before)
	}
	runtime.KeepAlive(first)
	runtime.KeepAlive(second)
}

func TestGODEBUG(t *testing.T) {
	for godebug, want := range map[string]bool{
		"":                           false,
		"disablethp=1":               true,
		"gctrace=1,disablethp=1":     true,
		"disablethp=1,disablethp=0":  false,
		"disablethp=1,disablethp=no": true,
		"xdisablethp=1,1":            false,
	} {
		if got := disabledBy(godebug); got != want {
			t.Errorf("GODEBUG=%s disables huge pages: %v", godebug, got)
		}
	}
}
