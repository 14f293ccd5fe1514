package cvx

import (
	"regexp"
	"strings"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	newline
	word
	numeral
	quoted
	symbol
)

// token is a piece of MATLAB's text. Whatever is unknown is a symbol, since only a block need make sense.
type token struct {
	kind     tokenKind
	text     string
	line     int
	from, to int  // in the text
	spaced   bool // a space or a continuation comes before it
	depth    int  // of the brackets around it
}

func (t token) is(text string) bool { return t.text == text && t.kind != quoted }

// endsStatement reports whether it does so, outside brackets.
func (t token) endsStatement() bool {
	return t.kind == endOfText || t.depth == 0 && (t.kind == newline || t.is(";") || t.is(","))
}

// interrupted stands for a comment line within a continued one, which MATLAB and Octave read differently.
const interrupted = "a comment line after ..."

var (
	wordPattern    = regexp.MustCompile(`^[A-Za-z]\w*`)
	numeralPattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?[ijIJ]?`)
	twoCharacters  = []string{".*", "./", ".^", ".'", `.\`, "<=", ">=", "==", "~=", "!=", "&&", "||"}
)

type lexer struct {
	text     string
	at, line int
	brackets []byte
	spaced   bool
	tokens   []token
}

func lex(text string) []token {
	l := &lexer{text: text, line: 1}
	for l.at < len(text) {
		l.next()
	}
	l.brackets = nil
	l.emit(endOfText, 0)
	return l.tokens
}

func (l *lexer) emit(kind tokenKind, length int) {
	l.tokens = append(l.tokens, token{
		kind: kind, text: l.text[l.at : l.at+length], line: l.line,
		from: l.at, to: l.at + length, spaced: l.spaced, depth: len(l.brackets),
	})
	l.at += length
	l.spaced = false
}

// restOfLine leaves out its end.
func (l *lexer) restOfLine() string {
	line, _, _ := strings.Cut(l.text[l.at:], "\n")
	return line
}

func (l *lexer) skipLine() {
	l.at = min(l.at+len(l.restOfLine())+1, len(l.text))
	l.line++
}

func (l *lexer) inMatrix() bool { return len(l.brackets) > 0 && l.brackets[len(l.brackets)-1] != '(' }

func (l *lexer) next() {
	rest := l.text[l.at:]
	switch c := rest[0]; {
	case c == ' ' || c == '\t':
		l.at++
		l.spaced = true
	case c == '\n':
		if !l.inMatrix() && len(l.brackets) > 0 {
			l.emit(symbol, 0) // a bracket is still open, which must not hide the lines that follow
			l.brackets = nil
		}
		l.emit(newline, 1)
		l.line++
	case c == '%':
		l.skipComment()
	case strings.HasPrefix(rest, "..."):
		l.skipLine()
		l.spaced = true
		if strings.HasPrefix(strings.TrimLeft(l.restOfLine(), " \t"), "%") && l.inMatrix() {
			l.emit(symbol, 0)
			l.tokens[len(l.tokens)-1].text = interrupted
		}
	case c == '"' || c == '\'' && !l.transposes():
		l.emit(quoted, quotedLength(rest))
	case 'a' <= c|' ' && c|' ' <= 'z':
		l.emit(word, len(wordPattern.FindString(rest)))
	case numeralLength(rest) > 0:
		l.emit(numeral, numeralLength(rest))
	default:
		l.emitSymbol(rest)
	}
}

// skipComment also takes the lines from %{ to %}, each of which stands alone, and which may nest.
func (l *lexer) skipComment() {
	before := l.text[strings.LastIndexByte(l.text[:l.at], '\n')+1 : l.at]
	if strings.TrimSpace(before+l.restOfLine()) != "%{" {
		l.at += len(l.restOfLine())
		return
	}
	for depth := 0; l.at < len(l.text); {
		switch strings.TrimSpace(l.restOfLine()) {
		case "%{":
			depth++
		case "%}":
			depth--
		}
		if depth == 0 {
			l.at += len(l.restOfLine())
			return
		}
		l.skipLine()
	}
}

// transposes tells a transpose from a quote: it follows a value, and in a matrix without a space.
func (l *lexer) transposes() bool {
	if len(l.tokens) == 0 || l.spaced && l.inMatrix() {
		return false
	}
	last := l.tokens[len(l.tokens)-1]
	startsStatement := len(l.tokens) == 1 || l.tokens[len(l.tokens)-2].endsStatement()
	if last.kind == word {
		return !(l.spaced && startsStatement) // as in disp 'text'
	}
	return last.kind == numeral || last.kind == symbol && last.text != "" && strings.Contains(")]}.'", last.text)
}

// quotedLength runs to the end of the line if the quote is not closed.
func quotedLength(text string) int {
	for k := 1; k < len(text); k++ {
		if text[k] == '\n' {
			return k
		}
		if text[k] != text[0] {
			continue
		}
		if k++; k == len(text) || text[k] != text[0] {
			return k
		}
	}
	return len(text)
}

// numeralLength leaves the point of 1./x and of 1... to what follows.
func numeralLength(text string) int {
	if c := text[0]; c != '.' && (c < '0' || c > '9') {
		return 0
	}
	n := len(numeralPattern.FindString(text))
	if n > 0 && text[n-1] == '.' && n < len(text) && strings.IndexByte(`*/^'\.`, text[n]) >= 0 {
		n--
	}
	return n
}

func (l *lexer) emitSymbol(rest string) {
	_, length := utf8.DecodeRuneInString(rest)
	for _, pair := range twoCharacters {
		if strings.HasPrefix(rest, pair) {
			length = 2
		}
	}
	if strings.IndexByte(")]}", rest[0]) >= 0 && len(l.brackets) > 0 {
		l.brackets = l.brackets[:len(l.brackets)-1]
	}
	l.emit(symbol, length)
	if strings.IndexByte("([{", rest[0]) >= 0 {
		l.brackets = append(l.brackets, rest[0])
	}
}
