package binding

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"wpmec/internal/files/datafile"
	"wpmec/internal/present/text"
)

// Runs hands out the instances of a file one at a time.
type Runs[T any] struct {
	// Many is false for a file of one instance.
	Many bool
	// Count is how many there are. For JSON lines it is a guess, or 0.
	Count int
	Notes []string
	// Axis is "rows" or "columns" if those of a matrix are the runs.
	Axis string

	next   func() (deferred[T], error)
	number int
}

// deferred is work that is left to whoever takes a run, so that runs can be read in parallel.
type deferred[T any] func() (T, error)

// Next returns the function that reads the next run, or io.EOF. Such functions
// may be called concurrently, and their errors name the run.
func (r *Runs[T]) Next() (read func() (T, error), err error) {
	load, err := r.next()
	if err != nil {
		return nil, err
	}
	r.number++
	number := r.number
	return func() (run T, err error) {
		run, err = load()
		if err != nil && r.Many {
			err = fmt.Errorf("run %d: %w", number, err)
		}
		return run, err
	}, nil
}

// Take reads one run, counted from 1.
func (r *Runs[T]) Take(number int) (run T, err error) {
	for {
		read, err := r.Next()
		if err == io.EOF {
			return run, fmt.Errorf("--run %d: the input holds only %s; count them from 1",
				number, text.Count(r.number, "run"))
		} else if err != nil {
			return run, err
		}
		if r.number == number {
			return read()
		}
	}
}

func openRuns[T any](
	s *schema, o Options, sources []datafile.Source, convert func(*binding) (T, error),
) (*Runs[T], error) {
	if err := s.validate(o); err != nil {
		return nil, err
	}
	r := &Runs[T]{Count: 1}
	stacks := make([]*stack, len(sources))
	for k, source := range sources {
		var err error
		b := &binding{schema: s, Options: o, file: source.Name, wanted: s.wantedOf(o, k, len(sources))}
		if stacks[k], err = b.stackOf(source); err != nil {
			return nil, err
		}
		r.Notes = append(r.Notes, b.notes...)
		if stacks[k].many {
			r.Many, r.Count = true, stacks[k].count
		}
	}
	if err := checkPairing(stacks); err != nil {
		return nil, err
	}
	load := func(sheets []sheet) (*binding, error) { return s.load(o, sheets...) }
	if r.Many {
		r.next = func() (deferred[T], error) {
			bind, err := nextOf(stacks, load)
			return then(bind, convert), err
		}
		return r, nil
	}
	bind, _ := nextOf(stacks, load)
	whole, err := bind()
	if err != nil {
		return nil, err
	}
	whole.notes = append(r.Notes, whole.notes...)
	r.Notes = nil
	matrices, err := whole.matrices()
	if err != nil {
		return nil, err
	}
	if matrices != nil {
		r.Many, r.Count, r.Axis = true, matrices.runs, matrices.axis
	}
	r.next = func() (deferred[T], error) {
		k := r.number
		switch {
		case k == r.Count:
			return nil, io.EOF
		case matrices == nil:
			return func() (T, error) { return convert(whole) }, nil
		}
		return func() (T, error) { return convert(matrices.run(k)) }, nil
	}
	return r, nil
}

// then adds a step to deferred work.
func then[A, B any](first deferred[A], step func(A) (B, error)) deferred[B] {
	return func() (none B, err error) {
		a, err := first()
		if err != nil {
			return none, err
		}
		return step(a)
	}
}

// nextOf pairs the next sheets of the files, for load.
func nextOf[T any](stacks []*stack, load func([]sheet) (T, error)) (deferred[T], error) {
	var (
		reads        []deferred[[]*array]
		ended, going *stack
	)
	for _, stack := range stacks {
		read, err := stack.next()
		switch {
		case errors.Is(err, io.EOF):
			ended = stack
		case err != nil:
			return nil, err
		case stack.many:
			going = stack
		}
		reads = append(reads, read)
	}
	if ended != nil && going != nil {
		return nil, fmt.Errorf("%s has more runs than %s; give one answer for each instance", going.file, ended.file)
	} else if ended != nil {
		return nil, io.EOF
	}
	return func() (none T, err error) {
		sheets := make([]sheet, len(reads))
		for k, read := range reads {
			arrays, err := read()
			if err != nil {
				return none, err
			}
			sheets[k] = sheet{stacks[k].file, arrays}
		}
		return load(sheets)
	}, nil
}

// stack is one file's sheets. If there are not many, its one sheet holds in every run.
type stack struct {
	file    string
	many    bool
	count   int
	numbers []float64 // of its runs, if it has a run column
	next    func() (deferred[[]*array], error)
}

func (b *binding) stackOf(source datafile.Source) (*stack, error) {
	v := vocabulary{b.schema, b.Map, b.By}
	if source.Lines != nil {
		read := func(line datafile.Source) ([]*array, error) {
			arrays, err := line.ReadLine(v)
			return flatten(arrays), err
		}
		return stackOfLines(source, read), nil
	}
	arrays, notes, err := source.Read(v)
	if err != nil {
		return nil, err
	}
	b.notes = notes
	arrays = slices.DeleteFunc(arrays, b.ignores)
	count, sheetOf, err := b.byRecords(arrays)
	if sheetOf == nil && err == nil {
		arrays = flatten(arrays)
		count, sheetOf, err = b.byRunColumn(arrays)
	}
	if err != nil {
		return nil, err
	}
	s := newStack(source.Name, arrays, count, sheetOf)
	s.numbers = b.runNumbers
	return s, nil
}

// stackOfLines has a sheet for each JSON line. Lines are taken in order, but each is read only when it is needed.
func stackOfLines(source datafile.Source, read func(line datafile.Source) ([]*array, error)) *stack {
	lines := source.Lines
	next := func() (deferred[[]*array], error) {
		line, err := lines.Next()
		return func() ([]*array, error) { return read(line) }, err
	}
	return &stack{file: source.Name, many: true, count: lines.Estimate(), next: next}
}

// newStack holds that many sheets, or only the arrays if sheetOf is nil.
func newStack(file string, arrays []*array, count int, sheetOf func(k int) []*array) *stack {
	s := &stack{file: file, many: sheetOf != nil, count: count}
	taken := 0
	s.next = func() (deferred[[]*array], error) {
		k := taken
		taken++
		switch {
		case !s.many:
			return func() ([]*array, error) { return arrays, nil }, nil
		case k >= count:
			return nil, io.EOF
		}
		return func() ([]*array, error) { return sheetOf(k), nil }, nil
	}
	return s
}
