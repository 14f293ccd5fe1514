package datafile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// Lines is a file of JSON objects, one a line, read in flat memory.
type Lines struct {
	name   string
	from   *bufio.Reader
	closer io.Closer
	size   int64 // of the file, or 0 if it is not known

	first []byte
	line  int32 // how many were read
	count int
}

// start reads as much as it takes to tell JSON lines, and returns it. Objects
// without a list are the rows of one table, and are not streamed.
func (l *Lines) start() (head []byte, many bool, err error) {
	opening, _ := l.from.Peek(4)
	if !bytes.HasPrefix(bytes.TrimPrefix(opening, []byte("\ufeff")), []byte("{")) {
		return nil, false, nil
	}
	if head, err = l.readLine(); err != nil {
		return nil, false, err
	}
	next, _ := l.from.Peek(64)
	if !bytes.HasPrefix(bytes.TrimSpace(next), []byte("{")) || !bytes.Contains(head, []byte("[")) {
		return head, false, nil
	}
	// Python's NaN and Infinity are no JSON, but we read them.
	strict := strings.NewReplacer("NaN", "0", "Infinity", "0", "\ufeff", "").Replace(string(head))
	if !json.Valid([]byte(strict)) {
		return head, false, nil
	}
	l.first = head
	l.count = int(l.size / int64(len(head)))
	return nil, true, nil
}

func (l *Lines) readLine() (line []byte, err error) {
	for {
		part, err := l.from.ReadSlice('\n')
		line = append(line, part...)
		switch {
		case len(line) > MaxBytes:
			return nil, errTooLarge
		case err == nil || err == io.EOF:
			return line, nil
		case err != bufio.ErrBufferFull:
			return nil, err
		}
	}
}

// Estimate guesses the number of lines from the first one's length, or returns 0.
func (l *Lines) Estimate() int { return l.count }

// Next returns the next line that is not blank, or io.EOF, which closes the file.
func (l *Lines) Next() (s Source, err error) {
	for {
		s = Source{Name: l.name, Data: l.first, firstLine: l.line}
		if l.first == nil {
			if s.Data, err = l.readLine(); err != nil {
				return s, fmt.Errorf("%s:%d: %w", l.name, l.line+1, err)
			}
		}
		l.first = nil
		l.line++
		if len(s.Data) == 0 {
			l.closer.Close()
			return s, io.EOF
		}
		if len(bytes.Trim(s.Data, " \t\r\n\x1a")) > 0 {
			return s, nil
		}
	}
}

// ReadLine reads a source that Next returned.
func (s Source) ReadLine(v Vocabulary) ([]*Array, error) {
	content, err := Decode(s.Data)
	if err != nil {
		return nil, fmt.Errorf("%s:%d: %w", s.Name, s.firstLine+1, err)
	}
	return readJSON(s.Name, strings.TrimRight(content, "\r\n"), s.firstLine+1, v)
}
