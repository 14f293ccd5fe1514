package main

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"

	"wpmec/barrier"
	"wpmec/verify/crosscheck"
)

// progress is a bar on stderr. It shows only on a terminal, and only once the
// work has taken long enough to wonder about.
type progress struct {
	mu    sync.Mutex
	done  int
	steps int // or -1, if not known
	label string
	stop  func()
}

func startProgress(c *cli.Context, label string, steps int) *progress {
	p := &progress{label: label, steps: steps, stop: func() {}}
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
		p.mu.Lock()
		done, steps, label := p.done, p.steps, p.label
		p.mu.Unlock()
		if bar == nil {
			bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(stderr), progressbar.OptionSetWidth(20),
				progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish())
		}
		bar.Describe(label)
		if steps > 0 {
			done = min(done, steps-1) // the count of a stream is a guess
		}
		_ = bar.Set(done)
	}
}

func (p *progress) step() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done++
}

func (p *progress) set(done, steps int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done, p.steps = done, steps
}

// iterations returns a hook that shows a long barrier solve's gap. Short solves get none.
func (p *progress) iterations(slots int) func(crosscheck.Solver, barrier.Iteration) {
	if slots <= 1000 {
		return nil
	}
	return func(s crosscheck.Solver, it barrier.Iteration) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.label = fmt.Sprintf("%s, gap %.0e", s, it.Gap)
	}
}
