package realmake

import (
	"io"
	"os"
	"slices"
	"unsafe"

	"golang.org/x/sys/unix"
)

// memorySink is a file in memory. Unlike a pipe, it stays writable for a daemon that $(shell) has started.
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

func (m memorySink) collect() int {
	info, err := m.file.Stat()
	if err != nil {
		return 0
	}
	return int(info.Size())
}

func (m memorySink) take(limit int) string {
	defer m.file.Close()
	data := make([]byte, min(m.collect(), limit))
	n, _ := m.file.ReadAt(data, 0)
	return unsafe.String(unsafe.SliceData(data), n)
}

// polledSink is a large pipe that nobody waits on. Make writes its database line by
// line: each line would wake a waiting reader, and costs twice as much in a file.
type polledSink struct {
	in   *os.File
	out  int
	data []byte
}

func newDatabaseSink() sink {
	const capacity = 512 << 10
	var ends [2]int
	if unix.Pipe2(ends[:], unix.O_CLOEXEC) != nil {
		return newSink()
	}
	p := &polledSink{in: os.NewFile(uintptr(ends[1]), "make's output"), out: ends[0]}
	if _, err := unix.FcntlInt(uintptr(p.out), unix.F_SETPIPE_SZ, capacity); err != nil || unix.SetNonblock(p.out, true) != nil {
		p.close()
		return newSink()
	}
	return p
}

func (p *polledSink) writer() io.Writer { return p.in }

func (p *polledSink) collect() int {
	waiting, _ := unix.IoctlGetInt(p.out, unix.TIOCINQ)
	if len(p.data)+waiting > cap(p.data) { // doubling copies least
		p.data = slices.Grow(p.data, len(p.data)+waiting)
	}
	if n, err := unix.Read(p.out, p.data[len(p.data):len(p.data)+waiting]); err == nil {
		p.data = p.data[:len(p.data)+n]
	}
	return len(p.data)
}

func (p *polledSink) take(limit int) string {
	defer p.close()
	size := min(p.collect(), limit)
	return unsafe.String(unsafe.SliceData(p.data), size)
}

func (p *polledSink) close() {
	_ = p.in.Close()
	_ = unix.Close(p.out)
}
