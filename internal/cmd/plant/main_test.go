package main

import "testing"

func TestEachBugStillHasItsPlace(t *testing.T) {
	for _, b := range bugs() {
		if _, err := b.planted("../../.."); err != nil {
			t.Error(err)
		}
	}
}
