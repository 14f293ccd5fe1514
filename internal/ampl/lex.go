// Package ampl reads the subset of AMPL that docs/models.md describes, and folds
// data into it. Whatever it does not know, it refuses by name and line.
package ampl

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"wpmec/internal/text"
)

type kind int

const (
	end kind = iota
	word
	number
	symbol
	quoted
)

type token struct {
	kind     kind
	text     string
	value    float64
	line     int
	from, to int // in the file's text
}

func (t token) String() string {
	if t.kind == end {
		return "the end of the file"
	}
	return strconv.Quote(text.Clip(t.text, 30))
}

// failure is an error on its way out of the parser or the evaluator.
type failure struct{ error }

// caught turns a failure into an error. Defer it.
func caught(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}

func fail(file string, line int, format string, args ...any) {
	panic(failure{fmt.Errorf("%s:%d: %w", file, line, fmt.Errorf(format, args...))})
}

type lexer struct {
	file, text string
	at, line   int
	// inData makes a sign part of its number.
	inData bool
}

var fortran = strings.NewReplacer("d", "e", "D", "e")

var pairs = []string{":=", "<=", ">=", "==", "!=", "<>", "**", "..", "&&", "||", "<<", ">>"}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func (l *lexer) skipSpace() {
	for l.at < len(l.text) {
		rest := l.text[l.at:]
		r, length := utf8.DecodeRuneInString(rest)
		switch {
		case r == '#':
			if length = strings.IndexByte(rest, '\n'); length < 0 {
				length = len(rest)
			}
		case strings.HasPrefix(rest, "/*"):
			if length = strings.Index(rest[2:], "*/") + 4; length < 4 {
				fail(l.file, l.line, "a comment is never closed; end it with */")
			}
		case !unicode.IsSpace(r) && r != '\u200b' && r != '\ufeff':
			return
		}
		l.line += strings.Count(rest[:length], "\n")
		l.at += length
	}
}

func (l *lexer) next() token {
	l.skipSpace()
	rest := l.text[l.at:]
	t := token{line: l.line, from: l.at}
	first, length := utf8.DecodeRuneInString(rest)
	switch digits := l.numberLength(rest); {
	case rest == "":
	case digits > 0:
		t.kind, length = number, digits
		t.value, _ = strconv.ParseFloat(fortran.Replace(rest[:length]), 64)
	case strings.HasPrefix(rest, "s.t."):
		t.kind, length = word, 4
	case isLetter(first):
		t.kind, length = word, strings.IndexFunc(rest, func(r rune) bool { return !isLetter(r) && !unicode.IsDigit(r) })
		if length < 0 {
			length = len(rest)
		}
	case first == '"' || first == '\'':
		t.kind, length = quoted, strings.IndexRune(rest[1:], first)+2
		if length < 2 {
			fail(l.file, l.line, "a quote is never closed; end it, or delete it")
		}
		l.line += strings.Count(rest[:length], "\n")
	default:
		t.kind = symbol
		for _, pair := range pairs {
			if strings.HasPrefix(rest, pair) {
				length = 2
			}
		}
	}
	t.text, t.to = rest[:length], l.at+length
	l.at = t.to
	return t
}

// numberLength returns the length of the number that a text starts with, or 0.
func (l *lexer) numberLength(s string) (n int) {
	digits := func() (count int) {
		for ; n < len(s) && isDigit(s[n]); n++ {
			count++
		}
		return count
	}
	takes := func(set string) bool {
		if n < len(s) && strings.IndexByte(set, s[n]) >= 0 {
			n++
			return true
		}
		return false
	}
	if l.inData {
		takes("+-")
	}
	count := digits()
	if !strings.HasPrefix(s[n:], "..") && takes(".") {
		count += digits()
	}
	if count == 0 {
		return 0
	}
	if mantissa := n; takes("eEdD") {
		takes("+-")
		if digits() == 0 {
			return mantissa
		}
	}
	return n
}
