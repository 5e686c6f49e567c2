//go:build amd64 || arm64

package tracer

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// This file has the kernel stop a process only at the chosen system calls.

func spellEffects(effects []Effect) string {
	var words []string
	for _, effect := range effects {
		words = append(words, strconv.Itoa(int(effect)))
	}
	return strings.Join(words, " ")
}

func parseEffects(text string) (effects []Effect) {
	for word := range strings.FieldsSeq(text) {
		number, _ := strconv.Atoi(word)
		effects = append(effects, Effect(number))
	}
	return effects
}

// ExecFiltered is the process that the tracer starts a command through.
func ExecFiltered(args []string) error {
	if len(args) < 3 {
		return errors.New("this task is only for the tracer")
	}
	runtime.LockOSThread() // a filter belongs to one thread
	if err := install(filterFor(parseEffects(args[0]))); err != nil {
		return fmt.Errorf("cannot observe the build: seccomp: %w; allow seccomp filters", err)
	}
	return unix.Exec(args[1], args[2:], os.Environ())
}

// The offsets in struct seccomp_data.
const (
	numberAt       = 0
	architectureAt = 4
	argumentsAt    = 16
)

func load(offset uint32) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
}

func jump(test uint16, value uint32, ifTrue, ifFalse uint8) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_JMP | test | unix.BPF_K, K: value, Jt: ifTrue, Jf: ifFalse}
}

func answer(value uint32) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: value}
}

func filterFor(effects []Effect) []unix.SockFilter {
	allow := answer(unix.SECCOMP_RET_ALLOW)
	stop := answer(unix.SECCOMP_RET_TRACE)
	filter := []unix.SockFilter{load(architectureAt), jump(unix.BPF_JEQ, architecture, 1, 0), allow, load(numberAt)}
	on := func(number uint64, steps ...unix.SockFilter) {
		filter = append(filter, jump(unix.BPF_JEQ, uint32(number), 0, uint8(len(steps))))
		filter = append(filter, steps...)
	}
	// Nothing shows what goes through io_uring. Programs fall back on plain calls, as older kernels lack it.
	on(unix.SYS_IO_URING_SETUP, answer(unix.SECCOMP_RET_ERRNO|uint32(unix.ENOSYS)))
	for number, call := range syscalls() {
		flags, mayMeanOpenFile := statFlags[number]
		switch {
		case !slices.Contains(effects, call.Effect):
		case mayMeanOpenFile:
			on(number, load(argumentsAt+8*flags), jump(unix.BPF_JSET, unix.AT_EMPTY_PATH, 0, 1), allow, stop)
		default:
			on(number, stop)
		}
	}
	return append(filter, allow)
}

func install(filter []unix.SockFilter) error {
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return errno
	}
	return nil
}
