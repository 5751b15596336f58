package doubled

// A sparse matrix S is given by compressed rows: row i holds values[k] in column
// columns[k], for k from starts[i] up to starts[i+1].

// AddSparseProduct adds Sᵀ·Z to the row-major matrix in v. Z is row-major too,
// and its width is a positive multiple of [Lanes].
func (v Vector) AddSparseProduct(starts, columns []int32, values, z []float64, width int) {
	addSparseProduct(v, starts, columns, values, z, width)
}

func addSparseProductGo(v Vector, starts, columns []int32, values, z []float64, width int) {
	for i := range len(starts) - 1 {
		row := z[i*width:][:width]
		for k := starts[i]; k < starts[i+1]; k++ {
			at := int(columns[k]) * width
			for j, element := range row {
				if element != 0 { // which spares the padding
					v.AddAt(at+j, Product(values[k], element))
				}
			}
		}
	}
}

// AddOuterProducts adds SᵀS, a row of S at a time, to the symmetric matrix with
// the given diagonal, whose element (i, j) for j < i is element j of lower[i].
//
// It returns how many rows it has added. It stops before a row that has tooMany
// cells or more, whose columns do not ascend, or that needs a row of lower which
// is too short.
func AddOuterProducts(diagonal Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int {
	return addOuterProducts(diagonal, lower[:diagonal.Len()], starts, columns, values[:len(columns)], tooMany)
}

func addOuterProductsGo(diagonal Vector, lower []Vector, starts, columns []int32, values []float64, tooMany int) int {
	for i := range len(starts) - 1 {
		at, x := columns[starts[i]:starts[i+1]], values[starts[i]:starts[i+1]]
		if len(at) >= tooMany {
			return i
		}
		for k := 1; k < len(at); k++ {
			if at[k] <= at[k-1] || len(lower[at[k]].Lo) < int(at[k]) {
				return i
			}
		}
		for k, j := range at {
			diagonal.AddAt(int(j), Product(x[k], x[k]))
			for m, earlier := range at[:k] {
				lower[j].AddAt(int(earlier), Product(x[k], x[m]))
			}
		}
	}
	return len(starts) - 1
}
