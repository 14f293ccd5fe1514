package cvx

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"wpmec/formulation/internal/language"
	"wpmec/internal/present/text"
)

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
