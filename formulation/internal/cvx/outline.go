package cvx

import (
	"fmt"
	"maps"
	"slices"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
)

// claimName is where CVX leaves its optimum. A workspace that has it is from after some cvx_end.
const claimName = "cvx_optval"

// surveyor lists a block's names without running it.
type surveyor struct {
	language.Outline
	listed   map[string]bool
	minimize bool
	// isRead has the inputs whose values are read, and overwritten those that are set after that.
	isRead      map[string]bool
	overwritten []string
}

// survey takes for a parameter each name that may be read before the block has surely set it.
func (b *Block) survey() language.Outline {
	s := &surveyor{listed: map[string]bool{}, isRead: map[string]bool{}}
	s.Text = b.text
	s.Naming = language.Naming{Workspace: true, Objective: claimName}
	s.listVariables(b.statements)
	s.list(claimName)
	s.walk(b.statements, map[string]bool{})
	// A run refuses that if it sees cvx_optval, but a workspace may have been saved without it.
	if s.overwritten != nil {
		s.Notes = append(s.Notes, fmt.Sprintf("the block may read %s, and then overwrites that. A workspace that "+
			"is saved after cvx_end may state another problem, so give the new value another name",
			text.Clip(text.List(s.overwritten), 200)))
	}
	return s.Outline
}

// noteSet records that the block sets a name, or a part of it.
func (s *surveyor) noteSet(name string, isSet map[string]bool) {
	if s.isRead[name] && !slices.Contains(s.overwritten, name) {
		s.overwritten = append(s.overwritten, name)
	}
	isSet[name] = true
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
			panic(language.Refusal{Err: expr.Errorf(own.source, "stands in a block that also has the other sense; "+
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
			s.isRead[n.name] = true
		}
	}
	for _, own := range statements {
		own.value.each(read)
		for _, n := range own.declared {
			for _, size := range n.operands {
				size.each(read)
			}
			s.noteSet(n.name, isSet)
		}
		switch own.kind {
		case assignment:
			if own.target.isCalled {
				if !isSet[own.target.name] {
					s.list(own.target.name) // for the elements that stay
					s.isRead[own.target.name] = s.isRead[own.target.name] || own.target.hasEnd()
				}
				for _, index := range own.target.operands {
					index.each(read)
				}
			}
			s.noteSet(own.target.name, isSet)
		case loop:
			inside := maps.Clone(isSet)
			s.noteSet(own.target.name, inside)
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
