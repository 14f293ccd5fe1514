package parallel

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestForDoesEachJobOnce(t *testing.T) {
	for _, workers := range []int{1, 3, 200} {
		var done [100]atomic.Int32
		err := For(t.Context(), len(done), workers, func(_ context.Context, k int) error {
			done[k].Add(1)
			return nil
		})
		for k := range done {
			if times := done[k].Load(); err != nil || times != 1 {
				t.Fatalf("%d workers did job %d %d times: %v", workers, k, times, err)
			}
		}
	}
}

func TestForStops(t *testing.T) {
	failure := errors.New("job 2 fails")
	for _, want := range []error{failure, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		var done []int
		err := For(ctx, 10, 1, func(_ context.Context, k int) error {
			done = append(done, k)
			if k == 2 && want == failure {
				return failure
			} else if k == 2 {
				cancel()
			}
			return nil
		})
		cancel()
		if err != want || !slices.Equal(done, []int{0, 1, 2}) {
			t.Errorf("did %v and returned %v, want %v", done, err, want)
		}
	}
}

// jobs hands out do(0) to do(n−1), and then the error.
func jobs(n int, end error, do func(k int) (int, error)) func() (func() (int, error), error) {
	handed := 0
	return func() (func() (int, error), error) {
		if handed == n {
			return nil, end
		}
		k := handed
		handed++
		return func() (int, error) { return do(k) }, nil
	}
}

// backwards makes each even job end after the odd one that follows it.
func backwards(n int, do func(k int) (int, error)) func(k int) (int, error) {
	oddDone := make([]sync.WaitGroup, n/2)
	for pair := range oddDone {
		oddDone[pair].Add(1)
	}
	return func(k int) (int, error) {
		if k%2 == 0 {
			oddDone[k/2].Wait()
		} else {
			defer oddDone[k/2].Done()
		}
		return do(k)
	}
}

func TestOrderedKeepsTheOrderUpToTheEarliestError(t *testing.T) {
	const n = 40
	unread, refused := errors.New("unread"), errors.New("refused")
	failures := []error{6: errors.New("job 6"), 7: errors.New("job 7"), n: nil}
	for name, c := range map[string]struct {
		end, want    error
		fail, refuse bool
		used         int
	}{
		"all":       {end: io.EOF, used: n},
		"next errs": {end: unread, want: unread, used: n},
		"jobs err":  {end: unread, fail: true, want: failures[6], used: 6},
		"use errs":  {end: io.EOF, refuse: true, want: refused, used: 1},
	} {
		do := backwards(n, func(k int) (int, error) {
			if c.fail {
				return k, failures[k]
			}
			return k, nil
		})
		used := 0
		err := Ordered(t.Context(), 3, jobs(n, c.end, do), func(k int) error {
			if k != used {
				t.Errorf("%s: result %d came in place of %d", name, k, used)
			}
			used++
			if c.refuse {
				return refused
			}
			return nil
		})
		if err != c.want || used != c.used {
			t.Errorf("%s: used %d and returned %v, want %d and %v", name, used, err, c.used, c.want)
		}
	}
}

func TestOrderedHoldsFewResults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const workers = 2
		var started atomic.Int64
		do := func(k int) (int, error) {
			started.Add(1)
			return k, nil
		}
		err := Ordered(t.Context(), workers, jobs(100, io.EOF, do), func(k int) error {
			synctest.Wait() // until the others can go no further
			if ahead := int(started.Load()) - (k + 1); ahead > jobsPerWorker*workers {
				return fmt.Errorf("%d jobs ran ahead of result %d", ahead, k)
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	})
}

// Ctrl-C must end a wait for standard input.
func TestOrderedDoesNotWaitForNextOnceCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	next := func() (func() (int, error), error) {
		cancel()
		<-t.Context().Done()
		return nil, io.EOF
	}
	if err := Ordered(ctx, 2, next, func(int) error { return nil }); err != context.Canceled {
		t.Error(err)
	}
}
