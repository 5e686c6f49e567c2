package project_test

import (
	"os"
	"path"
	"strings"
	"testing"

	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/locate/project"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// tree writes empty files, and returns their folder.
func tree(t *testing.T, names string) string {
	t.Helper()
	top, err := observe.PhysicalDir(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	files := linktest.Files{}
	for name := range strings.FieldsSeq(names) {
		files[name] = ""
	}
	files.Write(t, top)
	return top
}

func TestWhereAProjectStarts(t *testing.T) {
	for files, want := range map[string]string{
		"a/b/Makefile":                              "a/b",
		"a/b/Makefile a/Makefile Makefile":          ".",
		"a/b/Makefile Makefile":                     "a/b",
		"a/b/Makefile a/Makefile a/.git/x Makefile": "a",
		"a/b/Makefile .autorecurse":                 ".",
		"a/b/Makefile a/.git/x .autorecurse":        "a/b",
	} {
		top := tree(t, files)
		if got := fspath.Rel(top, project.Root(top+"/a/b")); got != want {
			t.Errorf("%s: got %s, want %s", files, got, want)
		}
	}
}

func TestWhichFoldersBelongToIt(t *testing.T) {
	for files, want := range map[string]string{
		"a/Makefile a/b/GNUmakefile":                    ". a a/b",
		"a/b/Makefile":                                  ".",
		"a/b/Makefile .autorecurse":                     ". a/b",
		".hidden/Makefile .autorecurse":                 ".",
		"a/Makefile a/.autorecurse-ignore a/b/Makefile": ".",
		"a/Rules.top":                                   ". a",
	} {
		top := tree(t, "Makefile "+files)
		p := project.New(top, &project.Place{Dir: top}, observe.New())
		p.Marked = project.Marked(top) != ""
		var dirs []string
		for _, place := range p.Below(top) {
			dirs = append(dirs, fspath.Rel(top, place.Dir))
		}
		if got := strings.Join(dirs, " "); got != want {
			t.Errorf("%s: got %s, want %s", files, got, want)
		}
	}
}

func TestSpellingsOfAFileGiveOnePath(t *testing.T) {
	top := tree(t, "lib/sub/x")
	if err := os.Symlink("lib/sub", top+"/link"); err != nil {
		t.Skip(err)
	}
	p := project.New(top, &project.Place{Dir: top}, observe.New())
	for _, name := range []string{"lib/x.a", "./lib//x.a", "lib/sub/../x.a", "link/../x.a", top + "/lib/x.a"} {
		if got := p.Path(top, name); got != path.Join(top, "lib/x.a") {
			t.Errorf("%s: got %s", name, got)
		}
	}
}
