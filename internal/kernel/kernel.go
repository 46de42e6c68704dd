// Package kernel holds the loops in which dense steppers spend their time. Each has a pure Go
// version and, on amd64 without the noasm tag, AVX2 and AVX-512 versions chosen at run time.
//
// The kernels work on planes: real row-major matrices, padded with zeros to [PadRows] rows and
// [PadCols] columns so that no loop has a ragged end. A complex matrix is two planes.
// A plane may start at any address, but is fastest as [Alloc] aligns it.
package kernel

import "unsafe"

// PadRows returns the number of rows of a plane that holds n.
func PadRows(n int) int { return (n + 3) &^ 3 }

// PadCols returns the number of columns, and so the stride, of a plane that holds n.
func PadCols(n int) int {
	if n <= 4 {
		return 4
	}
	n = (n + 7) &^ 7
	if n%128 == 0 {
		n += 8 // or a column would fall into only a few sets of the cache
	}
	return n
}

// Alloc returns n zeros that start on a cache line.
func Alloc(n int) []float64 {
	s := make([]float64, n+7)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % 64 / 8)
	return s[skip : skip+n : skip+n]
}

// Scaled is a multiple of a plane.
type Scaled struct {
	Coeff float64
	Plane []float64
}

// Shape describes the product of a Rows×Depth plane with a Depth×Cols plane.
type Shape struct {
	Rows, Cols, Depth         int // Rows and Cols are multiples of 4
	StrideA, StrideB, StrideC int
}

// ShapeOf returns the shape of the product of an n×n matrix with an n×m matrix.
func ShapeOf(n, m int) Shape {
	cols := 4
	if m > 4 {
		cols = (m + 7) &^ 7
	}
	return Shape{PadRows(n), cols, n, PadCols(n), PadCols(m), PadCols(m)}
}
