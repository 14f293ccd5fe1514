package proof_test

import (
	"math"
	"testing"

	"wpmec/internal/proof"
	"wpmec/internal/proof/interval"
)

// bound proves what a tangent without multipliers can of a node.
func bound(tree *proof.Tree, n *proof.Node, x ...float64) *proof.Proof {
	p := n.Open()
	p.Linearize(x).Lagrangian(nil).Offer(false)
	tree.Accept(p)
	return p
}

func TestTheLeavesMustCoverEveryChoice(t *testing.T) {
	tree := proof.NewTree(lifted(t, "var n integer >= 0, <= 9; var y >= 0, <= 1; minimize f: n^2 - 8.5*n + 18.0625;"))
	if down, _ := tree.Root().Split(1, 0); down != nil {
		t.Error("a continuous variable splits a node")
	}
	down, up := tree.Root().Split(0, 4.5)
	if again, _ := tree.Root().Split(0, 2); again != nil {
		t.Error("a node is split twice")
	}
	if bound(tree, up, 5, 0); tree.Lower() != math.Inf(-1) {
		t.Errorf("one half bounds all by %v", tree.Lower())
	}
	if bound(tree, down, 4, 0); math.Abs(tree.Lower()-1./16) > 1e-12 {
		t.Errorf("the bound is %v", tree.Lower())
	}
}

func TestAProofSpeaksOnlyOfItsOwnChoices(t *testing.T) {
	const text = "var n integer >= 0, <= 9; var m integer >= 0, <= 9; minimize f: 1.5*n + 2.5*m;"
	tree, other := proof.NewTree(lifted(t, text)), proof.NewTree(lifted(t, text))
	down, up := tree.Root().Split(0, 4)
	ofUp := bound(tree, up, 5, 0)
	_, cousin := down.Split(1, 2)
	_, child := up.Split(1, 2)
	cousin.Inherit(ofUp)
	child.Inherit(ofUp)
	if cousin.Lower() != math.Inf(-1) || math.Abs(child.Lower()-15) > 1e-12 {
		t.Errorf("the bounds are %v and %v", cousin.Lower(), child.Lower())
	}
	apart := tree.Open([]interval.I{interval.Point(7), interval.Point(0)})
	apart.OfferPoint([]float64{7, 0}, nil, byPivots())
	other.Accept(apart)
	if tree.Accept(apart); tree.Upper() != 10.5 || tree.Lower() != math.Inf(-1) || other.Upper() != math.Inf(1) {
		t.Errorf("the bounds are %v and %v, and another tree's is %v", tree.Lower(), tree.Upper(), other.Upper())
	}
}

func TestOnlyAWholePointGivesAnUpperBound(t *testing.T) {
	// With x on, the row that is held says 3·y = 1. With x off, the constraint is broken by less than a box can tell.
	tree := proof.NewTree(lifted(t,
		"var x binary; var y >= 0, <= 2; minimize f: x + y; s.t. c: 3*y - 1e-30*(1 - x)*y = 1;"))
	for _, x := range []float64{0, 1 - 1e-16} {
		p := tree.Open([]interval.I{interval.Point(1)})
		if p.OfferPoint([]float64{x, 0}, []int{0}, byPivots(1)); p.Upper() < math.Inf(1) {
			t.Errorf("x = %v gives the upper bound %v", x, p.Upper())
		}
	}
	p := proof.New(lifted(t, "var x binary; minimize f: (x - 0.5)^2;"))
	if p.OfferPoint([]float64{0.5}, nil, byPivots()); p.Upper() < math.Inf(1) {
		t.Errorf("x = 0.5 gives the upper bound %v", p.Upper())
	}
}

func TestASwitchThatIsOnKeepsItsDomain(t *testing.T) {
	for x, want := range []float64{-1, math.Inf(1)} {
		p := proof.New(lifted(t, "var x binary; var y; minimize f: y - x*sqrt(y);"))
		if p.OfferPoint([]float64{float64(x), -1}, nil, byPivots()); p.Upper() != want {
			t.Errorf("x = %v gives the upper bound %v", x, p.Upper())
		}
	}
}

func TestLargeMultipliersCloseNoNodeThatOnlyRoundingHasEmptied(t *testing.T) {
	tree := proof.NewTree(lifted(t,
		"var a binary; var b binary; minimize f: 0.5 - a - b; s.t. c: 0.1*a + 0.2*b <= 0.3;"))
	_, up := tree.Root().Split(0, 0)
	_, both := up.Split(1, 0)
	p := both.Open()
	p.Linearize([]float64{1, 1}).Lagrangian([]float64{0x1p60}).Offer(false)
	if tree.Accept(p); both.Lower() > -1.5 {
		t.Errorf("the bound is %v", both.Lower())
	}
}

func TestABoundGoesUpToAWholeCostOnly(t *testing.T) {
	for cost, want := range map[string]float64{"n + m": 2, "n + m + 0.25": 1.75, "1.25*n + m": 1.5, "n + y": 1.5} {
		tree := proof.NewTree(lifted(t, `var n integer >= 0, <= 9; var m integer >= 0, <= 9; var y >= 0, <= 9;
			s.t. c: n + m >= 1.5; s.t. d: n + y >= 1.5; minimize f: `+cost+";"))
		multipliers := []float64{1, 0}
		if cost == "n + y" {
			multipliers = []float64{0, 1}
		}
		p := tree.Root().Open()
		p.Linearize([]float64{0, 1.5, 1.5}).Lagrangian(multipliers).Offer(false)
		if tree.Accept(p); math.Abs(tree.Lower()-want) > 1e-12 {
			t.Errorf("%s: the bound is %v", cost, tree.Lower())
		}
	}
}
