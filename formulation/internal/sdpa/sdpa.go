// Package sdpa reads semidefinite programs in SDPA's sparse format, .dat-s.
// docs/models.md lists what it takes.
package sdpa

import (
	"strings"

	"wpmec/formulation/convex"
)

// The limits keep a whole command within about 4 GB.
const (
	// maxPlaces bounds the triangles of all blocks together, zeros included: each place becomes a row.
	// It admits one matrix of convex.MaxOrder.
	maxPlaces = 2_100_000
	// maxEntries bounds the entries that the file lists, which take about 800 bytes each.
	maxEntries = 3_000_000
	// maxVariables is far more than a matrix can hold, and leaves room for diagonal blocks.
	maxVariables = 1_000_000
)

// Problem is: minimise Σ cᵢ·xᵢ subject to Σ Fᵢ·xᵢ − F₀ ⪰ 0, for matrices F with the same blocks.
type Problem struct {
	file     string
	costs    []float64
	costLine int
	blocks   []block
	// entries is sorted by place, and those at place k are entries[starts[k]:starts[k+1]].
	entries []entry
	starts  []int32
	notes   []string
}

// block is one block of the matrices. Its places are its diagonal, or else its lower triangle by rows.
type block struct {
	order    int
	diagonal bool
	first    int // its first place, counting through all blocks
	line     int // of its first entry, or 0 if it has none
}

func (b block) shape() convex.Cone { return convex.Cone{Kind: convex.Semidefinite, Order: b.order} }

func (b block) places() int {
	if b.diagonal {
		return b.order
	}
	return b.shape().Size()
}

// place returns the place of (i, j) and of (j, i), which count from 1.
func (b block) place(i, j int) int {
	if b.diagonal {
		return b.first + i - 1
	}
	return b.first + b.shape().Entry(max(i, j)-1, min(i, j)-1)
}

// entry is the value of the matrix F with that number at a place.
type entry struct {
	matrix, place, line int32
	value               float64
}

func (p *Problem) at(place int) []entry { return p.entries[p.starts[place]:p.starts[place+1]] }

// Looks reports whether a text starts as SDPA's formats do: with a count, after any comments.
func Looks(content string) bool {
	for line := range strings.Lines(content) {
		if line = strings.TrimSpace(line); line != "" && !isComment(line) {
			return '0' <= line[0] && line[0] <= '9'
		}
	}
	return false
}

// Read parses a text.
func Read(file, content string) (*Problem, error) {
	r := &reader{Problem: &Problem{file: file}, scanner: scanner{rest: content}}
	for _, step := range []func() error{r.readHeader, r.readEntries, r.sortEntries, r.checkEnd} {
		if err := step(); err != nil {
			return nil, r.locate(err)
		}
	}
	return r.Problem, nil
}
