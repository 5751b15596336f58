package hugepage

import (
	"os"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sys/unix"
)

// advisable reports whether advice is wanted, and can be taken back.
//
// Linux can turn advice for huge pages only into advice against them. That is
// the same as none just where it gives huge pages on request alone, which is
// also the only mode that needs the advice.
var advisable = sync.OnceValue(func() bool {
	mode, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return err == nil && strings.Contains(string(mode), "[madvise]") && !disabledBy(os.Getenv("GODEBUG"))
})

// disabledBy reads disablethp as the runtime does: the last setting that is a number stands.
func disabledBy(godebug string) bool {
	disabled := false
	for setting := range strings.SplitSeq(godebug, ",") {
		value, named := strings.CutPrefix(setting, "disablethp=")
		if n, err := strconv.Atoi(value); named && err == nil {
			disabled = n != 0
		}
	}
	return disabled
}

// advise reports whether the advice was given. A refusal costs only time.
func advise(pages []byte) bool {
	return advisable() && unix.Madvise(pages, unix.MADV_HUGEPAGE) == nil
}

// withdraw ignores a refusal, for which there is no remedy.
func withdraw(pages []byte) { _ = unix.Madvise(pages, unix.MADV_NOHUGEPAGE) }
