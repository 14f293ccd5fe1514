package cvx

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"wpmec/formulation/internal/expr"
	"wpmec/formulation/internal/language"
)

// foldText reads a file b.m, with a small workspace.
func foldText(content string, line int) (*language.Folded, error) {
	b, err := Parse("b.m", content, line)
	if err != nil {
		return nil, err
	}
	return b.Fold(language.Inputs{Data: closedFormData})
}

// onLineFour returns a block with a variable x, in which the statements start on line 4.
func onLineFour(statements string) string {
	return "% A block.\ncvx_begin\nvariable x(3)\n" + statements + "\ncvx_end\n"
}

// refusedAs is a text, and the line, the problem and the cure that its refusal must give.
type refusedAs struct {
	content       string
	line          int
	problem, cure string
}

func (c refusedAs) check(t *testing.T) {
	t.Helper()
	_, err := foldText(c.content, 0)
	if err == nil {
		t.Errorf("%.100q is read", c.content)
		return
	}
	message := err.Error()
	_, after, hasProblem := strings.Cut(message, c.problem)
	_, cure, _ := strings.Cut(after, "; ")
	hasLine := strings.HasPrefix(message, fmt.Sprintf("b.m:%d: ", c.line))
	if !hasLine || !hasProblem || !strings.Contains(cure, c.cure) || len(message) > 400 {
		t.Errorf("%.100q: %.500s\nwant line %d: %s; %s", c.content, message, c.line, c.problem, c.cure)
	}
}

