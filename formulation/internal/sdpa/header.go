package sdpa

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/convex"
	"wpmec/internal/present/text"
)

func (r *reader) readHeader() error {
	variables, err := r.readCount("number of variables", maxVariables)
	if err != nil {
		return err
	}
	blocks, err := r.readCount("number of blocks", maxPlaces)
	if err != nil {
		return err
	}
	if err := r.readList("block sizes", blocks, r.addBlock); err != nil {
		return err
	}
	r.variables = variables
	return r.readList("costs", variables, r.addCost)
}

func (r *reader) readCount(what string, most int) (count int, err error) {
	err = r.readList(what, 1, func(field string) error {
		n, ok := whole(field)
		switch {
		case !ok || n < 1:
			return fmt.Errorf("the %s is %s; give a whole number, 1 or more", what, quoted(field))
		case n > int64(most):
			return fmt.Errorf("the %s is %s, over the limit of %s; give a smaller program",
				what, field, text.Thousands(most))
		}
		count = int(n)
		return nil
	})
	return count, err
}

// readList reads count numbers. They start on a new line, and may go on over others.
func (r *reader) readList(what string, count int, add func(field string) error) error {
	for read := 0; read < count; {
		if found, err := r.next(); !found {
			return cmp.Or(err, fmt.Errorf("the file ends before the end of the %s; it may have been cut short", what))
		}
		if read > 0 && r.looksLikeEntry() {
			return fmt.Errorf("%s looks like an entry, but only %d of the %d %s stand before it; "+
				"give the rest, or join this line to the one before if it holds them",
				quoted(r.text), read, count, what)
		}
		numbers := r.beforeRemark(count - read)
		if read += len(numbers); read > count {
			return fmt.Errorf("%s has too many numbers for the %s: %d in place of %d; "+
				"check the counts, and write decimals with a point", quoted(r.text), what, read, count)
		}
		for _, field := range numbers {
			if err := add(field); err != nil {
				return err
			}
		}
		if len(numbers) < len(r.fields) && read < count {
			return fmt.Errorf("%s gives too few numbers for the %s: %d in place of %d; "+
				"check the counts, and start a comment with \" or *", quoted(r.text), what, read, count)
		}
	}
	return nil
}

// beforeRemark returns the line's fields up to a remark, as in "2 = mDIM". Within the
// fields that are still wanted, only =, * or " starts one.
func (r *reader) beforeRemark(wanted int) []string {
	for k, field := range r.fields {
		switch at := strings.IndexAny(field, `=*"`); {
		case at == 0, k >= wanted && !startsAsNumber(field):
			return r.fields[:k]
		case at > 0 && field[at] == '=':
			return append(slices.Clone(r.fields[:k]), field[:at])
		}
	}
	return r.fields
}

// looksLikeEntry keeps a list of costs that is too short from swallowing the first entries.
func (r *reader) looksLikeEntry() bool {
	if r.variables == 0 || len(r.fields) != entryFields || strings.ContainsAny(r.text, "})") {
		return false
	}
	if strings.ContainsAny(strings.Join(r.fields[:entryFields-1], ""), ".eEdD") {
		return false
	}
	_, _, err := r.parseEntry()
	return err == nil
}

func (r *reader) addBlock(field string) error {
	size, ok := whole(field)
	k, order := len(r.blocks)+1, max(size, -size)
	switch {
	case !ok || size == 0:
		return fmt.Errorf("the size of block %d is %s; give its order, with a minus if it is diagonal",
			k, quoted(field))
	case size > convex.MaxOrder:
		return fmt.Errorf("block %d has the order %d, over the limit of %s; "+
			"split it into blocks, or write %d if it is diagonal", k, size, text.Thousands(convex.MaxOrder), -size)
	}
	b := block{order: int(min(order, maxPlaces+1)), diagonal: size <= 1, first: r.places}
	if r.places += b.places(); r.places > maxPlaces {
		return fmt.Errorf("block %d, of size %d, takes the blocks over the limit of %s elements in their triangles, "+
			"zeros included; split the matrices into smaller blocks, or give a smaller program",
			k, size, text.Thousands(maxPlaces))
	}
	r.blocks = append(r.blocks, b)
	return nil
}

func (r *reader) addCost(field string) error {
	cost, err := number(field)
	r.costs = append(r.costs, cost)
	r.costLine = cmp.Or(r.costLine, r.line)
	return err
}
