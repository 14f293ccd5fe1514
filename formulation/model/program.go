package model

import (
	"fmt"

	"wpmec/formulation/convex"
	"wpmec/formulation/internal/program"
)

// FromProgram returns the instance that a program states, so that its optimum can be proven. The program
// may have linear terms, products and cones, but no function of its own, which no proof can look into.
// Constant factors are multiplied in float64, as in a model's text.
// Its variables are the vector x, and its constraints c and cone, all counted from 1. The name stands in messages.
func FromProgram(name string, p *convex.Program) (*Instance, error) {
	if err := p.Validate(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return newModel(name, program.Model{Name: name, Program: p}).Instance(nil)
}
