package patch

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"

	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/git"
)

// WriteOutput writes a file that the user has named, as with -o.
func WriteOutput(output string, render cache.Render) error {
	text, err := render(filepath.ToSlash(output))
	if err != nil {
		return err
	}
	if info, statErr := os.Lstat(output); statErr == nil && !info.Mode().IsRegular() { // a link, or /dev/stdout
		err = os.WriteFile(output, []byte(text), 0o666)
	} else {
		err = cache.WriteFile(output, []byte(text), 0o644)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; give -o a file in a writable folder", output, err)
	}
	return nil
}

// Output says where a change goes: into the files, or as a patch to Diff. Notes gets what the user should know.
type Output struct {
	Write       bool
	Diff, Notes io.Writer
}

// Apply writes the files below top, or prints them as a patch for the checkout around it.
func (o Output) Apply(files []File, top string) error {
	if o.Write {
		return Write(top, files)
	}
	checkout := cmp.Or(git.Checkout(top), top)
	_, err := io.WriteString(o.Diff, Diff(files, fspath.Rel(checkout, top)))
	// Git passes over what lies outside the current folder, and says nothing.
	here, _ := observe.PhysicalDir(".")
	isOutside := func(f File) bool { return !fspath.Within(here, path.Join(top, f.Name)) }
	appliesHere := here == checkout || git.Checkout(here) == checkout && !slices.ContainsFunc(files, isOutside)
	if len(files) > 0 && !appliesHere {
		fmt.Fprintf(o.Notes, "The patch does not apply from this folder; give it to `git -C %s apply`.\n", fspath.Rel(here, checkout))
	}
	return err
}
