package datafile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"wpmec/internal/present/text"
)

// jsonReader is our own because encoding/json rejects the NaN and Infinity that
// Python writes, and so could not say where they stand.
type jsonReader struct {
	file, text string
	vocabulary Vocabulary
	at         int
	line       int32
	arrays     []*Array // of the file, or of the record being read
	// lean says that the records are very many, so only wanted names are kept.
	lean          bool
	kept, members int // numbers in all arrays, and arrays in all records
}

// readJSON reads an object. A list of objects, or several in a row, gives one
// nameless array with a record for each.
func readJSON(file, content string, line int32, v Vocabulary) ([]*Array, error) {
	r := &jsonReader{file: file, text: content, line: line, vocabulary: v}
	whole := &Array{File: file, Line: line, Depth: -1}
	var err error
	switch r.peek() {
	case '{':
		for err == nil && r.peek() == '{' {
			err = r.record(whole, 1)
		}
	case '[':
		err = r.value(whole, 1)
	}
	switch {
	case err != nil:
		return nil, err
	case whole.Records == nil:
		r.at = 0
		r.peek()
		return nil, r.expected(`one object, such as {"A": [4e5, 1e5], "h": 3e-5, "g": 6e-7}, or a list of them,`)
	case r.peek() != 0:
		return nil, r.expected("the end of the file")
	case len(whole.Records) == 1 && v.IsWorkspace():
		return whole.Records[0], nil
	case len(whole.Records) == 1:
		return unframe(whole.Records[0]), nil
	}
	return []*Array{whole}, nil
}

func (r *jsonReader) errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", r.file, r.line, fmt.Errorf(format, args...))
}

func (r *jsonReader) expected(what string) error {
	if r.at == len(r.text) {
		return r.errorf("not valid JSON: expected %s but the file ends; it may have been cut short", what)
	}
	found, _, _ := strings.Cut(r.text[r.at:], "\n")
	return r.errorf("not valid JSON: expected %s but found %q", what, text.Clip(found, 20))
}

// peek skips white space and returns the next byte, or 0 at the end.
func (r *jsonReader) peek() byte {
	for ; r.at < len(r.text); r.at++ {
		switch c := r.text[r.at]; c {
		case '\n':
			r.line++
		case ' ', '\t', '\r':
		default:
			return c
		}
	}
	return 0
}

func (r *jsonReader) take(c byte) bool {
	if r.peek() != c {
		return false
	}
	r.at++
	return true
}

// list reads the items after an opening bracket, up to its closing one.
func (r *jsonReader) list(closing byte, depth int, item func() error) error {
	if depth > maxDepth {
		return r.errorf("the nesting is deeper than the limit of %d; give one flat object", maxDepth)
	}
	r.at++
	if r.take(closing) {
		return nil
	}
	for {
		if err := item(); err != nil {
			return err
		}
		if r.take(closing) {
			return nil
		}
		if !r.take(',') {
			return r.expected(fmt.Sprintf("a comma or %c", closing))
		}
	}
}

// object reads the members of parent. nesting counts brackets of both kinds.
func (r *jsonReader) object(parent *Array, nesting int) error {
	scope := parent.Path()
	return r.list('}', nesting, func() error {
		name, err := r.quoted()
		if err != nil {
			return err
		}
		if !r.take(':') {
			return r.expected("a colon")
		}
		a := &Array{Name: name, Scope: scope, Depth: parent.Depth + 1, File: r.file, Line: r.line}
		crowded := len(r.arrays) >= maxFields
		isSpare := r.lean || crowded && a.Depth > 1
		if isSpare && r.peek() != '{' && !wanted(r.vocabulary, name) {
			return r.value(a, nesting+1) // it is parsed, but not kept
		}
		if crowded && a.Depth <= 1 || len(r.arrays) >= maxMembers {
			return r.errorf("%w", errTooMany)
		}
		r.arrays = append(r.arrays, a)
		return r.value(a, nesting+1)
	})
}

// record reads an object as the next record of a list.
func (r *jsonReader) record(list *Array, nesting int) error {
	outer, lean := r.arrays, r.lean
	r.arrays = nil
	r.lean = lean || len(list.Records) > 0 && r.members > maxSpare
	err := r.object(list, nesting)
	list.Records = append(list.Records, r.arrays)
	list.Problem = "is a list of objects; give a number or a list of numbers"
	r.members += len(r.arrays) + 1
	r.arrays, r.lean = outer, lean
	if err == nil && r.members > maxMembers+maxSpare {
		return r.errorf("the file is over the limit of %s names in lists of objects; "+
			"save it as JSON lines, or as a table", text.Thousands(maxMembers))
	}
	return err
}

