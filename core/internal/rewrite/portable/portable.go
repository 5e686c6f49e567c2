// Package portable keeps a project's nested.mk files up to date.
package portable

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Name is what adopt calls the files.
const Name = "nested.mk"

// View says how to link the whole project.
type View struct {
	Edit linker.Edit
	// TasksAreGoals is as in a linker.Request.
	TasksAreGoals bool
}

// Link returns the graph of every target.
type Link func(View) (linker.Result, error)

// Write writes the top's file, and those that nested makefiles include from their own folders.
// With check, it writes nothing, and fails if one is out of date.
func Write(link Link, output string, check bool) error {
	dir, _ := observe.PhysicalDir(filepath.Dir(output))
	file := fspath.Child(dir, filepath.Base(output))
	texts, err := currentTexts(file, link, nil, nil)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		shown := filepath.Join(filepath.Dir(output), fspath.Rel(dir, name))
		switch {
		case textOf(shown) == texts[name]:
		case check:
			return checkEarlier(link, file, shown)
		default:
			err = patch.WriteOutput(shown, func(string) (string, error) { return texts[name], nil })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkEarlier accepts the file that an earlier release would write today.
func checkEarlier(link Link, file, shown string) error {
	linked, err := link(View{})
	if err != nil {
		return err
	}
	if slices.Contains(render.EarlierPortables(linked, file, makefileTexts(nil)), textOf(file)) {
		return nil
	}
	return fmt.Errorf("%s is out of date; run this again without --check", shown)
}

// Refreshed returns the changes to the files of the project at root, if it has any.
func Refreshed(root string, link Link, edit linker.Edit) ([]patch.File, error) {
	file := fspath.Child(root, Name)
	if !strings.HasPrefix(textOf(file), makefile.PortableHeader) {
		return nil, nil
	}
	return Changes(file, link, edit, nil)
}

// Changes returns the files that differ after an edit, named by their paths. Edited holds the new texts of makefiles by path.
func Changes(file string, link Link, edit linker.Edit, edited map[string]string) ([]patch.File, error) {
	texts, err := currentTexts(file, link, edit, edited)
	if err != nil {
		return nil, err
	}
	var files []patch.File
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		old, exists := observe.Text(name)
		text := patch.Spell(old, strings.Split(strings.TrimSuffix(texts[name], "\n"), "\n")...)
		if text != old {
			files = append(files, patch.File{Name: name, Before: old, After: text, New: !exists})
		}
	}
	return files, nil
}

// MayWriteBelow reports whether a nested folder has no file of that name, or one that was written along with the top's.
func MayWriteBelow(dir string) bool { return mayWrite(fspath.Child(dir, Name)) }

func mayWrite(file string) bool {
	return !observe.Exists(file) || strings.HasPrefix(textOf(file), render.PartHeader)
}

func currentTexts(file string, link Link, edit linker.Edit, edited map[string]string) (map[string]string, error) {
	asCheckedOut := func(dir string, read *reader.Folder) *reader.Folder {
		if edit != nil {
			read = edit(dir, read)
		}
		return read.WithoutDepfiles(dir)
	}
	linked, err := link(View{Edit: asCheckedOut, TasksAreGoals: true})
	if err != nil {
		return nil, err
	}
	hasOwnFile := func(dir string) bool { return mayWrite(fspath.Child(dir, path.Base(file))) }
	return render.Portable(linked, file, makefileTexts(edited), hasOwnFile)
}

func textOf(file string) string {
	text, _ := observe.Text(file)
	return strings.ReplaceAll(text, "\r\n", "\n")
}

func makefileTexts(edited map[string]string) func(dir string) string {
	return func(dir string) string {
		file := fspath.Child(dir, project.Makefile(dir))
		if text, isEdited := edited[file]; isEdited {
			return text
		}
		return textOf(file)
	}
}
