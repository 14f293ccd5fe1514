package cvx

import (
	"maps"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
)

// claimName is where CVX leaves its optimum. A workspace that has it is from after some cvx_end.
const claimName = "cvx_optval"

// surveyor lists a block's names without running it.
type surveyor struct {
	language.Outline
	listed   map[string]bool
	minimize bool
}

// survey takes for a parameter each name that may be read before the block has surely set it.
func (b *Block) survey() language.Outline {
	s := &surveyor{listed: map[string]bool{}}
	s.Text = b.text
	s.Naming = language.Naming{Workspace: true, Objective: claimName}
	s.listVariables(b.statements)
	s.list(claimName)
	s.walk(b.statements, map[string]bool{})
	return s.Outline
}

func (s *surveyor) listVariables(statements []*statement) {
	for _, own := range statements {
		for _, n := range own.declared {
			if own.kind == variables && !s.listed[n.name] {
				s.listed[n.name] = true
				s.Variables = append(s.Variables, language.Declaration{Name: n.name, Rank: len(n.operands)})
			}
		}
		s.Maximize = s.Maximize || own.kind == maximize
		s.minimize = s.minimize || own.kind == minimize
		if s.Maximize && s.minimize {
			panic(refusal{expr.Errorf(own.source, "stands in a block that also has the other sense; "+
				"use one of minimize and maximize, with a minus sign where it is needed")})
		}
		s.listVariables(own.body)
		s.listVariables(own.otherwise)
	}
}

func (s *surveyor) list(name string) {
	if !s.listed[name] {
		s.listed[name] = true
		s.Params = append(s.Params, language.Declaration{Name: name})
	}
}

func (s *surveyor) walk(statements []*statement, isSet map[string]bool) {
	read := func(n *node) {
		if n.kind == nameNode && !isSet[n.name] {
			s.list(n.name)
		}
	}
	for _, own := range statements {
		own.value.each(read)
		for _, n := range own.declared {
			for _, size := range n.operands {
				size.each(read)
			}
			isSet[n.name] = true
		}
		switch own.kind {
		case assignment:
			if own.target.isCalled {
				own.target.each(read)
			}
			isSet[own.target.name] = true
		case loop:
			inside := maps.Clone(isSet)
			inside[own.target.name] = true
			s.walk(own.body, inside)
			isSet[own.target.name] = true // to the empty matrix, if there is no round
		case choice:
			first, second := maps.Clone(isSet), maps.Clone(isSet)
			s.walk(own.body, first)
			s.walk(own.otherwise, second)
			for name := range first {
				isSet[name] = first[name] && second[name]
			}
		}
	}
}
