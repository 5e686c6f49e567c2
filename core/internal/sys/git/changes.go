package git

import (
	"errors"
	"fmt"
	"strings"

	"autorecurse/core/internal/sys/fspath"
)

// Changes lists the files that differ from a revision, and the untracked ones, by absolute paths.
// A revision that ends in "..." stands for its merge base with HEAD.
func Changes(dir, revision string) ([]string, error) {
	top, err := Output(dir, "rev-parse", "--show-toplevel")
	if err != nil {
		return nil, err
	}
	top = strings.TrimRight(top, "\r\n")
	if branch, ok := strings.CutSuffix(revision, "..."); ok { // git itself would leave out what is not committed
		if revision, err = mergeBase(top, branch); err != nil {
			return nil, err
		}
	}
	changed, err := names(top, "diff", "--name-only", "--no-renames", "--ignore-submodules=none", "-z", revision, "--")
	if err != nil {
		return nil, fmt.Errorf("%w; run this in a checkout that has that revision", err)
	}
	untracked, err := names(top, "ls-files", "--others", "--exclude-standard", "-z")
	changed = append(changed, untracked...)
	for i, name := range changed {
		changed[i] = fspath.Join(top, name)
	}
	return changed, err
}

func mergeBase(top, branch string) (string, error) {
	base, err := Output(top, "merge-base", branch, "HEAD")
	if err == nil {
		return strings.TrimSpace(base), nil
	}
	if shallow, _ := Output(top, "rev-parse", "--is-shallow-repository"); strings.TrimSpace(shallow) == "true" {
		return "", errors.New("there is no merge base in this shallow clone; fetch the history of both branches, as with `git fetch --unshallow origin`")
	}
	return "", fmt.Errorf("there is no merge base: %w; name a branch of this checkout that shares history with HEAD", err)
}
