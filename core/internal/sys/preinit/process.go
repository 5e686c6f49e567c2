//go:build linux && amd64 && !go1.27

package preinit

import "unsafe"

// Args returns what will be os.Args.
//
//go:linkname Args os.runtime_args
func Args() []string

// Environ returns a copy of the environment.
//
//go:linkname Environ syscall.runtime_envs
func Environ() []string

//go:linkname beforeExec syscall.runtime_BeforeExec
func beforeExec()

//go:linkname afterExec syscall.runtime_AfterExec
func afterExec()

// Exec replaces the process, and returns only if that fails.
func Exec(path string, argv, env []string) {
	lists, size := [][]string{{path}, argv, env}, 0
	for _, list := range lists {
		for _, text := range list {
			size += len(text) + 1
		}
	}
	texts, pointers := make([]byte, size), make([]*byte, 0, len(argv)+len(env)+4)
	for _, list := range lists {
		for _, text := range list {
			pointers = append(pointers, &texts[0])
			texts = texts[copy(texts, text)+1:]
		}
		pointers = append(pointers, nil)
	}
	beforeExec()
	rawSyscall(sysExecve, uintptr(unsafe.Pointer(pointers[0])), uintptr(unsafe.Pointer(&pointers[2])), uintptr(unsafe.Pointer(&pointers[len(argv)+3])), 0, 0, 0)
	afterExec()
}
