// Package cvx reads a block of CVX, from cvx_begin to cvx_end, with MATLAB's meaning. It interprets the
// block once, over arrays whose elements are numbers or expressions. docs/cvx.md lists what it takes.
package cvx

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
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

// refusal is what the parser and the interpreter panic with, for catch to return.
type refusal struct{ error }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case refusal:
		*err = r.error
	default:
		panic(r)
	}
}

// extent is where a block lies among the tokens.
type extent struct{ begin, end int }

// Parse reads the block that holds a line of a file's text, or for the line 0 its only one.
func Parse(file, content string, line int) (b *Block, err error) {
	if len(content) > maxText {
		return nil, fmt.Errorf("%s is over the limit of %d MiB; move its data to the workspace", file, maxText>>20)
	}
	defer catch(&err)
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

// findBlocks lists those that are in no other. The last may run to the end of the text, without a cvx_end.
func findBlocks(file string, tokens []token) (blocks []extent, err error) {
	var open []int
	for k, t := range tokens {
		switch {
		case t.is("cvx_begin"):
			open = append(open, k)
		case t.is("cvx_end") && len(open) > 0:
			if len(open) == 1 {
				blocks = append(blocks, extent{open[0], k})
			}
			open = open[:len(open)-1]
		}
	}
	if len(open) > 0 {
		blocks = append(blocks, extent{open[0], len(tokens) - 1})
	}
	if blocks == nil {
		return nil, fmt.Errorf("%s has no block from cvx_begin to cvx_end; give the file that holds it", file)
	}
	return blocks, nil
}

// choose also takes the statement that follows a block, or a call of the wrapper, for a line of it.
func choose(file string, tokens []token, line int) (extent, error) {
	blocks, err := findBlocks(file, tokens)
	if err != nil {
		return extent{}, err
	}
	if line == 0 && len(blocks) == 1 {
		return blocks[0], nil
	}
	call := slices.IndexFunc(tokens, func(t token) bool { return t.line == line && t.is("wpmec_verify") })
	var lines []string
	for _, b := range slices.Backward(blocks) {
		next := min(b.end+1, len(tokens)-1)
		for tokens[next].kind != endOfText && tokens[next].endsStatement() {
			next++
		}
		if tokens[b.begin].line <= line && (line <= tokens[next].line || call >= 0) {
			if len(blocks) > 1 && call > b.end && leavesBranch(tokens[b.end:call]) {
				return extent{}, fmt.Errorf("%s:%d: the block of line %d is in another branch, loop or function than "+
					"this call, so another may have run last; put the call on the line after cvx_end",
					file, line, tokens[b.begin].line)
			}
			return b, nil
		}
		lines = append(lines, strconv.Itoa(tokens[b.begin].line))
	}
	slices.Reverse(lines)
	if len(blocks) == 1 {
		return extent{}, fmt.Errorf("%s has no block at line %d; its only one begins at line %s, and needs no line",
			file, line, lines[0])
	}
	problem := "has " + text.Count(len(blocks), "block")
	if line > 0 {
		problem = fmt.Sprintf("has no block at line %d", line)
	}
	return extent{}, fmt.Errorf("%s %s; choose one by a line of it, as in %[1]s:%[3]s. They begin at %s",
		file, problem, lines[0], text.Clip(text.List(lines), 200))
}

// The words that open a compound statement, that go on to its next part, and that close it, also in Octave.
var (
	openers = []string{"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
	turns   = []string{"else", "elseif", "case", "otherwise", "catch", "unwind_protect_cleanup"}
	closers = []string{
		"end", "endif", "endfor", "endparfor", "endwhile", "endswitch", "end_try_catch", "until", "end_unwind_protect",
	}
)

// leavesBranch reports whether some text ends the branch, loop or function that it begins in.
func leavesBranch(tokens []token) bool {
	open := 0
	for _, t := range tokens {
		switch {
		case t.depth > 0:
		case t.is("function"), open == 0 && (slices.ContainsFunc(turns, t.is) || slices.ContainsFunc(closers, t.is)):
			return true
		case slices.ContainsFunc(openers, t.is):
			open++
		case slices.ContainsFunc(closers, t.is):
			open--
		}
	}
	return false
}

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

// laterChanges warns of the inputs that the rest of the block's function or script assigns.
func laterChanges(file string, rest []token, params []language.Declaration) (notes []string) {
	isInput := map[string]bool{}
	for _, d := range params {
		for k, c := range d.Name + "." { // with each struct that holds it
			if c == '.' {
				isInput[d.Name[:k]] = true
			}
		}
	}
	var changed []string
	firstLine := 0
	for len(rest) > 0 && !rest[0].is("function") {
		length := slices.IndexFunc(rest, token.endsStatement)
		for _, name := range assignedBy(rest[:length]) {
			if isInput[name] && !slices.Contains(changed, name) && name != claimName {
				changed = append(changed, name)
				firstLine = cmp.Or(firstLine, rest[0].line)
			}
		}
		rest = rest[length+1:]
	}
	if changed == nil {
		return nil
	}
	return []string{fmt.Sprintf("the block reads %s, which %s changes from line %d on. A workspace that is saved "+
		"after that states another problem, so save it right after cvx_end",
		text.Clip(text.List(changed), 200), file, firstLine)}
}

func rootOf(name string) string {
	root, _, _ := strings.Cut(name, ".")
	return root
}

// assignedBy lists the names that a statement sets, or sets a part of, as far as its words show that.
func assignedBy(statement []token) (names []string) {
	if len(statement) > 1 && slices.ContainsFunc(declarations, statement[0].is) {
		statement = append(slices.Clip(statement), token{kind: symbol, text: "="})
	}
	sign := slices.IndexFunc(statement, func(t token) bool { return t.is("=") })
	if sign < 0 {
		return nil
	}
	depth := 0
	if statement[0].is("[") || sign > 1 && statement[1].is("(") && statement[0].is("for") {
		depth = 1
	}
	for k, t := range statement[:sign] {
		switch {
		case t.kind != word || t.depth != depth:
		case k > 1 && statement[k-1].is(".") && statement[k-2].kind == word && names != nil:
			names[len(names)-1] += "." + t.text
		case k == 0 || !statement[k-1].is("."):
			names = append(names, t.text)
		}
	}
	return names
}
