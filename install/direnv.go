package install

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core"
)

// envrcMark ends the line, and is how any later version recognises it.
const envrcMark = "# autorecurse direnv"

// envrcLine holds no path of one machine, so that it can be committed. It also
// looks where `autorecurse install` puts the binary, which need not be on PATH.
const envrcLine = `if _ar=$(for _d in "${XDG_DATA_HOME-}" "$HOME/.local/share" "$HOME/Library/Application Support" "${LOCALAPPDATA:+$(cygpath -u "$LOCALAPPDATA" 2>/dev/null)}"; ` +
	`do [[ $_d != /* ]] || PATH=$PATH:$_d/autorecurse/bin; done; command -v autorecurse); ` +
	`then eval "$("$_ar" env --shell bash)"; ` +
	`else echo "This project builds with autorecurse, which is not installed. Unpack a release archive and run './autorecurse install', or run 'make install' in its source." >&2; fi ` + envrcMark

// These lines keep a file in force that a new .envrc hides, since direnv loads only the nearest.
const (
	inheritLine = `if _up=$(cd .. && find_up .envrc); then source_env "$_up"; fi ` + envrcMark
	dotenvLine  = `if _up=$(find_up .env); then dotenv "$_up"; fi ` + envrcMark
	// firstInheritLine may be in a file that an earlier release has written.
	firstInheritLine = "source_up_if_exists " + envrcMark
)

// HiddenBy returns the file that a new .envrc at path would hide, if any. AddToEnvrc keeps
// it loaded only if the user has allowed it: direnv does not check a file that another loads.
func HiddenBy(path string) (hidden string, allowed bool) {
	dir, err := filepath.Abs(filepath.Dir(path))
	if _, statErr := os.Lstat(path); err != nil || statErr == nil {
		return "", false
	}
	hidden, allowed = core.DirenvFile(dir)
	return cmp.Or(hidden, NearestEnvrc(dir)), allowed
}

// isOurs goes by both ends of the line, whose middle differs between releases.
func isOurs(line string) bool {
	line = strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
	return strings.HasPrefix(line, "if _ar=$(") && strings.HasSuffix(line, envrcMark)
}

// NearestEnvrc returns the .envrc that direnv loads in dir, which is absolute, or "".
func NearestEnvrc(dir string) string {
	for ; ; dir = filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, ".envrc")); err == nil {
			return filepath.Join(dir, ".envrc")
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
}

func readEnvrc(path string) (string, error) {
	data, err := os.ReadFile(path)
	switch {
	case os.IsNotExist(err):
		return "", nil
	case err != nil:
		return "", envrcError(path, err)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), bytes.HasPrefix(data, []byte{0xfe, 0xff}), bytes.IndexByte(data, 0) >= 0:
		return "", fmt.Errorf("%s is in UTF-16, which direnv cannot load; save it as UTF-8", path)
	}
	return string(data), nil
}

// AddToEnvrc appends the line that turns the shim on, unless the file has it.
// A new file also loads an allowed one that it hides.
func AddToEnvrc(path string) (changed bool, err error) {
	text, err := readEnvrc(path)
	if err != nil || slices.ContainsFunc(slices.Collect(strings.Lines(text)), isOurs) {
		return false, err
	}
	addition := envrcLine + "\n"
	if hidden, allowed := HiddenBy(path); allowed && filepath.Base(hidden) == ".env" {
		addition = dotenvLine + "\n" + addition
	} else if allowed {
		addition = inheritLine + "\n" + addition
	} else if text != "" && !strings.HasSuffix(text, "\n") {
		addition = "\n" + addition
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o644)
	if err != nil {
		return false, envrcError(path, err)
	}
	if _, err = file.WriteString(addition); err != nil {
		_ = file.Truncate(int64(len(text)))
	}
	return err == nil, envrcError(path, cmp.Or(err, file.Close()))
}

// RemoveFromEnvrc takes the line out again, and the file too if that was all it held.
func RemoveFromEnvrc(path string) (changed bool, err error) {
	text, err := readEnvrc(path)
	kept := strings.Join(slices.DeleteFunc(slices.Collect(strings.Lines(text)), isOurs), "")
	if err != nil || kept == text {
		return false, err
	}
	if slices.Contains([]string{inheritLine, dotenvLine, firstInheritLine}, strings.TrimSpace(kept)) {
		kept = ""
	}
	if err := shorten(path, kept); err != nil {
		return false, envrcError(path, err)
	}
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() && kept == "" && !hasOtherNames(info) {
		return true, envrcError(path, os.Remove(path))
	}
	return true, nil
}

// shorten writes in place, which keeps the file's owner and links and needs no further space.
func shorten(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if _, err = file.WriteString(text); err == nil {
		err = file.Truncate(int64(len(text)))
	}
	return cmp.Or(err, file.Close())
}

func envrcError(path string, err error) error {
	if err != nil {
		return fmt.Errorf("cannot change %s: %w; check that it is a file that you may write", path, err)
	}
	return nil
}
