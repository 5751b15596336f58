// Package identity tells apart the functions, transforms and codings that share a name.
package identity

// Builtin marks a function, a transform or a coding of termwise's own, which
// embeds it. A saved file holds such code by its name and parameters alone.
type Builtin struct{}

func (Builtin) builtin() {}

// IsBuiltin reports whether code embeds [Builtin]. A user's type that wraps
// built-in code in an interface does not.
func IsBuiltin[Code any](code Code) bool {
	_, marked := any(code).(interface{ builtin() })
	return marked
}
