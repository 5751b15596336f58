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

// Of returns the settings that some options make of the zero value. The caller
// need not be able to name their type.
func Of[S any, O ~func(*S)](opts []O) S {
	var settings S
	Apply(&settings, opts)
	return settings
}
