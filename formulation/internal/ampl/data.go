package ampl

import (
	"math"
	"slices"
)

// data reads a statement of the data section, after its first word.
func (p *parser) data(what string) {
	line := p.token.line
	var statements []*dataStatement
	switch {
	case what == "set":
		statements = []*dataStatement{p.members(p.dataTarget(Set))}
	case p.is(":", "default"):
		statements = p.columns()
	default:
		statements = []*dataStatement{p.values(p.dataTarget(Param, Var))}
	}
	p.semicolon()
	for _, s := range statements {
		p.commands = append(p.commands, command{line: line, data: s})
	}
}

func (p *parser) dataTarget(roles ...Role) *dataStatement {
	d := p.byName[p.token.text]
	switch {
	case p.token.kind != word:
		p.unexpected("a name")
	case d == nil || !slices.Contains(roles, d.Role):
		p.failf("%s is not declared as what this statement gives values to; declare it above data;", p.token.text)
	case d.isDefined():
		p.failf("%s is defined by := on line %d, so data cannot change it; make that a default", d.Name, d.Line)
	}
	p.advance()
	return &dataStatement{declaration: d}
}

// datum reads a number. A point stands for none.
func (p *parser) datum() (value float64, given bool) {
	for p.take(",") {
	}
	sign := 1.0
	if p.is("-", "+") && p.ahead().text == "Infinity" && p.advance().text == "-" {
		sign = -1
	}
	switch {
	case p.take("."):
		return 0, false
	case p.take("Infinity"):
		return sign * inf, true
	case p.token.kind != number:
		p.unfinished("a number")
	}
	return p.advance().value, true
}

func (p *parser) index() int {
	line := p.token.line
	value, given := p.datum()
	if !given || value != math.Trunc(value) || math.Abs(value) > math.MaxInt32 {
		fail(p.file, line, "%g is no index, since sets hold integers; check that each value follows its indices", value)
	}
	return int(value)
}

func (p *parser) store(s *dataStatement, at tuple) {
	if value, given := p.datum(); given {
		s.indices = append(s.indices, at)
		s.values = append(s.values, value)
	}
}

func (p *parser) fallback() *float64 {
	if !p.take("default") {
		return nil
	}
	value, given := p.datum()
	if !given {
		p.failf("a point is no default; give a number, or delete default")
	}
	return &value
}

func (p *parser) members(s *dataStatement) *dataStatement {
	for !p.is(";") {
		if !p.take(":=", ",") {
			s.indices = append(s.indices, tuple{p.index()})
		}
	}
	return s
}

// values reads lists and tables, each under the latest template such as [1,*,*].
func (p *parser) values(s *dataStatement) *dataStatement {
	rank := s.declaration.Rank()
	s.fallback = p.fallback()
	var (
		template   tuple
		free       []int
		transposed bool
	)
	for k := range rank {
		free = append(free, k)
	}
	for !p.is(";") {
		switch {
		case p.take(":=", ","):
		case p.take("["):
			template, free = p.template(rank)
			transposed = false
			if free == nil && p.is("[", ";") {
				p.failf("an element of %s is named, but has no value; give it one", s.declaration.Name)
			}
		case p.take("("):
			p.expect("tr")
			p.expect(")")
			if transposed = true; !p.is(":") {
				p.table(s, template, free, transposed)
			}
		case p.take(":"):
			p.table(s, template, free, transposed)
		default:
			for _, k := range free {
				template[k] = p.index()
			}
			p.store(s, template)
		}
	}
	if rank == 0 && s.values == nil && s.fallback == nil {
		p.failf("%s is given no value; give it one, or delete the statement", s.declaration.Name)
	}
	return s
}

func (p *parser) template(rank int) (at tuple, free []int) {
	for k := range rank {
		if k > 0 {
			p.take(",")
		}
		if p.take("**") {
			p.unexpected("a comma between the stars")
		} else if p.take("*") {
			free = append(free, k)
		} else {
			at[k] = p.index()
		}
	}
	p.expect("]")
	return at, free
}

// table reads column labels, and then rows. A row's labels are all free indices but one.
func (p *parser) table(s *dataStatement, at tuple, free []int, transposed bool) {
	if len(free) < 2 || transposed && len(free) > 2 {
		p.failf("a table needs two indices, but %s has %d free here; give a list of indices and values",
			s.declaration.Name, len(free))
	}
	across, down := free[len(free)-1], free[:len(free)-1]
	if transposed {
		across, down = free[0], free[1:]
	}
	var labels []int
	for !p.take(":=") {
		labels = append(labels, p.index())
	}
	if labels == nil || p.token.kind != number {
		p.failf("the table of %s lacks its columns or its rows; write as in %[1]s: 1 2 := 1 0.5 0.7 2 0.1 0.9;",
			s.declaration.Name)
	}
	// Only another table or a template ends it, so that no row is taken for a list.
	for !p.is(";", ":", "[", "(") {
		for _, k := range down {
			at[k] = p.index()
		}
		for _, label := range labels {
			at[across] = label
			p.store(s, at)
		}
		p.take(",")
	}
}

// columns reads "param: a b := …", and "param: S: a b := …", which also gives the set S.
func (p *parser) columns() (statements []*dataStatement) {
	fallback := p.fallback()
	p.expect(":")
	var set *dataStatement
	if p.ahead().text == ":" {
		set = p.dataTarget(Set)
		p.advance()
	}
	for !p.take(":=") {
		s := p.dataTarget(Param, Var)
		s.fallback = fallback
		statements = append(statements, s)
		if rank := statements[0].declaration.Rank(); s.declaration.Rank() != rank || set != nil && rank != 1 {
			p.failf("%s does not have the indices of the rest of this table; give it a statement of its own",
				s.declaration.Name)
		}
		p.take(",")
	}
	for statements != nil && !p.is(";") {
		var at tuple
		for k := range statements[0].declaration.Rank() {
			at[k] = p.index()
		}
		for _, s := range statements {
			p.store(s, at)
		}
		if set != nil {
			set.indices = append(set.indices, at)
		}
		p.take(",")
	}
	if set != nil {
		return append([]*dataStatement{set}, statements...)
	}
	return statements
}
