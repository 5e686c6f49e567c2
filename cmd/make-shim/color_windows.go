package main

import (
	"os"

	"golang.org/x/sys/windows"
)

// enableEscapes reports whether the console can be made to obey escape codes. It would otherwise print them.
func enableEscapes(console *os.File) bool {
	var mode uint32
	handle := windows.Handle(console.Fd())
	return windows.GetConsoleMode(handle, &mode) == nil && windows.SetConsoleMode(handle, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
