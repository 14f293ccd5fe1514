package model

import "wpmec/formulation/internal/ampl"

// Index describes one index of a parameter or a variable: the names that the model
// calls it by, and the set that it runs over.
type Index = ampl.Index

// ObjectiveName returns the name after minimize or maximize. It is empty for MPS.
func (m *Model) ObjectiveName() string {
	if m.written == nil {
		return ""
	}
	return m.written.ObjectiveName()
}

// Indices describes the indices of each parameter and variable that is a full array.
func (m *Model) Indices() map[string][]Index {
	if m.written == nil {
		return nil
	}
	return m.written.Indices()
}
