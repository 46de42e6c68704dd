package dense

import (
	"math"

	"github.com/expogen/expogen/internal/kernel"
)

// Tables speeds up the commonest driven system, A(t) = M₀ + c(t)·M, when it is skew-Hermitian and the
// steps are equal. The exponent of a stage is then X + γM, where only the number γ changes from step
// to step, and γM is small. So exp(X + γM) is interpolated in γ, with no matrix product at all.
//
// For a skew-Hermitian family the kth derivative in γ is at most ‖M‖^k. Interpolation at k Chebyshev
// nodes on an interval of radius r is therefore within 2(r‖M‖/2)^k/k!. The rounding errors of a table
// repeat at every step and add up, so tables are used only where a tolerance allows for that.
type Tables struct {
	matrices []Matrix
	norms    []float64
	tables   [mostTables]table
	terms    []Term
	step     int
}

// table interpolates exp(Σ weights[k]·matrices[k]) in the weight of one matrix, the drive.
type table struct {
	weights   []complex128
	drive     int
	lastStep  int     // at which it was asked for; 0 if never
	low, high float64 // the range of γ so far
	credit    int     // the stages served since it was last built

	count           int // of the nodes; 0 until it is built
	centre, radius  float64
	bound           float64 // on the error
	nodes, lagrange [mostNodes]float64
	values          []Matrix
	terms           [2][mostNodes]kernel.Scaled
}

const (
	mostTables = 18
	mostNodes  = 10
	// largestTabled keeps the tables near 50 MB.
	largestTabled = 128
	// finestTabled is the least tolerance that covers the rounding errors of a table.
	finestTabled = 0x1p-50
	// A node costs an exponential. With this much credit asked for each, tables that are
	// never used again slow a run by less than a third.
	creditPerNode = 3
	// recentSteps covers a round of step doubling.
	recentSteps = 4
)

// NewTables returns empty tables for combinations of the matrices, or nil if tables cannot help.
func (w *Workspace) NewTables(matrices []Matrix) *Tables {
	if w.n > largestTabled {
		return nil
	}
	for k := range matrices {
		if m := &matrices[k]; !m.skew && (!w.isComplex || !m.Hermitian()) {
			return nil
		}
	}
	count := len(matrices)
	t := &Tables{matrices: matrices, norms: make([]float64, count), terms: make([]Term, count), step: recentSteps}
	for k := range matrices {
		t.norms[k] = matrices[k].Norm()
	}
	values, weights := w.Matrices(mostTables*mostNodes), make([]complex128, mostTables*count)
	for i := range t.tables {
		t.tables[i].values, t.tables[i].weights = values[i*mostNodes:][:mostNodes], weights[i*count:][:count]
	}
	return t
}

// BeginStep reports whether tables pay for this state and tolerance. If so, the step may use [Workspace.AdvanceByTable].
func (t *Tables) BeginStep(w *Workspace, s *State) bool {
	t.step++
	return w.Tolerance >= finestTabled && (w.n <= 16 || 4*s.m >= w.n)
}

// AdvanceByTable multiplies s by the exponential of Σ weights[k]·matrices[k], each term of which is
// skew-Hermitian. It reports false, and leaves s alone, if no table covers those weights yet.
func (w *Workspace) AdvanceByTable(s *State, t *Tables, weights []complex128, drive int) bool {
	gamma := imag(weights[drive])
	if t.matrices[drive].skew {
		gamma = real(weights[drive])
	}
	b := t.find(weights, drive, gamma, w.Tolerance/2)
	if b == nil {
		return false
	}
	b.credit = min(b.credit+1, 2*creditPerNode*mostNodes)
	if gamma < b.low {
		b.low = gamma
	} else if gamma > b.high {
		b.high = gamma
	}
	covered := b.count > 0 && math.Abs(gamma-b.centre) <= b.radius && b.bound <= w.Tolerance/2
	if !covered && !w.build(t, b) {
		return false
	}
	w.interpolate(&w.result, b, (gamma-b.centre)/b.radius)
	w.Apply(s, &w.result)
	return true
}

