// Package marker names the files that give a folder a role in a project.
package marker

import "slices"

// The markers besides makefiles.
const (
	Project         = ".autorecurse" // at the root of a project that is written for the shim
	Ignore          = ".autorecurse-ignore"
	DeclaredTop     = "Rules.top"
	RulesFragment   = "Rules.mk"
	ClassicFragment = "Subdir.sd.mk"
	ModernFragment  = "Dir.sd.mk"
)

// Makefiles are the names that make tries, in its order.
var Makefiles = []string{"GNUmakefile", "makefile", "Makefile"}

// BuildFiles are the makefile names, then the names that start a tree of fragments.
var BuildFiles = []string{"GNUmakefile", "makefile", "Makefile", DeclaredTop, ModernFragment, ClassicFragment, RulesFragment}

// Repositories are the names that mark the root of a checkout.
var Repositories = []string{".git", ".hg", ".svn", ".jj"}

// IsMakefile reports whether make would try a file of this name.
func IsMakefile(name string) bool { return slices.Contains(Makefiles, name) }

// ContinuesTree reports whether a file is a fragment of the tree of the folder above.
func ContinuesTree(name string, aboveHas func(name string) bool) bool {
	if name == DeclaredTop || IsMakefile(name) {
		return false
	}
	return aboveHas(name) || name == RulesFragment && aboveHas(DeclaredTop)
}
