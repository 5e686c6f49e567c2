package install

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// envrcMark ends the line, and is how any later version recognises it.
const envrcMark = "# autorecurse direnv"

// envrcLine holds no path of one machine, so that it can be committed. It also
// looks where `autorecurse install` puts the binary, which need not be on PATH.
const envrcLine = `if _ar=$(PATH="$PATH:${XDG_DATA_HOME:-$HOME/.local/share}/autorecurse/bin:$HOME/Library/Application Support/autorecurse/bin"; command -v autorecurse); ` +
	`then eval "$("$_ar" env --shell bash)"; ` +
	`else echo "This project builds with autorecurse, which is not installed. Unpack a release archive and run './autorecurse install', or run 'make install' in its source." >&2; fi ` + envrcMark

func isOurs(line string) bool { return strings.HasSuffix(strings.TrimSpace(line), envrcMark) }

// AddToEnvrc appends the line that turns the shim on, unless the file has it.
func AddToEnvrc(path string) (changed bool, err error) {
	data, err := os.ReadFile(path)
	if err != nil && !os.IsNotExist(err) {
		return false, envrcError(path, err)
	}
	for line := range strings.Lines(string(data)) {
		if isOurs(line) {
			return false, nil
		}
	}
	addition := envrcLine + "\n"
	if len(data) > 0 && data[len(data)-1] != '\n' {
		addition = "\n" + addition
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return false, envrcError(path, err)
	}
	if _, err := file.WriteString(addition); err != nil {
		_ = file.Close()
		return false, envrcError(path, err)
	}
	return true, envrcError(path, file.Close())
}

// RemoveFromEnvrc takes the line out again, and the file too if that was all it held.
func RemoveFromEnvrc(path string) (changed bool, err error) {
	data, err := os.ReadFile(path)
	if os.IsNotExist(err) {
		return false, nil
	} else if err != nil {
		return false, envrcError(path, err)
	}
	var kept strings.Builder
	for line := range strings.Lines(string(data)) {
		if !isOurs(line) {
			kept.WriteString(line)
		}
	}
	if kept.Len() == len(data) {
		return false, nil
	}
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() && kept.Len() == 0 {
		return true, envrcError(path, os.Remove(path))
	}
	return true, envrcError(path, replace(path, kept.String()))
}

// replace writes by rename, through a link and with the old mode, so that a full disk loses nothing.
func replace(path, text string) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	return writeByRename(path, []byte(text), info.Mode().Perm())
}

func envrcError(path string, err error) error {
	if err != nil {
		return fmt.Errorf("cannot change %s: %w; check that it is a file that you may write", path, err)
	}
	return nil
}
