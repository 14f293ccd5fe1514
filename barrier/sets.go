package barrier

// sets partitions the numbers below its length. Each entry leads towards its set's root.
type sets []int32

func newSets(n int) sets {
	s := make(sets, n)
	for j := range s {
		s[j] = int32(j)
	}
	return s
}

func (s sets) root(j int32) int32 {
	for s[j] != j {
		s[j] = s[s[j]]
		j = s[j]
	}
	return j
}

func (s sets) join(a, b int32) { s[s.root(a)] = s.root(b) }
