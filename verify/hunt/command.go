package hunt

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"wpmec/formulation"
	"wpmec/formulation/model"
	"wpmec/internal/files/binding"
	"wpmec/internal/present/text"
	"wpmec/verify"
	"wpmec/verify/general"
)

// DefaultTimeout leaves time for an interpreter to start.
const DefaultTimeout = 30 * time.Second

// grace is how long a child gets to exit by itself.
const grace = 500 * time.Millisecond

// Command is a solver in another process, started without a shell. It reads one
// instance a line, and answers each with one line of JSON that holds l, d and, if
// it has one, p. After a fault it is started again. Close it when done.
type Command struct {
	Args    []string
	Once    bool          // start it anew for each instance, and close its input
	Timeout time.Duration // for each answer; default DefaultTimeout

	child *child
	ran   bool // it has read an instance
}

// Solve is a Solver.
func (c *Command) Solve(ctx context.Context, in *formulation.Instance) (answer verify.Candidate, err error) {
	document := &binding.Document{Instance: in}
	err = c.exchange(ctx, question{document.WriteJSON, 3 * in.Slots(), func(line []byte) (err error) {
		answer, err = binding.ReadAnswer(line, in)
		return err
	}})
	return answer, err
}

// SolveModel is a ModelSolver. It sends every parameter, and reads every variable.
func (c *Command) SolveModel(ctx context.Context, in *model.Instance) (answer general.Candidate, err error) {
	variables, _ := in.Size()
	document := &binding.ModelDocument{Instance: in}
	err = c.exchange(ctx, question{document.WriteJSON, variables, func(line []byte) (err error) {
		answer, err = binding.ReadPoint(line, in)
		return err
	}})
	return answer, err
}

// question is one instance, and the way to read its answer of about that many numbers.
type question struct {
	write   func(io.Writer) error
	numbers int
	read    func(line []byte) error
}

func (c *Command) exchange(ctx context.Context, q question) error {
	if c.child == nil {
		var err error
		if c.child, err = start(c.Args); err != nil {
			return err
		}
	}
	child := c.child
	err := child.ask(ctx, q, c.Once, cmp.Or(c.Timeout, DefaultTimeout))
	fault := (*Fault)(nil)
	neverRan := errors.As(err, &fault) && fault.Kind == Crash && !c.ran && child.readNothing()
	c.ran = !neverRan
	if err != nil {
		child.stop(0)
		c.child = nil
	} else if c.Once {
		c.Close()
	}
	if neverRan {
		return fmt.Errorf("%q ended (%s) before it read an instance, so there is nothing to judge; "+
			"run it by itself to see why, and compare it with examples/adapter.py\n%s",
			strings.Join(c.Args, " "), child.cmd.ProcessState, child.stderr.String())
	}
	if fault != nil {
		fault.Stderr = child.stderr.String()
	}
	return err
}

// Close ends the child, and whatever it started.
func (c *Command) Close() {
	if c.child != nil {
		c.child.stop(grace)
		c.child = nil
	}
}

type child struct {
	cmd           *exec.Cmd
	stdin, stdout *os.File
	unread        *os.File // its end of stdin, which shows what it has left
	sent          chan int // how many bytes of the last instance went into stdin
	lines         *bufio.Reader
	stderr        tail
	exited        chan struct{}
}

func start(args []string) (*child, error) {
	if len(args) == 0 {
		return nil, errors.New("there is no command to run")
	}
	// Pipes of our own, because those of os/exec close under a reader when the child exits.
	theirIn, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	stdout, theirOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, stdin.Close(), theirIn.Close())
	}
	defer theirOut.Close()
	c := &child{
		cmd:    exec.Command(args[0], args[1:]...),
		stdin:  stdin,
		stdout: stdout,
		unread: theirIn,
		lines:  bufio.NewReader(stdout),
		exited: make(chan struct{}),
	}
	c.cmd.Stdin, c.cmd.Stdout, c.cmd.Stderr, c.cmd.WaitDelay = theirIn, theirOut, &c.stderr, grace
	isolate(c.cmd)
	if err := c.cmd.Start(); err != nil {
		stdin.Close()
		stdout.Close()
		theirIn.Close()
		return nil, fmt.Errorf("cannot start %q: %w; "+
			"give the program and its arguments as separate words, since no shell reads them", args[0], err)
	}
	go func() {
		_ = c.cmd.Wait() // the state says how it ended
		close(c.exited)
	}()
	return c, nil
}

