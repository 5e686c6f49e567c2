package observe

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"

	"autorecurse/core/internal/sys/fspath"
)

type statter struct{}

func (*statter) stat(p fspath.Path) Stat { return StatOf(p.String()) }

func (*statter) close() {}

// basicInfo is FILE_BASIC_INFO, the only place that shows a file's change time.
type basicInfo struct {
	created, accessed, written, changed windows.Filetime
	attributes, _                       uint32
}

// StatOf looks at one file, following links.
func StatOf(path string) Stat {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return absent
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	file, err := windows.CreateFile(name, windows.FILE_READ_ATTRIBUTES, share, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	if err != nil {
		return absent
	}
	defer func() { _ = windows.CloseHandle(file) }()
	var info windows.ByHandleFileInformation
	if windows.GetFileInformationByHandle(file, &info) != nil {
		return absent
	}
	changed := info.LastWriteTime.Nanoseconds()
	var basic basicInfo
	if windows.GetFileInformationByHandleEx(file, windows.FileBasicInfo, (*byte)(unsafe.Pointer(&basic)), uint32(unsafe.Sizeof(basic))) == nil && basic.changed.HighDateTime != 0 {
		changed = basic.changed.Nanoseconds()
	}
	size := uint64(info.FileSizeHigh)<<32 | uint64(info.FileSizeLow)
	index := uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow)
	return newStat(size, index, info.LastWriteTime.Nanoseconds(), changed, info.FileAttributes&windows.FILE_ATTRIBUTE_DIRECTORY == 0)
}

// Owner counts every file as the user's own: Windows has no user numbers.
func Owner(path string) (uid int, ok bool) {
	_, err := os.Stat(path)
	return os.Getuid(), err == nil
}