func (r *jsonReader) value(a *Array, nesting int) (err error) {
	switch r.peek() {
	case '"':
		a.IsText, a.Values = true, []float64{0}
		a.Text, err = r.quoted()
		a.Values[0], a.Problem = parseAlone(a.Text)
		if r.vocabulary.IsWorkspace() {
			a.Problem = isText
		}
		return err
	case '[':
		a.Null = true // until a value is not
		a.Shape, err = r.array(a, nesting)
		return err
	case '{':
		if r.numbered(a, nesting) {
			return nil
		}
		a.IsStruct, a.Problem = true, "is an object; give a number or a list of numbers"
		before := len(r.arrays)
		err = r.object(a, nesting)
		if r.vocabulary.IsWorkspace() {
			joinParts(a, r.arrays[before:])
		}
		return err
	}
	a.Null = true
	return r.element(a, 0)
}

// array flattens nested lists into a, and returns their shape.
func (r *jsonReader) array(a *Array, nesting int) (shape []int, err error) {
	items := 0
	from := len(a.Values)
	var inner []int
	err = r.list(']', nesting, func() (err error) {
		var own []int
		items++
		switch r.peek() {
		case '{':
			return r.record(a, nesting+1)
		case '[':
			own, err = r.array(a, nesting+1)
		default:
			err = r.element(a, len(a.Values)+1)
		}
		switch {
		case items > MaxValues:
			return a.Errorf("%s", tooLong(r.vocabulary))
		case a.Problem != "":
		case len(own) > 0 && own[0] == 0 && !r.vocabulary.IsWorkspace():
			a.Problem = fmt.Sprintf("has an empty list in %s %d; give a number for every %[1]s",
				r.vocabulary.Element(), len(a.Values)-from+1)
		case items == 1:
			inner = own
		case len(own)+len(inner) > 0 && !r.isAlike(own, inner):
			a.Problem = fmt.Sprintf("has rows of different lengths, from row %d on; "+
				"give a vector or a full matrix", items)
		}
		return err
	})
	a.Null = a.Null && a.Problem == ""
	return append([]int{items}, inner...), err
}

// isAlike compares the shapes of two rows. Only in a workspace do dimensions of length 1 count.
func (r *jsonReader) isAlike(a, b []int) bool {
	if r.vocabulary.IsWorkspace() {
		return slices.Equal(a, b)
	}
	return slices.Equal(Squeeze(a), Squeeze(b))
}

var truthValues = map[string]float64{"false": 0, "true": 1}

// element adds a value that is no list or object to a. place is 0 outside a list.
func (r *jsonReader) element(a *Array, place int) error {
	var problem, word string
	isTruth := false
	value := math.NaN() // null is how MATLAB and JavaScript write NaN
	if r.peek() == '"' {
		cell, err := r.quoted()
		if err != nil {
			return err
		}
		value, problem = parseAlone(cell)
		if r.vocabulary.IsWorkspace() {
			problem = isText
		}
		if place == 1 {
			a.Text, a.IsText = cell, true
		}
		if len(a.words) < maxFields {
			a.words = append(a.words, cell)
		}
	} else {
		end := r.at
		for end < len(r.text) && !endsWord(r.text[end]) {
			end++
		}
		word = r.text[r.at:end]
		isTruth = word == "true" || word == "false"
		if isTruth && r.vocabulary.TakesTruths(a.Name) {
			value = truthValues[word]
		} else if isTruth {
			problem = notNumber(word)
		} else if number, ok := parseDecimal(word); ok {
			value = number
		} else if word != "null" {
			return r.expected(strings.TrimSuffix("a value for "+text.Clip(a.Name, 40), " for "))
		}
		r.at = end
	}
	a.Null = a.Null && word == "null"
	a.HasNull = a.HasNull || word == "null"
	switch {
	case a.Problem != "":
	case problem != "" && place == 0:
		a.Problem = problem
	case problem != "":
		a.Problem = fmt.Sprintf("in %s %d %s", r.vocabulary.Element(), place, problem)
	case r.kept == maxTotal:
		return r.errorf("%w", errTooMany)
	default:
		a.Logical = isTruth && r.vocabulary.IsWorkspace() && (a.Logical || len(a.Values) == 0)
		a.Values = append(a.Values, value)
		r.kept++
	}
	return nil
}

func endsWord(c byte) bool { return c <= ' ' || c == ',' || c == ']' || c == '}' }

func (r *jsonReader) quoted() (s string, err error) {
	if r.peek() != '"' {
		return "", r.expected("a name in double quotes")
	}
	for end := r.at + 1; end < len(r.text); end++ {
		if r.text[end] == '\\' {
			end++
		} else if r.text[end] == '"' {
			s = r.text[r.at+1 : end]
			needsDecoding := strings.ContainsFunc(s, func(c rune) bool { return c == '\\' || c < ' ' })
			if needsDecoding && json.Unmarshal([]byte(r.text[r.at:end+1]), &s) != nil {
				break
			}
			r.at = end + 1
			return s, nil
		}
	}
	return "", r.expected("a well-formed string")
}
