// Package parallel spreads numbered jobs over goroutines.
package parallel

import (
	"context"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// For calls do for each k in [0, n), on that many workers, in rising order of k.
// It stops at the first error, or when the context ends.
func For(ctx context.Context, n, workers int, do func(ctx context.Context, k int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(n, workers) {
		group.Go(func() error {
			for k := int(next.Add(1)) - 1; k < n; k = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(ctx, k); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}
