//go:build amd64 || arm64

package tracer

import (
	"bytes"
	"debug/elf"
	"os"
	"strings"
)

// Program is what the first bytes of an executable file show.
type Program struct {
	// Interpreter is the program after "#!", which the kernel opens itself.
	Interpreter string
	// Is32Bit says that its system calls have other numbers, and so go unseen.
	Is32Bit bool
}

// ProgramAt looks at the start of a file.
func ProgramAt(file string) (p Program) {
	const kernelReads = 256
	opened, err := os.Open(file)
	if err != nil {
		return p
	}
	defer opened.Close()
	start := make([]byte, kernelReads)
	n, _ := opened.Read(start)
	line, _, _ := bytes.Cut(start[:n], []byte("\n"))
	if command, isScript := bytes.CutPrefix(line, []byte("#!")); isScript {
		p.Interpreter = append(strings.Fields(string(command)), "")[0]
	}
	p.Is32Bit = bytes.HasPrefix(start, []byte(elf.ELFMAG)) && elf.Class(start[elf.EI_CLASS]) == elf.ELFCLASS32
	return p
}
