//go:build unix

package realmake

import (
	"errors"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"autorecurse/core/internal/sys/crash"
)

// This file handles a detached process with all that it has started.

func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }

// gracePeriod is how long the commands of a makefile get to clean up after a signal.
const gracePeriod = 3 * time.Second

// stopTree ends them. They get the signal that was the cause, so that traps run.
func stopTree(leader *os.Process, cause error) error {
	groups := groupsOf(leader.Pid)
	var signalled interrupted
	if errors.As(cause, &signalled) {
		end := time.Now().Add(gracePeriod)
		for alive := groups.signal(signalled.Signal.(syscall.Signal)); alive && time.Now().Before(end); alive = groups.signal(0) {
			time.Sleep(5 * time.Millisecond)
		}
	}
	groups.signal(syscall.SIGKILL)
	return nil
}

// stopLeftovers is stopTree after the leader's end.
func stopLeftovers(leader *os.Process, cause error) {
	// The system gives its number to another process only once its session is empty.
	if errors.Is(syscall.Kill(leader.Pid, 0), syscall.ESRCH) {
		_ = stopTree(leader, cause)
	}
}

// suspendTogether has Ctrl-Z, which the terminal sends to this process alone, reach them too.
func suspendTogether(leader *os.Process) (stop func()) {
	if signal.Ignored(syscall.SIGTSTP) {
		return func() {}
	}
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, syscall.SIGTSTP, syscall.SIGCONT)
	go func() {
		defer crash.Recover()
		for s := range signals {
			if s == syscall.SIGCONT {
				groupsOf(leader.Pid).signal(syscall.SIGCONT)
				continue
			}
			groupsOf(leader.Pid).signal(syscall.SIGSTOP) // without a terminal they would ignore SIGTSTP
			_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}

type processGroups []int

// signal reports whether any group has a process left.
func (groups processGroups) signal(s syscall.Signal) (alive bool) {
	for _, group := range groups {
		if syscall.Kill(-group, s) == nil {
			alive = true
		}
	}
	return alive
}

type process struct{ parent, group, session int }

// groupsOf returns the leader's group. Where /proc tells, it adds those that its descendants have begun, as `timeout` does.
func groupsOf(leader int) processGroups {
	all := listProcesses()
	groups := processGroups{leader}
	for _, p := range all {
		above := p
		for steps := 0; above.session != leader && above.parent != 0 && steps < len(all); steps++ {
			above = all[above.parent]
		}
		if above.session == leader && !slices.Contains(groups, p.group) {
			groups = append(groups, p.group)
		}
	}
	return groups
}

func listProcesses() map[int]process {
	all := map[int]process{}
	files, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, file := range files {
		data, _ := os.ReadFile(file)
		text := string(data)
		fields := strings.Fields(text[strings.LastIndexByte(text, ')')+1:]) // the program's name may hold anything
		if len(fields) < 4 {
			continue
		}
		var p process
		pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(file)))
		p.parent, _ = strconv.Atoi(fields[1])
		p.group, _ = strconv.Atoi(fields[2])
		p.session, _ = strconv.Atoi(fields[3])
		all[pid] = p
	}
	return all
}
