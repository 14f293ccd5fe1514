// Package ampl reads the subset of AMPL that docs/models.md describes, and folds
// data into it. Whatever it does not know, it refuses by name and line.
package ampl

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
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

func fail(file string, line int, format string, args ...any) {
	panic(language.Refusal{Err: fmt.Errorf("%s:%d: %w", file, line, fmt.Errorf(format, args...))})
}

type lexer struct {
	file, text string
	at, line   int
	// inData makes a sign part of its number.
	inData bool
}

// longSigns are the symbols of more than one character. Three points are one, so that 1...5 is not 1 .. 0.5.
var longSigns = []string{"...", ":=", "<=", ">=", "==", "!=", "<>", "**", "..", "&&", "||", "<<", ">>"}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLetter(r rune) bool { return r == '_' || unicode.IsLetter(r) }

func continuesWord(r rune) bool { return isLetter(r) || unicode.IsDigit(r) }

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
		t.value = l.valueOf(rest[:length])
		l.checkApart(rest, length)
	case strings.HasPrefix(rest, "s.t."):
		t.kind, length = word, 4
	case isLetter(first):
		t.kind = word
		length = len(rest) - len(strings.TrimLeftFunc(rest, continuesWord))
	case first == '"' || first == '\'':
		t.kind, length = quoted, l.quoteLength(rest)
		l.line += strings.Count(rest[:length], "\n")
	default:
		t.kind = symbol
		for _, sign := range longSigns {
			if strings.HasPrefix(rest, sign) {
				length = max(length, len(sign))
			}
		}
	}
	t.text = rest[:length]
	t.to = l.at + length
	l.at = t.to
	return t
}

// valueOf refuses a number that would become 0 or infinite.
func (l *lexer) valueOf(written string) float64 {
	x, underflows, err := language.ParseNumber(written)
	if err != nil || underflows {
		fail(l.file, l.line, "%s is beyond the range of float64; check its exponent, or write 0 or Infinity",
			text.Clip(written, 30))
	}
	return x
}

// checkApart refuses a datum that runs into the next, as in 1.5.5 or 3-1. In an expression the parser sees to that.
func (l *lexer) checkApart(rest string, length int) {
	next, _ := utf8.DecodeRuneInString(rest[length:])
	if l.inData && (isLetter(next) || strings.ContainsRune(".+-", next)) {
		glued, _, _ := strings.Cut(strings.Fields(rest[:min(len(rest), length+30)])[0], ";")
		fail(l.file, l.line, "%s is not a number; data are plain numbers, with spaces between them",
			text.Clip(glued, 30))
	}
}

// quoteLength returns the length of the quoted text that rest starts with. As in
// AMPL, it passes the end of a line only after a backslash, so it swallows no statement.
func (l *lexer) quoteLength(rest string) int {
	for n := 1; n < len(rest) && (rest[n] != '\n' || rest[n-1] == '\\'); n++ {
		if rest[n] == rest[0] {
			return n + 1
		}
	}
	if rest[0] == '\'' && l.at > 0 && !unicode.IsSpace(rune(l.text[l.at-1])) {
		fail(l.file, l.line, "' does not transpose; write an inner product as in sum {k in 1..K} g[k] * p[k]")
	}
	fail(l.file, l.line, "a quote is not closed on its line; end it, or end the line with \\ to go on")
	return 0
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
