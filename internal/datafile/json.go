package datafile

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"wpmec/internal/text"
)

// jsonReader is our own because encoding/json rejects the NaN and Infinity that
// Python writes, and so could not say in which slot they stand.
type jsonReader struct {
	file, text string
	at         int
	line       int32
	fields     []*field
	kept       int // numbers, in all fields
}

func readJSON(file, content string) ([]*field, error) {
	r := &jsonReader{file: file, text: content, line: 1}
	if r.peek() != '{' {
		return nil, r.expected(`one object, such as {"A": [4e5, 1e5], "h": 3e-5, "g": 6e-7},`)
	}
	if err := r.object("", 1); err != nil {
		return nil, err
	}
	if r.peek() == '{' {
		return nil, r.errorf("a second object starts here; give one instance, such as one line of what generate prints")
	} else if r.at < len(r.text) {
		return nil, r.expected("the end of the file")
	}
	return r.fields, nil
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
	if r.at++; r.take(closing) {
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

// object keeps the members of the outer object, and of objects directly in it.
func (r *jsonReader) object(scope string, depth int) error {
	return r.list('}', depth, func() error {
		name, err := r.quoted()
		if err != nil {
			return err
		}
		if !r.take(':') {
			return r.expected("a colon")
		}
		f := &field{name: name, scope: scope, file: r.file, line: r.line}
		if depth <= 2 {
			if r.fields = append(r.fields, f); len(r.fields) > maxFields {
				return r.errorf("%w", errTooMany)
			}
		}
		switch r.peek() {
		case '"':
			f.isText, f.single, f.values = true, true, []float64{0}
			f.text, err = r.quoted()
			f.values[0], f.problem = lone(f.text)
			return err
		case '[':
			_, err = r.array(f, depth+1)
			return err
		}
		f.single = true
		return r.element(f, depth)
	})
}

// array flattens nested lists into f, and returns how many of their dimensions
// are longer than 1.
func (r *jsonReader) array(f *field, depth int) (long int, err error) {
	items, from := 0, len(f.values)
	err = r.list(']', depth, func() error {
		if items++; r.peek() != '[' {
			return r.element(f, depth)
		}
		before := len(f.values)
		inner, err := r.array(f, depth+1)
		if long = max(long, inner); len(f.values) == before && f.problem == "" {
			f.problem = fmt.Sprintf("has an empty list in slot %d; give a number for every slot", before-from+1)
		}
		return err
	})
	if items > 1 {
		long++
	}
	if long > 1 {
		f.problem = isMatrix
	}
	return long, err
}

const isMatrix = "is a matrix; give a vector, with one value for each slot"

// element adds one value that is not a list to f.
func (r *jsonReader) element(f *field, depth int) error {
	value, problem := math.NaN(), "" // null is how MATLAB and JavaScript write NaN
	switch r.peek() {
	case '{':
		f.problem = "is an object; give a number or a list of numbers"
		return r.object(f.name, depth+1)
	case '"':
		cell, err := r.quoted()
		if err != nil {
			return err
		}
		value, problem = lone(cell)
	default:
		end := r.at
		for end < len(r.text) && r.text[end] > ' ' && r.text[end] != ',' && r.text[end] != ']' && r.text[end] != '}' {
			end++
		}
		if word := r.text[r.at:end]; word == "true" || word == "false" {
			problem = notNumber(word)
		} else if number, ok := plain(word); ok {
			value = number
		} else if word != "null" {
			return r.expected("a value for " + text.Clip(f.name, 40))
		}
		r.at = end
	}
	switch {
	case f.problem != "":
	case problem != "" && f.single:
		f.problem = problem
	case problem != "":
		f.problem = fmt.Sprintf("in slot %d %s", len(f.values)+1, problem)
	case len(f.values) == maxValues:
		return f.errorf("%v", errTooLong)
	case r.kept == maxTotal:
		return r.errorf("%w", errTooMany)
	default:
		f.values = append(f.values, value)
		r.kept++
	}
	return nil
}

func (r *jsonReader) quoted() (s string, err error) {
	if r.peek() != '"' {
		return "", r.expected("a name in double quotes")
	}
	for end := r.at + 1; end < len(r.text); end++ {
		if r.text[end] == '\\' {
			end++
		} else if r.text[end] == '"' {
			if json.Unmarshal([]byte(r.text[r.at:end+1]), &s) != nil {
				break
			}
			r.at = end + 1
			return s, nil
		}
	}
	return "", r.expected("a well-formed string")
}
