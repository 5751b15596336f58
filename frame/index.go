package frame

import "slices"

// Indexed is a [Source] or [Table] some of whose columns only label its rows,
// as the index of a pandas data frame does. A formula may name such a column,
// but "." leaves it out.
type Indexed interface {
	// IndexNames returns the names of the columns that label the rows.
	IndexNames() []string
}

// Variables returns the names that "." stands for: those of all the columns of
// src but its index, if it is [Indexed].
func Variables(src Source) []string {
	index := indexOf(src)
	return slices.DeleteFunc(slices.Clone(src.Names()), func(name string) bool {
		return slices.Contains(index, name)
	})
}

func indexOf(src Source) []string {
	if indexed, ok := As[Indexed](src); ok {
		return indexed.IndexNames()
	}
	return nil
}

func indexOfTable(t Table) []string {
	if indexed, ok := t.(Indexed); ok {
		return indexed.IndexNames()
	}
	return nil
}
