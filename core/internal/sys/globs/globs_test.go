package globs

import "testing"

func TestCovers(t *testing.T) {
	for _, row := range []struct {
		glob, name string
		want       bool
	}{
		{"*.md", "README.md", true},
		{"*.md", "lib/docs/a.md", true},
		{"**/*.md", "README.md", true},
		{"docs", "docs/img/a.png", true},
		{"docs/", "docs/a", true},
		{"./docs/*", "docs/img/a.png", true},
		{"docs/**", "docs/img/a.png", true},
		{"*.md", "../README.md", true},
		{"*.md", "a.mdx", false},
		{"docs/*", "lib/docs.c", false},
		{".*", "../lib/a.c", false},
	} {
		if got := (List{row.glob}).Covers(row.name); got != row.want {
			t.Errorf("%s on %s: got %v", row.glob, row.name, got)
		}
	}
}
