package mps_test

import (
	"testing"

	"wpmec/formulation/internal/mps"
	"wpmec/formulation/model"
	"wpmec/internal/testkit/plain"
)

// Whatever is read and shown convex must be a well-formed program.
func FuzzRead(f *testing.F) {
	f.Add(mps.EverySection)
	f.Fuzz(func(t *testing.T, content string) {
		m, err := model.Parse("fuzz.mps", []byte(content))
		if err != nil {
			return
		}
		in, err := m.Instance(nil)
		if err != nil {
			return
		}
		if err := plain.Program(in).Validate(); err != nil {
			t.Fatal(err)
		}
	})
}