// find returns the table whose exponents are within slack of those with these weights. Failing that
// it starts one, in place of a table that no recent step has asked for.
func (t *Tables) find(weights []complex128, drive int, gamma, slack float64) *table {
	oldest := &t.tables[0]
	for i := range t.tables {
		b := &t.tables[i]
		if b.lastStep < oldest.lastStep {
			oldest = b
		}
		if b.lastStep == 0 {
			break
		}
		distance := 0.0
		for k, weight := range weights {
			if d := weight - b.weights[k]; k != drive {
				distance += (math.Abs(real(d)) + math.Abs(imag(d))) * t.norms[k]
			}
		}
		if distance <= slack && b.drive == drive {
			b.lastStep = t.step
			return b
		}
	}
	if b := oldest; b.lastStep <= t.step-recentSteps {
		copy(b.weights, weights)
		b.drive, b.lastStep, b.low, b.high, b.credit, b.count = drive, t.step, gamma, gamma, 1, 0
	}
	return nil
}

// build fits b to its range of γ, if it has the credit and the nodes for that.
func (w *Workspace) build(t *Tables, b *table) bool {
	const margin = 1.125
	norm, tolerance := max(t.norms[b.drive], 0x1p-500), w.Tolerance
	allowed := min(tolerance/8, 0x1p-20) // leaves room for a tolerance that tightens
	half := margin * (b.high - b.low) / 4 * norm
	count, bound := 2, half*half
	for ; !(bound <= allowed) && count <= mostNodes; count++ {
		bound *= half / float64(count+1)
	}
	if count > mostNodes || b.credit < creditPerNode*count {
		return false
	}
	b.count, b.credit, b.bound, b.centre = 0, 0, allowed, b.low/2+b.high/2
	b.radius = 2 / norm * math.Exp2((math.Log2(allowed/2)+logFactorial[count])/float64(count))
	for k := range t.terms {
		t.terms[k] = Term{b.weights[k], &t.matrices[k]}
	}
	w.Tolerance = 0
	defer func() { w.Tolerance = tolerance }()
	for j := range count {
		b.nodes[j] = math.Cos(math.Pi * (float64(j) + 0.5) / float64(count))
		gamma := b.centre + b.radius*b.nodes[j]
		if t.terms[b.drive].Coeff = complex(0, gamma); t.matrices[b.drive].skew {
			t.terms[b.drive].Coeff = complex(gamma, 0)
		}
		w.Combine(w.Exponent(), t.terms...)
		w.Exponent().AssumeSkew()
		e, err := w.ExpMatrix()
		if err != nil {
			return false
		}
		value := &b.values[j]
		value.copyOf(e)
		for p := range w.planes() {
			b.terms[p][j].Plane = value.need(p)
		}
	}
	for j, x := range b.nodes[:count] {
		b.lagrange[j] = 1
		for i, y := range b.nodes[:count] {
			if i != j {
				b.lagrange[j] /= x - y
			}
		}
	}
	b.count = count
	return true
}

// interpolate sets e to the value of b at x in [−1, 1], in Lagrange's form.
func (w *Workspace) interpolate(e *Exponential, b *table, x float64) {
	before, after := 1.0, 1.0
	for j := range b.count {
		b.terms[re][j].Coeff = before * b.lagrange[j]
		before *= x - b.nodes[j]
	}
	for j := b.count - 1; j >= 0; j-- {
		weight := b.terms[re][j].Coeff * after
		b.terms[re][j].Coeff, b.terms[im][j].Coeff = weight, weight
		after *= x - b.nodes[j]
	}
	m := e.Matrix
	for p := range w.planes() {
		w.combinePlanes(m.plane[p], b.terms[p][:b.count])
	}
	if m.has = realOnly; w.isComplex {
		m.has = both
	}
	e.plusIdentity, e.unitary, e.phase = false, true, 0
}

// planes counts the planes that a matrix of the workspace has room for.
func (w *Workspace) planes() int {
	if w.isComplex {
		return 2
	}
	return 1
}
