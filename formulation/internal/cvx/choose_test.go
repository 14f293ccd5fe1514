package cvx

import (
	"strings"
	"testing"
)

func TestTheWrapperTakesOnlyTheBlockThatMustHaveRunLast(t *testing.T) {
	words := strings.NewReplacer("|", "\n", "BLOCK", "cvx_begin, variable x, cvx_end", "CALL", "wpmec_verify('cvx')")
	for script, want := range map[string]int{ // the block's line, or 0 for a refusal
		"BLOCK|BLOCK|CALL": 2,
		"BLOCK|BLOCK|if a, y = x(end); else, end|CALL": 2,
		"BLOCK|BLOCK|if a|CALL":                        2,
		"if a|BLOCK|end|CALL":                          2,
		"if a|BLOCK|else|BLOCK|CALL":                   4,
		"if a|BLOCK|else|BLOCK|end|CALL":               0,
		"if a|BLOCK|else|BLOCK|endif; CALL":            0,
		"BLOCK|if a|BLOCK|else|CALL":                   0,
		"BLOCK|for k = 1:n|BLOCK|end|CALL":             0,
		"BLOCK|BLOCK|function f()|CALL":                0,
	} {
		b, err := Parse("a.m", words.Replace(script), strings.Count(script, "|")+1)
		switch {
		case want == 0 && (err == nil || !strings.Contains(err.Error(), "put the call on the line after cvx_end")):
			t.Errorf("%s: the error is %v", script, err)
		case want > 0 && (err != nil || b.line != want):
			t.Errorf("%s: got %v and the error %v", script, b, err)
		}
	}
}
