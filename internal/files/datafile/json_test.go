package datafile

import (
	"io"
	"strings"
	"testing"
)

func TestJSONAsPythonWritesIt(t *testing.T) {
	for content, want := range map[string]string{
		`{"a": [NaN, -Infinity, null, 1e999]}`:              "a=[NaN -Inf NaN +Inf]",
		`{"\u0061": 1, "x": {"y": {"w": 2}}}`:               "a=[1] x.y.w=[2]",
		`{"a": {"0": 1, "1": 2}, "w": {"0": 3, "1": 4}}`:    "a=[1 2] w=[3 4]",
		`{"columns": ["a", "w"], "data": [[1, 3], [2, 4]]}`: "a=[1 2] w=[3 4]",
	} {
		expect(t, "a.json", content, want)
	}
}

func TestRecordsJoinIntoColumns(t *testing.T) {
	for content, want := range map[string]string{
		`[{"a": 1, "w": 3}, {"a": 2, "w": 4}]`:           "a=[1 2] w=[3 4]",
		`{"0": {"a": 1, "w": 3}, "1": {"a": 2, "w": 4}}`: "a=[1 2] w=[3 4]",
		`[{"a": 1}, {}]`:            "a:1: a is in 1 of the 2 records; give it once in each",
		`[{"a": 1}, {"a": [1, 2]}]`: "a:1: a in record 2 is not one number",
	} {
		if arrays, _, err := read("a", content); err != nil {
			t.Error(err)
		} else if got := digest(Columns(arrays[0].Records)); got != want {
			t.Errorf("%s: got %s, want %s", content, got, want)
		}
	}
}

func TestJSONLinesKeepTheirLineNumbers(t *testing.T) {
	s, err := Open("-", strings.NewReader("{\"a\": [1, NaN]}\n\n{\"a\": [2]}\n{\"a\": [3,]}\n"))
	if err != nil || s.Lines == nil {
		t.Fatal(s, err)
	}
	for _, want := range []string{"a=[1 NaN]", "a=[2]", "standard input:4: not valid JSON"} {
		line, err := s.Lines.Next()
		if err != nil {
			t.Fatal(err)
		}
		arrays, err := line.ReadLine(words{})
		if got := digest(arrays); got != want && (err == nil || !strings.HasPrefix(err.Error(), want)) {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
	if _, err := s.Lines.Next(); err != io.EOF {
		t.Error(err)
	}
}
