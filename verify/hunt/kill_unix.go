//go:build unix

package hunt

import (
	"os/exec"
	"syscall"
)

// isolate gives the child a process group, so that its own children can be found.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// killAll fails only when the processes are gone already.
func killAll(cmd *exec.Cmd) {
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	_ = cmd.Process.Kill() // in case it left the group
}
