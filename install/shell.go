package install

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf16"
)

// Shell is a kind of command line.
type Shell string

// The shells.
const (
	Bash       Shell = "bash"
	Zsh        Shell = "zsh"
	Fish       Shell = "fish"
	PowerShell Shell = "powershell"
)

// UserShell guesses the user's shell. Bash's line suits every POSIX shell.
func UserShell() Shell {
	switch shell := Shell(filepath.Base(os.Getenv("SHELL"))); {
	case shell == Zsh || shell == Fish:
		return shell
	case shell == "pwsh" || runtime.GOOS == "windows" && os.Getenv("SHELL") == "":
		return PowerShell
	}
	return Bash
}

// PathLine returns the command that puts dir first on PATH.
func PathLine(shell Shell, dir string) (string, error) {
	if strings.ContainsRune(dir, filepath.ListSeparator) {
		return "", fmt.Errorf("%s cannot be on PATH, because it holds %q; choose another folder", dir, filepath.ListSeparator)
	}
	switch shell {
	case Bash, Zsh:
		if volume := filepath.VolumeName(dir); len(volume) == 2 { // as MSYS2 and Git Bash spell a drive
			dir = "/" + strings.ToLower(volume[:1]) + filepath.ToSlash(dir[2:])
		}
		// Fish reads this line alike, as long as no backslash stands between quotes.
		return `export PATH='` + strings.NewReplacer("'", `'\''`, `\`, `'\\'`).Replace(dir) + `':"$PATH"`, nil
	case Fish:
		return "set -gx PATH '" + strings.NewReplacer(`\`, `\\`, "'", `\'`).Replace(dir) + "' $PATH", nil
	case PowerShell:
		return "$env:PATH = '" + forPowerShell(dir) + "' + [IO.Path]::PathSeparator + $env:PATH", nil
	}
	return "", fmt.Errorf("unknown shell %q; use bash, zsh, fish or powershell", shell)
}

// forPowerShell quotes text in ASCII, since PowerShell decodes a program's output by the console's code page.
func forPowerShell(text string) string {
	var quoted strings.Builder
	for _, unit := range utf16.Encode([]rune(strings.ReplaceAll(text, "'", "''"))) {
		if unit > unicode.MaxASCII {
			fmt.Fprintf(&quoted, "' + [char]0x%04x + '", unit)
		} else {
			quoted.WriteByte(byte(unit))
		}
	}
	return quoted.String()
}
