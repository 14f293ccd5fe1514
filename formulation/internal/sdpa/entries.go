package sdpa

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"

	"wpmec/internal/present/text"
)

// entryFields counts an entry's matrix, block, row, column and value.
const entryFields = 5

type reader struct {
	*Problem
	scanner
	variables, places int
}

func (r *reader) locate(err error) error { return fmt.Errorf("%s:%d: %w", r.file, max(1, r.line), err) }

func (r *reader) readEntries() error {
	for {
		if found, err := r.next(); !found {
			return err
		}
		e, in, err := r.parseEntry()
		if err != nil {
			return err
		}
		if len(r.entries) == maxEntries {
			return fmt.Errorf("the file is over the limit of %s entries; leave out zeros, or give a smaller program",
				text.Thousands(maxEntries))
		}
		in.line = cmp.Or(in.line, r.line)
		r.entries = append(r.entries, e)
		if !r.ended {
			r.notef("%s:%d: the last line, %s, has no line end; check that the file was not cut short",
				r.file, r.line, quoted(r.text))
		}
	}
}

func (r *reader) notef(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

func (r *reader) parseEntry() (e entry, in *block, err error) {
	if len(r.fields) != entryFields && !r.endsInComment() {
		return e, nil, r.malformed()
	}
	matrix, err := r.index(0, "matrix", 0, r.variables)
	if err != nil {
		return e, nil, err
	}
	k, err := r.index(1, "block", 1, len(r.blocks))
	if err != nil {
		return e, nil, err
	}
	in = &r.blocks[k-1]
	i, rowErr := r.index(2, "row", 1, in.order)
	j, columnErr := r.index(3, "column", 1, in.order)
	value, valueErr := number(r.fields[4])
	if err := cmp.Or(rowErr, columnErr, valueErr); err != nil {
		return e, nil, err
	}
	if in.diagonal && i != j {
		return e, nil, fmt.Errorf("%s is off the diagonal, but block %d is diagonal, since its size is %d; "+
			"check the indices, or make the size %d", quoted(r.text), k, -in.order, in.order)
	}
	return entry{int32(matrix), int32(in.place(i, j)), int32(r.line), value}, in, nil
}

// endsInComment allows words after an entry, but not what may be a product.
func (r *reader) endsInComment() bool {
	if len(r.fields) <= entryFields || !isComment(r.fields[entryFields]) {
		return false
	}
	return !startsAsNumber(strings.TrimLeft(strings.Join(r.fields[entryFields:], ""), "*"))
}

func (r *reader) malformed() error {
	cure := "give its matrix, block, row, column and value, with a decimal point"
	switch {
	case len(r.fields) < entryFields && len(r.entries) > 0 && strings.TrimSpace(r.rest) == "":
		cure = "the file may have been cut short"
	case len(r.entries) == 0:
		cure += ". If the file lists whole matrices, it is in SDPA's dense format, which is not supported"
	}
	return fmt.Errorf("%s has %s, but an entry has %d; %s",
		quoted(r.text), text.Count(len(r.fields), "field"), entryFields, cure)
}

func (r *reader) index(field int, what string, least, most int) (int, error) {
	n, ok := whole(r.fields[field])
	if !ok || n < int64(least) || n > int64(most) {
		return 0, fmt.Errorf("%s has the %s %s, which must be a whole number from %d to %d; "+
			"check it, and the sizes at the top of the file",
			quoted(r.text), what, quoted(r.fields[field]), least, most)
	}
	return int(n), nil
}

// sortEntries is a counting sort, which keeps the file's order within a place.
func (r *reader) sortEntries() error {
	r.starts = make([]int32, r.places+1)
	for _, e := range r.entries {
		r.starts[e.place+1]++
	}
	for place := range r.places {
		r.starts[place+1] += r.starts[place]
	}
	sorted, next := make([]entry, len(r.entries)), slices.Clone(r.starts)
	for _, e := range r.entries {
		sorted[next[e.place]] = e
		next[e.place]++
	}
	r.entries = sorted
	return r.checkRepeats()
}

// checkRepeats refuses an entry that is given twice, since some readers add the two and others keep one.
func (r *reader) checkRepeats() error {
	latest := make([]*entry, r.variables+1) // by matrix
	for k := range r.entries {
		e := &r.entries[k]
		if first := latest[e.matrix]; first != nil && first.place == e.place {
			r.line = int(e.line)
			return fmt.Errorf("%s of matrix %d is given twice: as %g here, and as %g on line %d; "+
				"give each entry once, in one triangle",
				r.describe(int(e.place)), e.matrix, e.value, first.value, first.line)
		}
		latest[e.matrix] = e
	}
	return nil
}

func (p *Problem) describe(place int) string {
	k := sort.Search(len(p.blocks), func(k int) bool { return p.blocks[k].first > place })
	b := p.blocks[k-1]
	i, j := place-b.first, place-b.first
	if !b.diagonal {
		i, j = b.shape().Place(place - b.first)
	}
	return fmt.Sprintf("the entry (%d, %d) in block %d", j+1, i+1, k)
}

// checkEnd looks for signs of a file that was cut short, since the format has no mark at its end.
// Writers list the entries by matrix or by block, so the last of one of those goes first.
func (r *reader) checkEnd() error {
	const cut = "the file ends without an entry %s %d, so it may have been cut short; " +
		"if that is all zero, add the line \"%d %d 1 1 0\""
	if !slices.ContainsFunc(r.entries, func(e entry) bool { return int(e.matrix) == r.variables }) {
		return fmt.Errorf(cut, "of matrix", r.variables, r.variables, 1)
	}
	if last := len(r.blocks); r.blocks[last-1].line == 0 {
		return fmt.Errorf(cut, "in block", last, 0, last)
	}
	return nil
}
