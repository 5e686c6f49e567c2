package render

import (
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linker"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
)

// portableForce makes every rule ask its folder's make.
const portableForce = ".nested-force"

// PartHeader starts a file that lies in a nested folder, and that is written along with the top's.
const PartHeader = makefile.PortableHeader + "\n# It is written along with the file at the top of the project."

// portableVersion numbers the ways in which releases have written the file. All must pass --check.
type portableVersion uint8

const (
	firstVersion portableVersion = iota + 1
	secondVersion
	thirdVersion
)

// Portable returns ordinary recursion in the graph's order, by path. It names only edges between folders, so that it
// changes only with them. The top makefile includes file. A nested makefile that includes it too, or a file of the same
// name in its own folder, gets a part of its own, and builds what lies below it.
// TextOf gives a folder's makefile, and mayWrite says whether a folder's file is ours.
func Portable(linked linker.Result, file string, textOf func(dir string) string, mayWrite func(dir string) bool) (map[string]string, error) {
	p := newPortableFile(linked, file, textOf, thirdVersion)
	sharing := slices.Sorted(maps.Keys(p.parts))
	var apart []string
	for _, dir := range slices.Sorted(maps.Keys(linked.Readings)) {
		isBelowTop := dir != p.top() && fspath.Within(p.top(), dir)
		if isBelowTop && !p.parts[dir] && p.includes(dir, fspath.Child(dir, path.Base(file))) && mayWrite(dir) {
			p.parts[dir] = true
			apart = append(apart, dir)
		}
	}
	p.index()
	p.findComputed()
	for _, dir := range slices.Sorted(maps.Keys(p.computed)) {
		if p.isGivenFile(dir) {
			sharing = append(sharing, dir)
		}
	}
	texts := map[string]string{file: p.text(makefile.PortableHeader, append([]string{p.top()}, sharing...))}
	for _, dir := range apart {
		texts[fspath.Child(dir, path.Base(file))] = p.text(PartHeader, []string{dir})
	}
	return texts, p.f.Err
}

// EarlierPortables returns what earlier releases wrote for the graph.
func EarlierPortables(linked linker.Result, file string, textOf func(dir string) string) (texts []string) {
	for _, version := range []portableVersion{firstVersion, secondVersion} {
		p := newPortableFile(linked, file, textOf, version)
		p.index()
		texts = append(texts, p.text(makefile.PortableHeader, append([]string{p.top()}, slices.Sorted(maps.Keys(p.parts))...)))
	}
	return texts
}

type portableFile struct {
	linker.Result
	f       maketext.File
	version portableVersion
	// file is the path of the top's file.
	file   string
	textOf func(dir string) string
	// parts holds the nested folders whose makefiles include a file.
	parts map[string]bool
	// nodesBelow and readingsBelow hold, for each of the parts and for the top, what lies in and below its folder. The top has all.
	nodesBelow    map[string][]graph.NodeID
	readingsBelow map[string][]string
	// computed holds, by folder, the makefile's computed names with their values.
	computed   map[string]map[computedName][]string
	isComputed map[askedName]bool
}

func newPortableFile(linked linker.Result, file string, textOf func(dir string) string, version portableVersion) *portableFile {
	p := &portableFile{Result: linked, version: version, file: file, textOf: textOf, parts: map[string]bool{}}
	for dir := range linked.Readings {
		if version > firstVersion && dir != p.top() && p.includes(dir, file) {
			p.parts[dir] = true
		}
	}
	return p
}

func (p *portableFile) top() string { return p.Folders[graph.Top].Dir }

func (p *portableFile) includes(dir, file string) bool {
	return slices.ContainsFunc(p.Readings[dir].Makefiles, func(m rules.Makefile) bool {
		return filepath.ToSlash(filepath.Clean(fspath.Join(dir, m.Name))) == file
	})
}

// isGivenFile reports whether a makefile includes no file, and needs the top's on its command line.
func (p *portableFile) isGivenFile(dir string) bool {
	return dir != p.top() && !p.parts[dir] && len(p.computed[dir]) > 0
}

