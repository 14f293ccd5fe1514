package main

import (
	"bufio"
	"encoding/json"
	"io"

	"wpmec/formulation/model"
	"wpmec/internal/files/datafile"
)

// object is a JSON object that keeps its order. Unlike encoding/json, its writer
// turns what is not finite into null, and streams vectors of millions of numbers.
type object []member

type member struct {
	key   string
	value any
}

// sequence is a list of objects that are made as they are written.
type sequence struct {
	count int
	at    func(k int) object
}

func writeJSON(to io.Writer, o object) error {
	w := bufio.NewWriterSize(to, 1<<16)
	writeValue(w, o)
	w.WriteByte('\n')
	return w.Flush()
}

func writeValue(w *bufio.Writer, value any) {
	list := func(open, close byte, n int, item func(k int)) {
		w.WriteByte(open)
		for k := range n {
			if k > 0 {
				w.WriteByte(',')
			}
			item(k)
		}
		w.WriteByte(close)
	}
	switch v := value.(type) {
	case float64:
		w.Write(datafile.AppendNumber(w.AvailableBuffer(), v))
	case []float64:
		list('[', ']', len(v), func(k int) { w.Write(datafile.AppendNumber(w.AvailableBuffer(), v[k])) })
	case []string:
		list('[', ']', len(v), func(k int) { writeValue(w, v[k]) })
	case []object:
		list('[', ']', len(v), func(k int) { writeValue(w, v[k]) })
	case sequence:
		list('[', ']', v.count, func(k int) { writeValue(w, v.at(k)) })
	case model.Array:
		if v.Imag != nil {
			re, im := model.Array{Shape: v.Shape, Values: v.Values}, model.Array{Shape: v.Shape, Values: v.Imag}
			writeValue(w, object{{"re", re}, {"im", im}})
			break
		}
		if len(v.Shape) == 0 {
			writeValue(w, v.Values[0])
			break
		}
		list('[', ']', v.Shape[0], func(k int) {
			size := len(v.Values) / v.Shape[0]
			inner := model.Array{Values: v.Values[k*size : (k+1)*size]}
			if len(v.Shape) > 1 {
				inner.Shape = v.Shape[1:]
			}
			writeValue(w, inner)
		})
	case object:
		list('{', '}', len(v), func(k int) {
			writeValue(w, v[k].key)
			w.WriteByte(':')
			writeValue(w, v[k].value)
		})
	default:
		data, _ := json.Marshal(v) // strings, integers and booleans
		w.Write(data)
	}
}

func each[T any](items []T, convert func(T) object) []object {
	objects := make([]object, len(items))
	for k, item := range items {
		objects[k] = convert(item)
	}
	return objects
}

// optional converts what a pointer points to, or returns nil.
func optional[T any](item *T, convert func(T) object) any {
	if item == nil {
		return nil
	}
	return convert(*item)
}

// unlessZero returns x, or nil for 0.
func unlessZero(x float64) any {
	if x == 0 {
		return nil
	}
	return x
}
