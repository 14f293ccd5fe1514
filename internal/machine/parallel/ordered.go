package parallel

import (
	"context"
	"io"
)

// Ordered runs the jobs that next hands out until io.EOF, that many at a time, and
// gives their results to use in order. It holds only a few results at once. The
// error is that of the earliest job that has one.
func Ordered[T any](ctx context.Context, workers int, next func() (job func() (T, error), err error), use func(T) error) error {
	type outcome struct {
		value T
		err   error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	pending, work := make(chan chan outcome, 4*workers), make(chan func(), 4*workers)
	for range workers {
		go func() {
			for do := range work {
				do()
			}
		}()
	}
	go func() {
		defer close(work)
		for err := error(nil); err == nil; {
			var job func() (T, error)
			done := make(chan outcome, 1)
			select {
			case pending <- done:
			case <-ctx.Done():
				return
			}
			if job, err = next(); err != nil {
				done <- outcome{err: err}
				return
			}
			work <- func() {
				value, err := job()
				done <- outcome{value, err}
			}
		}
	}()
	for {
		var result outcome
		select {
		case <-ctx.Done():
			return ctx.Err()
		case done := <-pending:
			select {
			case <-ctx.Done():
				return ctx.Err()
			case result = <-done:
			}
		}
		if result.err == io.EOF {
			return nil
		} else if result.err != nil {
			return result.err
		}
		if err := use(result.value); err != nil {
			return err
		}
	}
}
