package linker

import (
	"maps"
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/read/reader"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// isFrontDoor reports whether a nested makefile only includes the whole
// project: it shares text with the top's, and has the same rules for the same
// files, inside its folder and outside.
func isFrontDoor(dir string, read *reader.Folder, topDir string, top *reader.Folder) bool {
	if !sharesText(read, top) {
		return false
	}
	files := namesIn(dir, &read.Set)
	inside, outside := false, false
	for file := range files {
		inside, outside = inside || fspath.Within(dir, file), outside || fspath.IsAbs(file) && !fspath.Within(dir, file)
	}
	return inside && outside && maps.Equal(files, namesIn(topDir, &top.Set))
}

func sharesText(a, b *reader.Folder) bool {
	texts := map[digest.Sum]bool{}
	for _, in := range a.Inputs {
		texts[in.Digest] = in.Kind == observe.Content && in.Digest != digest.Empty && in.Digest != digest.Of("") && in.Digest != 0
	}
	return slices.ContainsFunc(b.Inputs, func(in observe.Input) bool { return texts[in.Digest] })
}

// namesIn maps each file to whether it has a recipe. A name with a folder in it
// becomes its path; one without counts, as it is spelled, if it has a recipe.
func namesIn(dir string, set *rules.Set) map[string]bool {
	files := map[string]bool{}
	add := func(name string, built bool) {
		if strings.Contains(name, "/") {
			name = path.Clean(fspath.Join(dir, name))
		} else if !built {
			return
		}
		files[name] = files[name] || built
	}
	for _, rule := range set.Rules {
		if !rule.Phony {
			add(rule.Name, rule.Recipe.Origin == rules.Written)
		}
		for _, prereq := range rule.Prereqs {
			add(prereq.Name, false)
		}
	}
	return files
}
