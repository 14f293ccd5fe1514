package ampl

import (
	"fmt"
	"strings"
	"testing"

	"wpmec/formulation/internal/language"
)

// lex writes each token as its text, and a number as its value after a #.
func lex(l lexer) (tokens []string, err error) {
	defer language.Catch(&err)
	for t := l.next(); t.kind != end; t = l.next() {
		if t.kind == number {
			t.text = fmt.Sprint("#", t.value)
		}
		tokens = append(tokens, t.text)
	}
	return tokens, nil
}

func TestTokens(t *testing.T) {
	for _, c := range []struct {
		text   string
		inData bool
		want   string
	}{
		{"1..5 1...5 1. .5", false, "#1 .. #5 #1 ... #5 #1 #0.5"},
		{"2e3 2D-1 2e 2e+x 0e999", false, "#2000 #0.2 #2 e #2 e + x #0"},
		{"a-1 +2", false, "a - #1 + #2"},
		{"a -1 +2", true, "a #-1 #2"},
		{"s.t. σ_2:=x**2<=y", false, "s.t. σ_2 := x ** #2 <= y"},
		{"a # b\nc /* d\n*/ e\u200bf /*/ g */", false, "a c e f"},
		{`"a;#" 'b"'`, false, `"a;#" 'b"'`},
	} {
		got, err := lex(lexer{text: c.text, inData: c.inData})
		if err != nil || strings.Join(got, " ") != c.want {
			t.Errorf("%q: got %q, %v; want %s", c.text, got, err, c.want)
		}
	}
}

func TestTheLexerCountsLines(t *testing.T) {
	for text, want := range map[string]string{
		"/*\n\n*/ 1e-999": "m:3: 1e-999 is beyond the range",
		"'a\\\nb' 1e999":  "m:2: 1e999 is beyond the range",
		"# a\n/* b":       "m:2: a comment is never closed",
		"\n\n\"a\nb\"":    "m:3: a quote is not closed",
	} {
		if _, err := lex(lexer{file: "m", text: text, line: 1}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
