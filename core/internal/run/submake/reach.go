package submake

import (
	"fmt"

	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/environ"
	"autorecurse/core/internal/sys/private"
)

// PassReach lets a make that calls itself in dir, as in "debug: ; $(MAKE) app",
// reach as far up as it does. Nobody else would build what lies there.
func PassReach(env environ.List, dir, root string) environ.List {
	if root == dir {
		return env
	}
	return env.With(private.Reach, fmt.Sprint(env.MakeLevel()+1, " ", digest.Of(dir), " ", maketext.Word(root)))
}

// InheritedRoot returns the root of the project for a make that another one has called in dir.
// IsSameMake says that the reach was passed by this very make, which has restarted or is a sub-make that is linked again.
func InheritedRoot(env environ.List, dir string, isSameMake bool) string {
	var level int
	var folder, root string
	_, _ = fmt.Sscan(env.Get(private.Reach), &level, &folder, &root)
	isForThisLevel := level == env.MakeLevel() || isSameMake && level == env.MakeLevel()+1
	if isForThisLevel && folder == digest.Of(dir).String() && root != "" {
		return maketext.ParseWord(root)
	}
	return dir
}
