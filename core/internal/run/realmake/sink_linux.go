package realmake

import (
	"io"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// memorySink is a file in memory. Make writes its database line by line, and
// through a pipe each line would wake the reader.
type memorySink struct{ file *os.File }

func newSink() sink {
	var limit unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_FSIZE, &limit) != nil || limit.Cur != unix.RLIM_INFINITY { // it holds for memory files too
		return &pipeSink{}
	}
	fd, err := unix.MemfdCreate("make-output", unix.MFD_CLOEXEC)
	if err != nil {
		return &pipeSink{}
	}
	return memorySink{os.NewFile(uintptr(fd), "make's output")}
}

func (m memorySink) writer() io.Writer { return m.file }

func (m memorySink) size() int {
	info, err := m.file.Stat()
	if err != nil {
		return 0
	}
	return int(info.Size())
}

func (m memorySink) take(limit int) string {
	defer m.file.Close()
	data := make([]byte, min(m.size(), limit))
	n, _ := m.file.ReadAt(data, 0)
	return unsafe.String(unsafe.SliceData(data), n)
}
