//go:build unix

package shellcall

import (
	"fmt"
	"os"
	"testing"

	"autorecurse/core/internal/sys/environ"
)

func TestPredictionIsWhatFindPrints(t *testing.T) {
	dir, env := t.TempDir(), environ.List{"PATH=/usr/bin:/bin"}
	for _, name := range []string{"z.c", "a.c", ".c", ".hidden/h.c", "b.h", "src/m.c", "src/a b.c", "src/deep/n.c", "src/odd.c/in.c", "src/é.c"} {
		writeFile(t, dir+"/"+name, "", 0o644)
	}
	for link, target := range map[string]string{"link.c": "a.c", "linked": "src", "src/broken.c": "nowhere"} {
		if err := os.Symlink(target, dir+"/"+link); err != nil {
			t.Fatal(err)
		}
	}
	for text, predictable := range map[string]bool{
		`find . -name '*.c'`:                  true,
		`find src -type f -name "*.c"`:        true,
		`find ./src/deep -name \*.c -type f`:  true,
		`find . -name '*.none'`:               true,
		`find linked -name '*.c'`:             false,
		`find missing -name '*.c'`:            false,
		`find src/ -name '*.c'`:               false,
		`find src/odd.c -name '*.c'`:          false,
		`find .. -name '*.c'`:                 false,
		`find . src -name '*.c'`:              false,
		`find . -name *.c`:                    false,
		`find . -name 'a*.c'`:                 false,
		`find . -name '*.[ch]'`:               false,
		`find . -name '*.c' -name '*.h'`:      false,
		`find . -name '*.c' -o -name '*.h'`:   false,
		`find . -type d -name '*.c'`:          false,
		`find . -name '*.c' | sort`:           false,
		`find . -name '*.c' >/dev/null`:       false,
		`find . -name '*.c'; for i in; do :;`: false,
		`find . -name '*.c'; (exit 1)`:        false,
	} {
		search, ok := SearchIn(Record{Shell: "/bin/sh", Text: text})
		var got Record
		if ok {
			got, ok = search.Predict(dir)
		}
		if ok != predictable {
			t.Errorf("%s: predicted is %v, want %v", text, ok, predictable)
		} else if ok && got.Answer != byShell(t, text, dir, env) {
			t.Errorf("%s: got %v, want %v", text, got.Answer, byShell(t, text, dir, env))
		}
	}
}

func TestLongSearchIsLeftToFind(t *testing.T) {
	dir := t.TempDir()
	for i := range mostEntries {
		writeFile(t, fmt.Sprintf("%s/%d/%d.c", dir, i%3, i), "", 0o644)
	}
	search, _ := SearchIn(Record{Text: "find . -name '*.c'"})
	if _, ok := search.Predict(dir); ok {
		t.Error("the walk went past its bound")
	}
}
