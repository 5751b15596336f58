// Package options applies functional options the same way in every package.
package options

// Apply applies opts in order. A nil option stands for none.
func Apply[Settings any, Option ~func(*Settings)](s *Settings, opts []Option) {
	for _, opt := range opts {
		if opt != nil {
			opt(s)
		}
	}
}
