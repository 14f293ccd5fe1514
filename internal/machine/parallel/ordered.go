package parallel

import (
	"context"
	"io"
)

// jobsPerWorker is how far the jobs may run ahead of a slow one, which keeps the other workers busy.
const jobsPerWorker = 4

// Ordered runs the jobs that next hands out until io.EOF, that many at a time, and
// gives their results to use in order. It holds only a few results at once. The
// error is that of the earliest job that has one.
func Ordered[T any](
	ctx context.Context, workers int, next func() (job func() (T, error), err error), use func(T) error,
) error {
	type outcome struct {
		value T
		err   error
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// pending holds a channel for each job that is under way, in order. Its size bounds the results held.
	pending := make(chan chan outcome, jobsPerWorker*workers)
	work := make(chan func(), jobsPerWorker*workers)
	for range workers {
		go func() {
			for do := range work {
				do()
			}
		}()
	}
	go func() {
		defer close(work)
		defer close(pending)
		for {
			done := make(chan outcome, 1)
			select {
			case pending <- done:
			case <-ctx.Done():
				return
			}
			job, err := next()
			if err != nil {
				done <- outcome{err: err}
				return
			}
			work <- func() {
				value, err := job()
				done <- outcome{value, err}
			}
		}
	}()
	for done := range pending {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case result := <-done:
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
	return ctx.Err()
}
