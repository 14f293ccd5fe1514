package cvx

import (
	"fmt"
	"slices"
	"strconv"

	"wpmec/internal/present/text"
)

// extent is where a block lies among the tokens.
type extent struct{ begin, end int }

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