// here is make's text for the folder in which it works. A makefile may assign CURDIR.
func (p *portableFile) here() string {
	if p.version < thirdVersion {
		return "$(CURDIR)"
	}
	return "$(realpath .)"
}

// text returns one file, with a section for each of the folders.
func (p *portableFile) text(header string, dirs []string) string {
	p.f = maketext.File{Err: p.f.Err}
	f := &p.f
	isShared := len(dirs) > 1
	f.Line("%s", header)
	f.Line("# It lets plain make build the targets that the makefiles name in other folders.")
	if isShared {
		f.Line("nested.dir := $(dir $(lastword $(MAKEFILE_LIST)))")
	}
	f.Line("MAKEFILE_LIST := $(filter-out $(lastword $(MAKEFILE_LIST)),$(MAKEFILE_LIST))\n")
	if p.version == thirdVersion || p.version == secondVersion && p.HasWaits() {
		declareWait(f)
	}
	f.Line("# Under autorecurse it does nothing.")
	f.Line("nested.shim := $(%s)$(if $(filter 0 false no off,$(AUTORECURSE)),,$(filter $(MAKELEVEL)/%% $(if $(filter 0,$(MAKELEVEL)),/%%),$(%s)))", private.Reading, private.Trail)
	f.Line("ifeq ($(nested.shim),)\nnested.goal := $(.DEFAULT_GOAL)\n.PHONY: %s", portableForce)
	for _, dir := range dirs {
		if isShared {
			f.Line("\nifeq (%s,$(realpath $(nested.dir)%s))", p.here(), maketext.Value(fspath.Rel(fspath.Parent(p.file), dir)))
		}
		if p.isGivenFile(dir) {
			p.writeComputed(dir, func(string) bool { return false })
		} else {
			p.newPart(dir).write()
		}
		if isShared {
			f.Line("endif")
		}
	}
	f.Line("\n.DEFAULT_GOAL := $(nested.goal)\nendif")
	return f.String()
}

// makeIn returns the start of a command that runs make in another folder.
func (p *portableFile) makeIn(from, dir string) string {
	if p.version < thirdVersion {
		return "$(MAKE) -C " + recipeWord(fspath.Rel(from, dir))
	}
	// Unlike -C, cd sets PWD. Without the dots it would search CDPATH.
	folder := fspath.Rel(from, dir)
	command := "cd " + recipeWord("./"+folder) + " && $(MAKE)"
	if strings.HasPrefix(folder+"/", "../") {
		command = "cd -P " + recipeWord(folder) + " && $(MAKE)"
	}
	if p.isGivenFile(dir) {
		command += " -f " + recipeWord(p.makefileIn(dir)) + " -f " + recipeWord(fspath.Rel(dir, p.file))
	}
	return command
}

func (p *portableFile) makefileIn(dir string) string {
	at := slices.IndexFunc(p.Folders, func(f graph.Folder) bool { return f.Dir == dir })
	return p.Folders[at].Makefile
}

// declareWait gives .WAIT a rule, which make needs before 4.4.
func declareWait(f *maketext.File) { f.Line(".WAIT:\n.PHONY: .WAIT") }

func recipeWord(text string) string {
	if strings.HasPrefix(text, "-") {
		text = "./" + text
	}
	if strings.ContainsAny(text, " \t\"'`$&*;<>?[]\\()|#~!{}") {
		text = "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	return strings.ReplaceAll(text, "$", "$$")
}

func (p *portableFile) index() {
	p.nodesBelow, p.readingsBelow = map[string][]graph.NodeID{}, map[string][]string{}
	partsAbove := func(dir string) []string {
		parts := []string{p.Folders[graph.Top].Dir}
		for ; dir != fspath.Parent(dir); dir = fspath.Parent(dir) {
			if p.parts[dir] {
				parts = append(parts, dir)
			}
		}
		return parts
	}
	for i := range p.Nodes {
		for _, part := range partsAbove(p.dirOf(graph.NodeID(i))) {
			p.nodesBelow[part] = append(p.nodesBelow[part], graph.NodeID(i))
		}
	}
	for dir := range p.Readings {
		for _, part := range partsAbove(dir) {
			p.readingsBelow[part] = append(p.readingsBelow[part], dir)
		}
	}
}
