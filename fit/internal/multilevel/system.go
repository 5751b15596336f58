package multilevel

import (
	"errors"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/sparse"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/limits"
)

// system is the matrix M = ΛᵀAΛ + I, where A is ZᵀWZ.
//
// Its methods work on stacks: matrices with a row for each random effect, in the
// order of elimination. The rows of one group are next to each other.
type system struct {
	shapes    []Shape
	crossings []*crossing // A
	factors   []dense.Matrix

	pattern   *sparse.Pattern
	matrix    *sparse.Matrix
	positions [][]int32 // by grouping, the first row of each group in a stack
	cells     [][]int32 // by crossing, the cell of the matrix for each value

	scratch [2][]float64 // each holds a block
}

// newSystem lays out M. The crossings' values may change later, but not their pairs.
func newSystem(shapes []Shape, crossings []*crossing) (*system, error) {
	var graph sparse.Graph
	firstNodes := make([]int32, len(shapes))
	widest := 0
	for k, shape := range shapes {
		firstNodes[k] = int32(len(graph.Widths))
		width := shape.Width()
		widest = max(widest, width)
		for range shape.Groups {
			graph.Widths = append(graph.Widths, int32(width))
		}
	}
	for _, c := range crossings {
		for _, groups := range c.Pairs {
			graph.Edges = append(graph.Edges, sparse.Edge{A: firstNodes[c.A] + groups.A, B: firstNodes[c.B] + groups.B})
		}
	}
	pattern, err := sparse.Analyze(graph, limits.CholeskyCells)
	if errors.Is(err, sparse.ErrTooLarge) {
		return nil, errTooLarge()
	}
	if err != nil {
		return nil, err
	}

	s := &system{shapes: shapes, crossings: crossings, pattern: pattern, matrix: pattern.NewMatrix()}
	for i := range s.scratch {
		s.scratch[i] = make([]float64, widest*widest)
	}
	for k, shape := range shapes {
		positions := make([]int32, shape.Groups)
		for group := range positions {
			positions[group] = int32(pattern.Position(int(firstNodes[k]) + group))
		}
		s.positions = append(s.positions, positions)
	}
	for _, c := range crossings {
		s.cells = append(s.cells, s.cellsOf(c))
	}
	return s, nil
}

func (s *system) cellsOf(c *crossing) []int32 {
	cells := make([]int32, 0, len(c.Values))
	for block := range c.blocks() {
		groups := c.pair(block)
		top, left := int(s.positions[c.A][groups.A]), int(s.positions[c.B][groups.B])
		for i := range c.Rows {
			for j := range c.Cols {
				cells = append(cells, int32(s.pattern.Cell(top+i, left+j)))
			}
		}
	}
	return cells
}

// newStack returns a stack of zeros.
func (s *system) newStack(cols int) dense.Matrix { return dense.New(s.pattern.Size(), cols) }

// rowsAt returns the cells of the rows of a stack that start at a position.
func rowsAt(stack dense.Matrix, position int32, rows int) []float64 {
	return stack.Data[int(position)*stack.Cols:][:rows*stack.Cols]
}

// factor forms M for the given Λ of each grouping, and factors it.
func (s *system) factor(factors []dense.Matrix) bool {
	s.factors = factors
	values := s.matrix.Values
	clear(values)
	for i, c := range s.crossings {
		left, right := factors[c.A].Data, factors[c.B].Data
		size := c.Rows * c.Cols
		half, whole := s.scratch[0][:size], s.scratch[1][:size]
		if size == 1 && !c.isDiagonal() {
			scale := left[0] * right[0]
			for block, cell := range s.cells[i] {
				values[cell] = scale * c.Values[block]
			}
			continue
		}
		for block := range c.blocks() {
			clear(half)
			clear(whole)
			addProduct(half, c.block(block), right, c.Rows, c.Cols, c.Cols)
			addTransposedProduct(whole, left, half, c.Rows, c.Rows, c.Cols)
			if c.isDiagonal() {
				for j := range c.Rows {
					whole[j*c.Cols+j]++
				}
			}
			for j, cell := range s.cells[i][block*size : (block+1)*size] {
				values[cell] = whole[j]
			}
		}
	}
	return s.matrix.Factor()
}

// solve replaces a stack B with M⁻¹B.
func (s *system) solve(stack dense.Matrix) {
	s.matrix.Forward(stack)
	s.matrix.Backward(stack)
}

// timesFactor sets the stack dst to Λ times the stack src.
func (s *system) timesFactor(dst, src dense.Matrix) {
	clear(dst.Data)
	for k, factor := range s.factors {
		width := factor.Rows
		for _, at := range s.positions[k] {
			addProduct(rowsAt(dst, at, width), factor.Data, rowsAt(src, at, width), width, width, src.Cols)
		}
	}
}

