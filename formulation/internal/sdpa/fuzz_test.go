package sdpa_test

import (
	"testing"

	"wpmec/formulation/model"
)

// Whatever is read must be a well-formed program.
func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add(text)
	}
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, content string) {
		m, err := model.Parse("fuzz.dat-s", []byte(content))
		if err != nil {
			return
		}
		in, err := m.Instance(nil)
		if err != nil {
			return
		}
		if err := in.Folded().Pose().Validate(); err != nil {
			t.Fatal(err)
		}
	})
}
