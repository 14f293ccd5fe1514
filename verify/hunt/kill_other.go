//go:build !unix

package hunt

import (
	"os"
	"os/exec"
	"strconv"
)

func isolate(*exec.Cmd) {}

// killAll asks Windows to end the child's whole tree, unless the child has been
// waited for: its number may belong to another process by now.
func killAll(cmd *exec.Cmd) {
	if cmd.Process.WithHandle(func(uintptr) {
		_ = exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run()
	}) != os.ErrProcessDone {
		_ = cmd.Process.Kill()
	}
}