func TestWhatIsNotReadIsRefusedByLineWithItsCure(t *testing.T) {
	for _, c := range []refusedAs{
		{"\ncvx_begin gp\nvariable x\ncvx_end", 2, "the mode gp", "log_sum_exp"},
		{"cvx_begin quiet GP\nvariable x\ncvx_end", 1, "the mode gp", "log_sum_exp"},
		{"cvx_begin('gp')\nvariable x\ncvx_end", 1, "the mode gp", "log_sum_exp"},
		{"cvx_begin set\nvariable x\ncvx_end", 1, "the mode set", "quiet and sdp"},
		{"\n\ncvx_begin\nvariable x", 3, "has no cvx_end", "add one"},

		{onLineFour("x >= c{1}"), 4, "cells", "A(:, :, k)"},
		{onLineFour("c = {1, 2};"), 4, "cells", "A(:, :, k)"},
		{onLineFour("for k = 1:2\nc{k} = x;\nend"), 5, "cells", "A(:, :, k)"},
		{onLineFour("x >= 0\ncvx_begin\nvariable y\ncvx_end"), 5, "starts a block in another", "move that one out"},
		{onLineFour("minimize(cost(x))"), 4, "cost is neither in the workspace", "docs/cvx.md"},
		{onLineFour("x >= ...\n  inv(S)"), 5, "inv is neither in the workspace", "before cvx_begin"},
		{onLineFour("x >= V"), 4, "V is neither in the workspace", "add it to the data"},
		{onLineFour("x >= link.P"), 4, "link.P is neither in the workspace", "add it to the data"},
		{onLineFour("minimize(abs(x, 1))"), 4, "gives abs 2 arguments", "docs/cvx.md"},
		{onLineFour("f = @(y) y;"), 4, "function handle", "write its expression out"},
		{onLineFour("x >= s(1).a"), 4, "a field of an element", "gather it into an array"},
		{onLineFour(`x(1:2) >= S \ v(1:2)`), 4, `the operator \`, "before cvx_begin"},
		{onLineFour("while true\nend"), 4, "while is not read", "use for"},
		{onLineFour("switch 1\nend"), 4, "switch is not read", "use if"},
		{onLineFour("break"), 4, "leaves the block", "move it out"},
		{onLineFour("[m, n] = size(A);"), 4, "only one name", "one output at a time"},
		{onLineFour("y = x; y(1) = [];"), 4, "deletes elements", "index those that stay"},
		{onLineFour("for k = 1:2\nx(k) >= 0"), 6, "ends within a loop", "add the end"},

		{onLineFour("variable T(2, 2) toeplitz"), 4, "toeplitz is no structure", "by constraints"},
		{onLineFour("variable T(2, 3) symmetric"), 4, "needs a square matrix", "X(n, n)"},
		{onLineFour("variables y(2) complex"), 4, "takes no structure", "with variable"},
		{onLineFour("variable x(2)"), 4, "a second time", "declare it once"},
		{onLineFour("x = v;"), 4, "overwrites the variable x", "with =="},
		{onLineFour("minimize(x)"), 4, "an objective is one number", "its sum"},
		{onLineFour("minimize(x(1))\nmaximize(x(2))"), 5, "the other sense", "minus sign"},
		{onLineFour("x ~= 0"), 4, "is no convex constraint", "use <="},
		{onLineFour("1i * x >= 0"), 4, "orders complex values", "real( )"},
		{onLineFour("x <= [1; 2]"), 4, "3 × 1 and 2 × 1", "make their sizes agree"},
		{onLineFour("for k = 1:4\nx(k) >= 0\nend"), 5, "place 4 of 3", "(at k = 4)"},
		{onLineFour("x(0) >= 0"), 4, "has the index 0", "from 1 up"},
		{onLineFour("x >= NaN"), 4, "not a number", "check the data"},
	} {
		c.check(t)
	}
}

func TestABlockOverALimitIsRefusedByLineWithItsCure(t *testing.T) {
	nested := func(open, inner, shut string) string {
		return onLineFour(strings.Repeat(open, 20_000) + inner + strings.Repeat(shut, 20_000))
	}
	for name, c := range map[string]refusedAs{
		"a variable":      {onLineFour("variable X(3000, 3000)"), 4, "limit of 5000000 elements", "smaller arrays"},
		"an expression":   {onLineFour("expression X(1e9, 1e9, 1e9)"), 4, "over the limit", "smaller arrays"},
		"a size":          {onLineFour("y = zeros(1e18, 1);"), 4, "has the size 1e+18", "up to"},
		"zeros":           {onLineFour("y = zeros(1e6);"), 4, "over the limit", "smaller arrays"},
		"an expansion":    {onLineFour("y = (1:1e4) + (1:1e4)';"), 4, "over the limit", "smaller arrays"},
		"repmat":          {onLineFour("y = repmat(x, 1e5, 1e5);"), 4, "over the limit", "smaller arrays"},
		"kron":            {onLineFour("y = kron(ones(1e4), ones(1e4));"), 4, "over the limit", "smaller arrays"},
		"growth":          {onLineFour("y(1e5, 1e5) = 1;"), 4, "over the limit", "smaller arrays"},
		"a range":         {onLineFour("y = 1:1e9;"), 4, "over 5000000 elements", "its ends"},
		"an endless loop": {onLineFour("for k = 1:Inf\nend"), 4, "over 5000000 elements", "its ends"},
		"dimensions":      {onLineFour("y = zeros(2 * ones(1, 40));"), 4, "32 dimensions", "smaller arrays"},
		"brackets":        {nested("(", "x", ")"), 4, "nested over the limit", "several statements"},
		"matrices":        {nested("[", "x", "]"), 4, "nested over the limit", "several statements"},
		"calls":           {nested("abs(", "x", ")"), 4, "nested over the limit", "several statements"},
		"signs":           {nested("-", "x", ""), 4, "nested over the limit", "several statements"},
		"transposes":      {nested("", "x", "'"), 4, "nested over the limit", "several statements"},
		"loops":           {nested("for k = 1, ", "x", ", end"), 4, "nested over the limit", "several statements"},
		"choices":         {nested("if 1, ", "x", ", end"), 4, "nested over the limit", "several statements"},
		"operators":       {nested("", "x", "+1"), 4, "operators in a row", "use sum"},
		"a chain": {
			onLineFour("y = ones(9, 1) * ones(1, 9);\nfor k = 1:60000\ny = -y;\nend\nx >= y(1)"),
			6, "in a chain", "shorter loops",
		},
		"steps": {
			onLineFour("y = zeros(1, 1e6);\nfor k = 1:1e4\nfor n = 1:1e4\nisnan(y);\nend\nend"),
			7, "limit of 30,000,000 steps", "fewer rounds",
		},
	} {
		t.Run(name, c.check)
	}
	long := onLineFour(strings.Repeat(" ", maxText))
	if _, err := foldText(long, 0); err == nil || !strings.Contains(err.Error(), "16 MiB; move its data") {
		t.Errorf("a long file: %v", err)
	}
}

// Loops with no statement in them must count too.
func TestEmptyRoundsCountAsSteps(t *testing.T) {
	b, err := Parse("b.m", onLineFour("k = 1:100;\nfor m = k, for n = k, end, end"), 0)
	if err != nil {
		t.Fatal(err)
	}
	if steps := b.run(nil).steps; steps < 100*100 {
		t.Errorf("10,000 rounds took %d steps", steps)
	}
}

func TestABlockThatIsNotConvexIsRefusedByLine(t *testing.T) {
	for _, statement := range []string{
		"maximize(norm(x))", "minimize(x(1) * x(2))", "minimize(log(x(1)))", "norm(x) >= 1", "square(x) == 1",
		"minimize(quad_form(x(1:2), U))", "maximize(lambda_max(diag(x)))",
	} {
		_, err := foldText(onLineFour(statement), 0)
		if !errors.Is(err, expr.ErrNotConvex) || !strings.HasPrefix(err.Error(), "b.m:4: ") {
			t.Errorf("%s: %v", statement, err)
		}
	}
}

func TestAFileWithSeveralBlocksNeedsALine(t *testing.T) {
	const two = "cvx_begin\nvariable x\ncvx_end\ny = 1;\ny = 2;\ncvx_begin\nvariable x(2)\ncvx_end\n"
	for line, want := range map[int]string{0: "has 2 blocks", 5: "has no block at line 5"} {
		_, err := foldText(two, line)
		if err == nil || !strings.Contains(err.Error(), want+"; choose one by a line of it, as in b.m:1") {
			t.Errorf("line %d: %v", line, err)
		}
	}
	for line, want := range map[int]int{1: 1, 3: 1, 6: 2, 7: 2, 8: 2} {
		if folded, err := foldText(two, line); err != nil || len(folded.Program.Variables) != want {
			t.Errorf("line %d is not in the block with %d variables: %v", line, want, err)
		}
	}
}