// stop closes the child's input, waits that long for it to leave, and kills what is left.
func (c *child) stop(wait time.Duration) {
	c.stdin.Close()
	c.leaves(wait)
	killAll(c.cmd)
	<-c.exited
	c.stdout.Close()
	c.unread.Close()
}

// readNothing reports whether the child has ended with its input untouched.
func (c *child) readNothing() bool {
	if !c.leaves(0) {
		return false
	}
	killAll(c.cmd)
	left := make(chan int64, 1)
	go func() {
		count, _ := io.Copy(io.Discard, c.unread)
		left <- count
	}()
	sent := <-c.sent
	c.stdin.Close()
	return <-left == int64(sent)
}

func (c *child) leaves(within time.Duration) bool {
	select {
	case <-c.exited:
		return true
	case <-time.After(max(within, time.Millisecond)):
		return false
	}
}

func (c *child) ask(ctx context.Context, q question, last bool, timeout time.Duration) error {
	var request bytes.Buffer
	_ = q.write(&request) // a Buffer cannot fail
	sent := make(chan int, 1)
	c.sent = sent
	go func() {
		// A child that does not read shows as a crash or a timeout below.
		count, _ := c.stdin.Write(request.Bytes())
		sent <- count
		if last {
			c.stdin.Close()
		}
	}()
	replies := make(chan []byte, 1)
	go func() { replies <- c.readLine(1<<20 + 100*q.numbers) }()
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	var line []byte
	select {
	case line = <-replies:
	case <-c.exited:
		// Something that it started may hold the pipe open.
		select {
		case line = <-replies:
		case <-time.After(grace):
		}
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		return &Fault{Kind: Timeout, Message: fmt.Sprintf("the solver gave no answer within %s; "+
			"it must flush after each line, or run with --once if it reads its input to the end", timeout)}
	}

	malformed := func(format string, args ...any) error {
		return &Fault{Kind: Malformed, Message: fmt.Sprintf(format, args...)}
	}
	switch {
	case len(line) == 0 && c.leaves(2*grace):
		return &Fault{Kind: Crash, Message: fmt.Sprintf("the solver ended without an answer (%s)", c.cmd.ProcessState)}
	case len(line) == 0:
		return &Fault{Kind: Crash, Message: "the solver closed its output without an answer"}
	case string(line) == "null":
		return malformed("the solver answered null, though the instance has an optimum")
	case line[0] != '{':
		return malformed("the solver printed %q where one line of JSON was due; "+
			"send logs to stderr, as with print(..., file=sys.stderr) or fprintf(2, ...)", text.Clip(string(line), 80))
	}
	if err := q.read(line); err != nil {
		return malformed("the solver's line %q cannot be read: %v", text.Clip(string(line), 80), err)
	}
	return nil
}

// readLine returns the next line that is not blank, cut off at the limit, or
// nothing at the end of the output.
func (c *child) readLine(limit int) (line []byte) {
	for len(line) < limit {
		part, err := c.lines.ReadSlice('\n')
		if line = append(line, part...); err == bufio.ErrBufferFull {
			continue
		}
		if line = bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff"))); len(line) > 0 || err != nil {
			break
		}
	}
	return line
}

// tail keeps the end of what is written to it.
type tail struct {
	mu   sync.Mutex
	data []byte
}

func (t *tail) Write(p []byte) (int, error) {
	const keep = 2000
	t.mu.Lock()
	defer t.mu.Unlock()
	t.data = append(t.data, p...)
	t.data = t.data[max(0, len(t.data)-keep):]
	return len(p), nil
}

func (t *tail) String() string {
	const keep = 12
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.Split(strings.TrimSpace(strings.ToValidUTF8(string(t.data), "")), "\n")
	return strings.Join(lines[max(0, len(lines)-keep):], "\n")
}
