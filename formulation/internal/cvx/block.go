// Package cvx reads a block of CVX, from cvx_begin to cvx_end, with MATLAB's meaning. It interprets the
// block once, over arrays whose elements are numbers or expressions. docs/cvx.md lists what it takes.
package cvx

import (
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/internal/language"
)

// maxText bounds a file, which is cut into tokens whole.
const maxText = 16 << 20

// Block is a parsed block.
type Block struct {
	file, text string
	line       int  // of cvx_begin
	isSDP      bool // inequalities between matrices are in their order
	statements []*statement
	outline    language.Outline
	// ownFunctions has the line of each that the file defines. It hides MATLAB's or CVX's of that name.
	ownFunctions map[string]int
}

// Parse reads the block that holds a line of a file's text, or for the line 0 its only one.
func Parse(file, content string, line int) (b *Block, err error) {
	if len(content) > maxText {
		return nil, fmt.Errorf("%s is over the limit of %d MiB; move its data to the workspace", file, maxText>>20)
	}
	defer language.Catch(&err)
	tokens := lex(content)
	at, err := choose(file, tokens, line)
	if err != nil {
		return nil, err
	}
	first, last := tokens[at.begin], tokens[at.end]
	if last.kind == endOfText {
		return nil, fmt.Errorf("%s:%d: this cvx_begin has no cvx_end of its own; add one", file, first.line)
	}
	indent := strings.LastIndexByte(content[:first.from], '\n') + 1
	b = &Block{file: file, text: content[indent:last.to], line: first.line}
	p := &parser{file: file, text: content, tokens: tokens[:at.end+1], at: at.begin, duals: map[string]bool{}}
	b.isSDP = p.modes()
	b.statements = p.statements("cvx_end")
	b.ownFunctions = definedIn(tokens)
	b.outline = b.survey()
	b.outline.Notes = append(b.outline.Notes, laterChanges(file, tokens[at.end:], b.outline.Params)...)
	return b, nil
}

// Outline implements language.Model.
func (b *Block) Outline() language.Outline { return b.outline }

// definedIn returns the line of each function in a file.
func definedIn(tokens []token) map[string]int {
	lines := map[string]int{}
	for rest := tokens; len(rest) > 0; {
		length := slices.IndexFunc(rest, token.endsStatement)
		if header := rest[:length]; length > 0 && header[0].is("function") {
			name := max(0, slices.IndexFunc(header, func(t token) bool { return t.is("=") })) + 1
			lines[rest[name].text] = header[0].line
		}
		rest = rest[length+1:]
	}
	return lines
}
