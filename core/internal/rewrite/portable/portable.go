// Package portable keeps a project's nested.mk up to date.
package portable

import (
	"fmt"
	"path/filepath"
	"strings"

	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/plan/render"
	"autorecurse/core/internal/rewrite/patch"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/sys/fspath"
)

// Name is what adopt calls the file.
const Name = "nested.mk"

// Write writes the file for a graph of the whole project. With check, it writes nothing, and fails if the file is out of date.
func Write(linked linker.Result, output string, check bool) error {
	dir, _ := observe.PhysicalDir(filepath.Dir(output))
	text, err := render.Portable(linked, fspath.Child(dir, filepath.Base(output)), makefileText)
	if err != nil {
		return err
	}
	old, _ := observe.Text(output)
	old = strings.ReplaceAll(old, "\r\n", "\n")
	switch {
	case old == text, check && old == render.FirstPortable(linked):
		return nil
	case check:
		return fmt.Errorf("%s is out of date; run this again without --check", output)
	}
	return patch.WriteOutput(output, func(string) (string, error) { return text, nil })
}

// Refreshed returns the change to the nested.mk at a project's root, if it has one. The file is named by its path.
func Refreshed(root string, link func() (linker.Result, error)) ([]patch.File, error) {
	file := fspath.Child(root, Name)
	old, _ := observe.Text(file)
	if !strings.HasPrefix(old, makefile.PortableHeader) {
		return nil, nil
	}
	linked, err := link()
	if err != nil {
		return nil, err
	}
	text, err := render.Portable(linked, file, makefileText)
	text = patch.Spell(old, strings.Split(strings.TrimSuffix(text, "\n"), "\n")...)
	if err != nil || text == old {
		return nil, err
	}
	return []patch.File{{Name: file, Before: old, After: text}}, nil
}

func makefileText(dir string) string {
	text, _ := observe.Text(fspath.Child(dir, project.Makefile(dir)))
	return text
}