// timesTransposedFactor sets the stack dst to Λᵀ times the stack src.
func (s *system) timesTransposedFactor(dst, src dense.Matrix) {
	clear(dst.Data)
	for k, factor := range s.factors {
		width := factor.Rows
		for _, at := range s.positions[k] {
			addTransposedProduct(rowsAt(dst, at, width), factor.Data, rowsAt(src, at, width), width, width, src.Cols)
		}
	}
}

// addCrossProduct adds A times the stack src to the stack dst.
func (s *system) addCrossProduct(dst, src dense.Matrix) {
	for _, c := range s.crossings {
		for block := range c.blocks() {
			groups := c.pair(block)
			a, b := s.positions[c.A][groups.A], s.positions[c.B][groups.B]
			values := c.block(block)
			addProduct(rowsAt(dst, a, c.Rows), values, rowsAt(src, b, c.Cols), c.Rows, c.Cols, src.Cols)
			if !c.isDiagonal() {
				addTransposedProduct(rowsAt(dst, b, c.Cols), values, rowsAt(src, a, c.Rows), c.Cols, c.Rows, src.Cols)
			}
		}
	}
}

// addGroupProducts adds to each grouping's matrix the sum, over its groups, of
// the group's rows of stack a times the transpose of its rows of stack b.
func (s *system) addGroupProducts(sums []dense.Matrix, a, b dense.Matrix) {
	for k, sum := range sums {
		width := sum.Rows
		for _, at := range s.positions[k] {
			addProductTransposed(sum.Data, rowsAt(a, at, width), rowsAt(b, at, width), width, a.Cols, width)
		}
	}
}

// separateSquares adds up the sum of squares of each random column times its effect,
// for the stack u. It is far above that of ZΛu where large effects cancel.
func (s *system) separateSquares(u dense.Matrix) (sum float64) {
	for k, factor := range s.factors {
		width := factor.Rows
		own := s.crossings[diagonal(k)]
		for group, at := range s.positions[k] {
			for j := range width {
				effect := dot(factor.Row(j), rowsAt(u, at, width))
				sum += own.block(group)[j*width+j] * effect * effect
			}
		}
	}
	return sum
}

// inverseBlock returns the cells of M⁻¹ in one block of a crossing, once the
// matrix is inverted. The result is scratch space.
func (s *system) inverseBlock(crossing, block int) []float64 {
	c := s.crossings[crossing]
	inverse := s.scratch[1][:c.Rows*c.Cols]
	for j, cell := range s.cells[crossing][block*len(inverse):][:len(inverse)] {
		inverse[j] = s.matrix.Values[cell]
	}
	return inverse
}

// logDetGradient returns the derivative of log det M with respect to each Λ, once
// the matrix is inverted. It is twice the sum of the groups' diagonal blocks of
// AΛM⁻¹, which needs M⁻¹ only where A is not zero.
func (s *system) logDetGradient() []dense.Matrix {
	gradient := make([]dense.Matrix, len(s.factors))
	for k, factor := range s.factors {
		gradient[k] = dense.New(factor.Rows, factor.Cols)
	}
	for i, c := range s.crossings {
		left, right := s.factors[c.A].Data, s.factors[c.B].Data
		if len(left) == 1 && len(right) == 1 && !c.isDiagonal() {
			sum := 0.0
			for block, cell := range s.cells[i] {
				sum += c.Values[block] * s.matrix.Values[cell]
			}
			gradient[c.A].Data[0] += sum * right[0]
			gradient[c.B].Data[0] += sum * left[0]
			continue
		}
		half := s.scratch[0][:c.Rows*c.Cols]
		for block := range c.blocks() {
			inverse := s.inverseBlock(i, block)
			clear(half)
			addProduct(half, c.block(block), right, c.Rows, c.Cols, c.Cols)
			addProductTransposed(gradient[c.A].Data, half, inverse, c.Rows, c.Cols, c.Rows)
			if !c.isDiagonal() {
				clear(half)
				addTransposedProduct(half, c.block(block), left, c.Cols, c.Rows, c.Rows)
				addProduct(gradient[c.B].Data, half, inverse, c.Cols, c.Rows, c.Cols)
			}
		}
	}
	for _, sum := range gradient {
		vec.Scale(sum.Data, 2)
	}
	return gradient
}

// diagonal returns the index of a grouping's crossing with itself.
func diagonal(grouping int) int { return grouping*(grouping+1)/2 + grouping }

// work estimates the cost of one factorization and what goes with it, in multiplications.
func (s *system) work(cols int) float64 {
	work := s.pattern.Work()
	for _, c := range s.crossings {
		work += float64(len(c.Values) * (c.Rows + c.Cols + cols))
	}
	return work
}
