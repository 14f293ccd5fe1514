package dcp

import (
	"slices"

	"wpmec/formulation/convex"
	"wpmec/internal/proof/exact"
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
	"wpmec/internal/proof/tree"
	"wpmec/internal/proof/univariate"
)

// ofMatrix is a function of a matrix F, whose entries are its terms and are affine:
// the least eigenvalue, log det or the root of det, which are concave, or tr F⁻¹, which is convex.
type ofMatrix struct {
	op    tree.Op
	shape convex.Cone
}

func (f ofMatrix) enclose(n *Node, of func(*Node) span) span {
	m := psd.Matrix{Shape: f.shape, Entries: make([]span, len(n.terms))}
	for k, t := range n.terms {
		m.Entries[k] = of(t.Node)
	}
	return f.op.Of(m)
}

// normalizeMatrix returns the normal form of a written function of a matrix.
func (l *lifter) normalizeMatrix(written *tree.Node) Term {
	if written.Op == tree.Semidefinite {
		return Term{} // liftMatrix takes its entries
	}
	entries := make([]Term, len(written.Terms))
	for k, t := range written.Terms {
		entries[k] = once(l.nodeOf(l.normalOf(t)))
	}
	if !allAffine(entries) {
		l.fail(CurvedEntry)
	}
	return l.share(Node{op: ofMatrix{written.Op, written.Shape()}, terms: entries}).orConstant()
}

// liftMatrix returns a row for each entry of a written matrix.
func (l *lifter) liftMatrix(written *tree.Node, constraint int) ([]Row, *Flaw) {
	entries := make([]Row, len(written.Terms))
	for k, t := range written.Terms {
		if n := l.normalOf(t).Node; n != nil && !n.affine {
			return nil, &Flaw{Fault: CurvedEntry, At: t.Node, Constraint: constraint}
		}
		var flaw *Flaw
		if entries[k], flaw = l.row(t, -1, 0, constraint); flaw != nil {
			return nil, flaw
		}
		entries[k].Entry = int32(k)
	}
	return entries, nil
}

func (f ofMatrix) prove(l *lifter, n *Node, sign float64) proof {
	if (f.op == tree.TraceInverse) != (sign > 0) {
		return failed(n)
	}
	return l.byExtra(n, interval.Reals, func(t int32) {
		entries := make([]Row, len(n.terms))
		for k, entry := range n.terms {
			l.prove(entry.Node, 1).emit(&entries[k], minusOne)
		}
		switch f.op {
		case tree.LeastEigenvalue:
			f.liftEigenvalue(l, n, t, entries)
		case tree.LogDet, tree.RootDet:
			f.liftDeterminant(l, n, t, entries)
		default:
			f.liftTraceInverse(l, n, t, entries)
		}
	})
}

// liftEigenvalue writes t ≤ λmin(F) as F − t·I ⪰ 0.
func (f ofMatrix) liftEigenvalue(l *lifter, n *Node, t int32, entries []Row) {
	for _, k := range f.shape.Axis() {
		entries[k].Linear = append(entries[k].Linear, Entry{t, one})
	}
	l.defineCone(n, f.shape, entries)
}

// liftDeterminant writes t ≤ ln det F as t ≤ Σ ln dᵢ, or t ≤ (det F)^(1/n) as t ≤ Π dᵢ^(1/n), with
//
//	[ F  Uᴴ      ]
//	[ U  diag(d) ] ⪰ 0,    where U is upper triangular, with the diagonal d.
//
// With F = L·diag(d)·Lᴴ for a unit triangular L, that holds at U = diag(d)·Lᴴ, and Π dᵢ = det F.
func (f ofMatrix) liftDeterminant(l *lifter, n *Node, t int32, entries []Row) {
	order := f.shape.Order
	d := make([]int32, order)
	for i := range d {
		d[i] = l.newPart(n, nonnegative)
	}
	f.border(l, n, entries, func(i, j int, imaginary bool) Row {
		switch {
		case j == order+i, j == i && !imaginary:
			return entryOf(d[i], one)
		case i < j && j < order:
			return entryOf(l.newPart(n, interval.Reals), one)
		}
		return Row{}
	})
	logarithm := curve{l.node(function{univariate.Log{}}, l.positiveRatio), l.positiveRatio}
	l.define(n, false, func(row *Row) {
		row.Linear = append(row.Linear, Entry{t, one})
		var pivots []func() int32
		for _, j := range d {
			pivots = append(pivots, existing(j))
		}
		if f.op == tree.RootDet {
			root := slices.Repeat([]number{one.Div(exact.Of(float64(order)))}, order)
			l.byAtom(monomial{root}, pivots...).emit(row, minusOne)
			return
		}
		for _, pivot := range pivots {
			l.byAtom(logarithm, pivot).emit(row, minusOne)
		}
	})
}

// liftTraceInverse writes tr F⁻¹ ≤ t as tr Y ≤ t and
//
//	[ F  I ]
//	[ I  Y ] ⪰ 0,    which holds at Y = F⁻¹.
func (f ofMatrix) liftTraceInverse(l *lifter, n *Node, t int32, entries []Row) {
	order := f.shape.Order
	trace := []Entry{{t, minusOne}}
	f.border(l, n, entries, func(i, j int, imaginary bool) Row {
		switch {
		case j == i && !imaginary:
			return Row{Constant: exact.Of(-1)}
		case j < order:
			return Row{}
		}
		y := l.newPart(n, interval.Reals)
		if j == order+i {
			trace = append(trace, Entry{y, one})
		}
		return entryOf(y, one)
	})
	l.define(n, false, func(row *Row) { row.Linear = trace })
}

// border defines a cone of twice F's order, whose row i below F has those entries.
func (f ofMatrix) border(l *lifter, n *Node, entries []Row, below func(i, j int, imaginary bool) Row) {
	shape := convex.Cone{Kind: f.shape.Kind, Order: 2 * f.shape.Order}
	entries = slices.Grow(entries, shape.Size()-len(entries))
	shape.EachEntry(func(_, i, j int, imaginary bool) {
		if i >= f.shape.Order {
			entries = append(entries, below(i-f.shape.Order, j, imaginary))
		}
	})
	l.defineCone(n, shape, entries)
}

// part is an entry of a factor or of an inverse of its origin's matrix. A lower bound
// needs only that it exists, so its value is never worked out.
type part struct{}

func (part) enclose(n *Node, _ func(*Node) span) span { return n.values }

func (part) prove(_ *lifter, n *Node, _ float64) proof { return failed(n) }

func (l *lifter) newPart(of *Node, box span) int32 {
	return l.newExtra(&Node{op: part{}, values: box, origin: of.origin}, box)
}
