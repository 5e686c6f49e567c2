package core_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// stages lists the folders below core/internal. Each may import only those before it.
var stages = []string{"sys", "syntax", "store", "locate", "read", "link", "plan", "run", "fragments", "record", "rewrite", "explain"}

func TestStagesImportInOneDirection(t *testing.T) {
	stageOf := func(name string) int {
		_, below, _ := strings.Cut(filepath.ToSlash(name), "internal/")
		stage, _, _ := strings.Cut(below, "/")
		return slices.Index(stages, stage)
	}
	checked := 0
	err := filepath.WalkDir("internal", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil || stageOf(name) < 0 {
			return fmt.Errorf("%s is in no stage, or cannot be parsed: %w", name, err)
		}
		for _, imported := range file.Imports {
			if checked++; strings.HasPrefix(imported.Path.Value, `"autorecurse/`) && stageOf(imported.Path.Value) > stageOf(name) {
				t.Errorf("%s imports %s, of a later stage", name, imported.Path.Value)
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
