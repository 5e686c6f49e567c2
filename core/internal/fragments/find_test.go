package fragments

import (
	"path"
	"path/filepath"
	"testing"

	"autorecurse/core/internal/store/cache"
)

func TestWhichFoldersBelongToATree(t *testing.T) {
	for name, c := range map[string]struct {
		files     map[string]string
		here, top string
	}{
		"plain fragments":    {map[string]string{"Rules.mk": "", "lib/Rules.mk": "TGT_LIB += $(d)/a"}, "lib", "."},
		"declared targets":   {map[string]string{"Rules.top": "", "lib/Rules.mk": ""}, "lib", "."},
		"ampersands":         {map[string]string{"Dir.sd.mk": "", "a/b/Dir.sd.mk": ""}, "a/b", "."},
		"a shared include":   {map[string]string{"Rules.mk": "clean: ; rm *.img", "one/Makefile": "include $(TOP)/Rules.mk"}, ".", ""},
		"a file of settings": {map[string]string{"Rules.mk": "CFLAGS = -O2"}, ".", ""},
	} {
		root := filepath.ToSlash(t.TempDir())
		for file, text := range c.files {
			if err := cache.WriteFile(path.Join(root, file), []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if tree, ok := Find(path.Join(root, c.here), ""); ok != (c.top != "") || ok && tree.Top != path.Join(root, c.top) {
			t.Errorf("%s: got %+v, %v", name, tree, ok)
		}
	}
}
