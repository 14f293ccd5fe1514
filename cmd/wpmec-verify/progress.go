package main

import (
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"

	"wpmec/barrier"
	"wpmec/internal/present/summary"
	"wpmec/verify/crosscheck"
	"wpmec/verify/general"
)

// progress is a bar on stderr. It shows only on a terminal, and only once the
// work has taken long enough to wonder about.
type progress struct {
	done  atomic.Int64
	steps atomic.Int64 // or -1, if not known
	label atomic.Value // a string
	stop  func()
}

func startProgress(c *cli.Context, label string, steps int) *progress {
	p := &progress{stop: func() {}}
	p.set(0, steps)
	p.label.Store(label)
	if !isTerminal(c.App.ErrWriter) {
		return p
	}
	quit := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { p.draw(c.App.ErrWriter, quit) })
	p.stop = func() {
		close(quit)
		drawing.Wait()
	}
	return p
}

func (p *progress) draw(stderr io.Writer, quit <-chan struct{}) {
	var bar *progressbar.ProgressBar
	// A terminal that cannot be drawn on is no reason to stop the work.
	for wait := 400 * time.Millisecond; ; wait = 100 * time.Millisecond {
		select {
		case <-quit:
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-time.After(wait):
		}
		done, steps := int(p.done.Load()), int(p.steps.Load())
		if bar == nil {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(20),
				progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())
		}
		bar.Describe(p.label.Load().(string))
		if steps > 0 {
			done = min(done, steps-1) // the count of a stream is a guess
		}
		_ = bar.Set(done)
	}
}

func (p *progress) step() { p.done.Add(1) }

func (p *progress) set(done, steps int) {
	p.steps.Store(int64(steps))
	p.done.Store(int64(done))
}

func (p *progress) searching(s general.Step) { p.label.Store(summary.Searching(s)) }

// iterations returns a hook that shows a long barrier solve's gap. Short solves get none.
func (p *progress) iterations(slots int) func(crosscheck.Solver, barrier.Iteration) {
	if slots <= 1000 {
		return nil
	}
	return func(s crosscheck.Solver, it barrier.Iteration) {
		p.label.Store(fmt.Sprintf("%s, gap %.0e", s, it.Gap))
	}
}
