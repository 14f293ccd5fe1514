package expr

import (
	"wpmec/internal/proof/interval"
	"wpmec/internal/proof/psd"
)

// maxProducts bounds the terms of a quadratic form as it is multiplied out.
const maxProducts = 20_000_000

// Form is Σ Value·x[I]·x[J], where x lists its node's terms.
type Form struct{ Entries []psd.Entry }

// addQuadratic multiplies out squares and products of affine expressions.
func (b *Builder) addQuadratic(a *Adder, quadratic []Term) {
	form, count := &Form{}, 0
	var variables []Term
	index, place := map[*Node]int32{}, map[[2]int32]int{}
	indexOf := func(n *Node) int32 {
		k, seen := index[n]
		if !seen {
			k, variables = int32(len(variables)), append(variables, Term{1, n})
			index[n] = k
		}
		return k
	}
	for _, t := range quadratic {
		leftConstant, left := Term{1, t.Node.operand()}.parts()
		rightConstant, right := Term{1, t.Node.Terms[len(t.Node.Terms)-1].Node}.parts()
		if count += len(left) * len(right); count > maxProducts {
			b.Fault = "has more than the limit of 20,000,000 products when it is multiplied out; write it as a sum of squares"
			return
		}
		b.Add(a, Number(b.fold(b.fold(t.Coef, leftConstant), rightConstant)))
		for _, y := range right {
			b.Add(a, b.Scale(b.fold(t.Coef, leftConstant), y))
		}
		for _, x := range left {
			b.Add(a, b.Scale(b.fold(t.Coef, rightConstant), x))
			for _, y := range right {
				i, j := indexOf(x.Node), indexOf(y.Node)
				at := [2]int32{min(i, j), max(i, j)}
				if _, seen := place[at]; !seen {
					place[at], form.Entries = len(form.Entries), append(form.Entries, psd.Entry{I: at[0], J: at[1]})
				}
				entry := &form.Entries[place[at]]
				entry.Value = b.fold(1, entry.Value+b.fold(b.fold(t.Coef, x.Coef), y.Coef))
			}
		}
	}
	if len(quadratic) == 1 {
		b.At = quadratic[0].Node.Source
	}
	b.Add(a, Term{1, b.share(Node{Op: Quadratic, Form: form, Terms: variables})})
}

func (f *Form) enclose(x func(k int32) span) span {
	var total interval.Total
	for _, e := range f.Entries {
		if e.I == e.J {
			total.Add(x(e.I).Pow(2).By(e.Value))
		} else {
			total.Add(x(e.I).Times(x(e.J)).By(e.Value))
		}
	}
	return total.Value()
}
