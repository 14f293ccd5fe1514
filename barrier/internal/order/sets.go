package order

// DisjointSets partitions the numbers below its length. Each entry leads towards its set's root.
type DisjointSets []int32

// NewDisjointSets puts each number below n in a set of its own.
func NewDisjointSets(n int) DisjointSets {
	s := make(DisjointSets, n)
	for j := range s {
		s[j] = int32(j)
	}
	return s
}

// Root returns the member that stands for j's set.
func (s DisjointSets) Root(j int32) int32 {
	for s[j] != j {
		s[j] = s[s[j]]
		j = s[j]
	}
	return j
}

// Join merges the sets of a and b.
func (s DisjointSets) Join(a, b int32) { s[s.Root(a)] = s.Root(b) }
