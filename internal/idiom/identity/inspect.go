package identity

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// contents is what a walk finds in a value, through its pointers and its
// unexported fields.
type contents struct {
	data      []byte         // the numbers and text, with the names of their fields
	types     []reflect.Type // of the values in interfaces
	addresses []uintptr      // of what cannot be looked into
	visited   map[place]int  // numbered in order, so that a graph is walked once
}

// place is what a pointer, a slice or a map refers to.
type place struct {
	of      reflect.Type
	address uintptr
	length  int
}

func inspect[T any](value T) *contents { return inspectValue(reflect.ValueOf(value)) }

func inspectValue(v reflect.Value) *contents {
	c := &contents{visited: make(map[place]int)}
	c.add(v)
	return c
}

// digest returns a hash of the data, or "" if there is none.
func (c *contents) digest() string {
	if len(c.data) == 0 {
		return ""
	}
	sum := sha256.Sum256(c.data)
	return hex.EncodeToString(sum[:16])
}

func (c *contents) add(v reflect.Value) {
	switch v.Kind() {
	case reflect.Invalid:
	case reflect.Bool:
		c.addBool(v.Bool())
	case reflect.Int, reflect.Int8, reflect.Int16, reflect.Int32, reflect.Int64:
		c.addWord(uint64(v.Int()))
	case reflect.Uint, reflect.Uint8, reflect.Uint16, reflect.Uint32, reflect.Uint64:
		c.addWord(v.Uint())
	case reflect.Float32, reflect.Float64:
		c.addWord(math.Float64bits(v.Float()))
	case reflect.Complex64, reflect.Complex128:
		c.addWord(math.Float64bits(real(v.Complex())))
		c.addWord(math.Float64bits(imag(v.Complex())))
	case reflect.String:
		c.addText(v.String())
	case reflect.Array:
		c.addElements(v)
	case reflect.Struct:
		c.addFields(v)
	case reflect.Interface:
		if !v.IsNil() {
			c.types = append(c.types, v.Elem().Type())
			c.add(v.Elem())
		}
	case reflect.Pointer, reflect.Slice, reflect.Map:
		c.follow(v)
	case reflect.Func:
		c.addresses = append(c.addresses, *(*uintptr)(addressable(v).Addr().UnsafePointer()))
	case reflect.Uintptr:
		c.addresses = append(c.addresses, uintptr(v.Uint()))
	default:
		c.addresses = append(c.addresses, v.Pointer())
	}
}

func (c *contents) addWord(word uint64) { c.data = binary.AppendUvarint(c.data, word) }

func (c *contents) addBool(b bool) {
	if b {
		c.addWord(1)
	} else {
		c.addWord(0)
	}
}

func (c *contents) addText(text string) {
	c.addWord(uint64(len(text)))
	c.data = append(c.data, text...)
}

// follow adds what a pointer, a slice or a map refers to, or its number if it was added before.
func (c *contents) follow(v reflect.Value) {
	if v.IsNil() {
		return
	}
	target := place{of: v.Type(), address: v.Pointer()}
	if v.Kind() == reflect.Slice {
		target.length = v.Len()
	}
	if number, seen := c.visited[target]; seen {
		c.addText("#" + strconv.Itoa(number))
		return
	}
	c.visited[target] = len(c.visited)
	switch v.Kind() {
	case reflect.Slice:
		c.addElements(v)
	case reflect.Map:
		c.addEntries(v)
	default:
		c.add(v.Elem())
	}
}

func (c *contents) addElements(list reflect.Value) {
	c.addWord(uint64(list.Len()))
	for i := range list.Len() {
		c.add(list.Index(i))
	}
}

// addEntries adds the entries of a map, in the order of their keys' contents.
func (c *contents) addEntries(m reflect.Value) {
	type entry struct {
		key   []byte
		value reflect.Value
	}
	var entries []entry
	for key, value := range m.Seq2() {
		if key.Kind() == reflect.Pointer { // such keys have no order that lasts
			c.addresses = append(c.addresses, m.Pointer())
			return
		}
		entries = append(entries, entry{key: inspectValue(key).data, value: value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return slices.Compare(a.key, b.key) })
	c.addWord(uint64(len(entries)))
	for _, e := range entries {
		c.addText(string(e.key))
		c.add(e.value)
	}
}

// addFields adds the fields that are not zero. A struct with a lock may be
// changing what it refers to, such as a cache, so that is not looked into.
func (c *contents) addFields(v reflect.Value) {
	if isSynchronized(v.Type()) {
		return
	}
	locked := false
	for field := range v.Type().Fields() {
		locked = locked || isSynchronized(field.Type)
	}
	for field, value := range addressable(v).Fields() {
		if isSynchronized(field.Type) || locked && isReference(field.Type) || value.IsZero() {
			continue
		}
		before := len(c.data)
		// NewAt lets an unexported field be read like any other.
		c.add(reflect.NewAt(field.Type, value.Addr().UnsafePointer()).Elem())
		if len(c.data) > before {
			c.addText(field.Name)
		}
	}
	if locked && v.CanAddr() {
		c.addresses = append(c.addresses, uintptr(v.Addr().UnsafePointer()))
	}
}

func isSynchronized(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath() == "sync" || strings.HasPrefix(t.PkgPath(), "sync/")
}

func isReference(t reflect.Type) bool {
	return slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface}, t.Kind())
}

func addressable(v reflect.Value) reflect.Value {
	if v.CanAddr() {
		return v
	}
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}

// AddressOf returns the address of the closure f. Two closures of one function
// literal have one entry point, which is all that package reflect gives, but
// each has its own address.
func AddressOf[Argument any](f func(Argument) float64) uintptr {
	return *(*uintptr)(unsafe.Pointer(&f))
}
