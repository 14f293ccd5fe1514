package order

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// shuffled joins the pairs i < j that the rule picks, and hides the pattern under random numbers.
func shuffled(rng *rand.Rand, n int, joined func(i, j int) bool) Graph {
	name := rng.Perm(n)
	var edges [][2]int32
	for j := range n {
		for i := range j {
			if joined(i, j) {
				edges = append(edges, [2]int32{int32(name[i]), int32(name[j])})
			}
		}
	}
	return FromEdges(n, edges)
}

func atRandom(rng *rand.Rand, n int, degree float64) Graph {
	return shuffled(rng, n, func(i, j int) bool { return rng.Float64()*float64(n) < degree })
}

func grid(side int) func(i, j int) bool {
	return func(i, j int) bool { return j-i == side || j-i == 1 && j%side != 0 }
}

// positions inverts an order, which must list each node once.
func positions(t *testing.T, g Graph, nodes []int32) []int {
	t.Helper()
	position := slices.Repeat([]int{none}, g.Size())
	for k, node := range nodes {
		position[node] = k
	}
	if len(nodes) != g.Size() || slices.Contains(position, none) {
		t.Fatalf("%v is no permutation of %d nodes", nodes, g.Size())
	}
	return position
}

// game is the elimination game: a node that leaves joins all its neighbours to each other.
type game struct {
	neighbours []map[int32]bool
	fill       int
}

func newGame(g Graph) *game {
	p := &game{neighbours: make([]map[int32]bool, g.Size())}
	for i := range int32(g.Size()) {
		p.neighbours[i] = map[int32]bool{}
		for _, j := range g.Neighbours(i) {
			p.neighbours[i][j] = true
		}
	}
	return p
}

func (p *game) eliminate(node int32) {
	for i := range p.neighbours[node] {
		delete(p.neighbours[i], node)
		for j := range p.neighbours[node] {
			if i < j && !p.neighbours[i][j] {
				p.neighbours[i][j] = true
				p.neighbours[j][i] = true
				p.fill++
			}
		}
	}
	p.neighbours[node] = nil
}

// fillOf plays the game in MinimumDegree's order.
func fillOf(t *testing.T, g Graph) int {
	t.Helper()
	nodes, err := MinimumDegree(t.Context(), g, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	positions(t, g, nodes)
	p := newGame(g)
	for _, node := range nodes {
		p.eliminate(node)
	}
	return p.fill
}

// exactFill plays the game by exact degrees.
func exactFill(g Graph) int {
	p := newGame(g)
	for range g.Size() {
		best := none
		for i, neighbours := range p.neighbours {
			if neighbours != nil && (best == none || len(neighbours) < len(p.neighbours[best])) {
				best = i
			}
		}
		p.eliminate(int32(best))
	}
	return p.fill
}

func TestFromEdgesDropsLoopsAndRepeats(t *testing.T) {
	g := FromEdges(5, [][2]int32{{0, 3}, {3, 0}, {1, 1}, {4, 3}, {0, 3}, {4, 4}, {0, 4}})
	for i, want := range [][]int32{{3, 4}, {}, {}, {0, 4}, {0, 3}} {
		if got := slices.Sorted(slices.Values(g.Neighbours(int32(i)))); !slices.Equal(got, want) {
			t.Errorf("node %d has the neighbours %v, want %v", i, got, want)
		}
	}
}

func TestMinimumDegreeMakesNoNeedlessFill(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	patterns := map[string]func(i, j int) bool{
		"no edges": func(i, j int) bool { return false },
		"tree":     func(i, j int) bool { return i == (j-1)/3 },
		"arrow":    func(i, j int) bool { return i == 0 },
		"band":     func(i, j int) bool { return j-i <= 3 },
		"cliques":  func(i, j int) bool { return i/7 == j/7 },
	}
	for name, joined := range patterns {
		for _, n := range []int{0, 1, 2, 30, 200} {
			if fill := fillOf(t, shuffled(rng, n, joined)); fill != 0 {
				t.Errorf("%s of %d nodes: the fill is %d", name, n, fill)
			}
		}
	}
}

func TestMinimumDegreeIsAsGoodAsExactDegrees(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	got, want := 0, 0
	for k := range 10 {
		for _, g := range []Graph{atRandom(rng, 100, float64(2+k)), shuffled(rng, 196, grid(14))} {
			got += fillOf(t, g)
			want += exactFill(g)
		}
	}
	if got > want+want/30 {
		t.Errorf("the fill is %d, and %d by exact degrees", got, want)
	}
}

func TestDenseNodesAreSetAside(t *testing.T) {
	const n = 400
	g := shuffled(rand.New(rand.NewPCG(1, 3)), n, func(i, j int) bool { return i < 3 || j-i == 1 })
	if _, dense := newQuotient(g); len(dense) != 3 {
		t.Errorf("%v are set aside, want 3 nodes", dense)
	}
	if fill := fillOf(t, g); fill != 0 {
		t.Errorf("the fill is %d", fill)
	}
}

func TestMinimumDegreeGivesUpOnlyWithCause(t *testing.T) {
	g := atRandom(rand.New(rand.NewPCG(1, 4)), 200, 5)
	entries := g.Size() + len(g.Index)/2 + fillOf(t, g)
	if _, err := MinimumDegree(t.Context(), g, entries); err != nil {
		t.Errorf("with room for the factor: %v", err)
	}
	if _, err := MinimumDegree(t.Context(), g, entries/2); !errors.Is(err, ErrFill) {
		t.Errorf("with half the room: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := MinimumDegree(ctx, g, entries); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context ended: %v", err)
	}
}

func TestCuthillMcKeeFindsAHiddenBand(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	for width := range 5 {
		// Three components, so that each needs a far end of its own.
		g := shuffled(rng, 120, func(i, j int) bool { return j-i <= width && i/40 == j/40 })
		position := positions(t, g, CuthillMcKee(g))
		got := 0
		for i, at := range position {
			for _, j := range g.Neighbours(int32(i)) {
				got = max(got, at-position[j])
			}
		}
		// A level of the search has up to width nodes, and an edge spans at most two levels.
		if got > max(0, 2*width-1) {
			t.Errorf("a band of width %d comes out with %d", width, got)
		}
	}
}

func TestDisjointSetsAgreeWithLabels(t *testing.T) {
	const n = 40
	rng := rand.New(rand.NewPCG(1, 6))
	sets, label := NewDisjointSets(n), rng.Perm(n)
	for range n {
		a, b := rng.Int32N(n), rng.Int32N(n)
		sets.Join(a, b)
		old := label[a]
		for j := range label {
			if label[j] == old {
				label[j] = label[b]
			}
		}
		for j := range int32(n) {
			if together := sets.Root(j) == sets.Root(a); together != (label[j] == label[a]) {
				t.Fatalf("%d and %d share a root: %v", j, a, together)
			}
		}
	}
}
