package hugepage

import "golang.org/x/sys/unix"

// advise ignores a refusal, which costs only time.
func advise(pages []byte) { _ = unix.Madvise(pages, unix.MADV_HUGEPAGE) }
