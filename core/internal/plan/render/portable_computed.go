package render

import (
	"maps"
	"slices"
	"strings"

	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/fspath"
)

// This file serves a name such as "../lib/$(MODE)/lib.a". Only the asker's make knows
// its value, so that make gets a rule with the same words.

// computedName is a word of a makefile that names another folder's file by way of a variable.
type computedName struct {
	word string
	// prefix is the asker's name for the folder, with its slash, and dir is its path.
	prefix, dir string
}

// findComputed fills in the computed names of each makefile, with their values of today.
func (p *portableFile) findComputed() {
	p.computed = map[string]map[computedName][]string{}
	p.isComputed = map[askedName]bool{}
	words := map[string][]string{} // by folder
	for i := range p.Nodes {
		asker := p.dirOf(graph.NodeID(i))
		for _, e := range p.Nodes[i].Edges {
			if !p.namesFileByItsFolder(asker, e) || p.isComputed[askedName{asker, e.Name}] {
				continue
			}
			if _, isKnown := words[asker]; !isKnown {
				words[asker] = computedWords(p.textOf(asker))
			}
			inFolder := p.Nodes[e.To].Name
			at := slices.IndexFunc(words[asker], func(word string) bool { return computes(word, e.Name, inFolder) })
			if at < 0 {
				continue
			}
			name := computedName{words[asker][at], strings.TrimSuffix(e.Name, inFolder), p.dirOf(e.To)}
			if p.computed[asker] == nil {
				p.computed[asker] = map[computedName][]string{}
			}
			p.computed[asker][name] = append(p.computed[asker][name], e.Name)
			p.isComputed[askedName{asker, e.Name}] = true
		}
	}
}

// askedName is a name as the makefile in a folder spells it.
type askedName struct{ dir, name string }

func (p *portableFile) namesFileByItsFolder(asker string, e graph.Edge) bool {
	to := &p.Nodes[e.To]
	isFile := to.Is(graph.Recipe) && !to.Is(graph.Phony)
	isNamed := e.Is(graph.Crossing) && !e.Is(graph.Added|graph.Watching|graph.ForMakefile|graph.Dropped)
	isPlain := !fspath.IsAbs(e.Name) && maketext.Word(e.Name) == e.Name && strings.HasSuffix(e.Name, "/"+to.Name)
	return isFile && isNamed && isPlain && !fspath.Within(p.dirOf(e.To), asker)
}

// computedWords returns the prerequisites and the words of values that have a reference and spell a slash.
func computedWords(text string) (words []string) {
	for line := range makefile.Lines(text) {
		if line.Defines > 0 || line.Kind != makefile.Rule && line.Kind != makefile.Assignment {
			continue
		}
		for _, word := range makefile.Words(line.Prereqs + " " + line.Value) {
			pieces := makefile.LiteralPieces(word)
			isPlain := !strings.Contains(word, "$$") && !strings.ContainsAny(strings.Join(pieces, ""), "%:,()#")
			if len(pieces) > 1 && strings.Contains(strings.Join(pieces, ""), "/") && isPlain && !makefile.Uses(word, "shell") {
				words = append(words, word)
			}
		}
	}
	return words
}

// computes reports whether a word may give a name, with a reference in the part that lies within the other folder.
func computes(word, name, inFolder string) bool {
	pieces := makefile.LiteralPieces(word)
	last := len(pieces) - 1
	rest, hasStart := strings.CutPrefix(name, pieces[0])
	rest, hasEnd := strings.CutSuffix(rest, pieces[last])
	for _, piece := range pieces[1:last] {
		_, after, found := strings.Cut(rest, piece)
		if !found {
			return false
		}
		rest = after
	}
	return hasStart && hasEnd && len(pieces[last]) < len(inFolder)
}

// writeComputed gives the makefile in dir a rule for each value of its computed names. HasRule tells of those that have one already.
func (p *portableFile) writeComputed(dir string, hasRule func(name string) bool) {
	byWord := func(a, b computedName) int { return strings.Compare(a.word+a.prefix, b.word+b.prefix) }
	for _, name := range slices.SortedFunc(maps.Keys(p.computed[dir]), byWord) {
		var with, without []string
		for _, value := range slices.Sorted(slices.Values(p.computed[dir][name])) {
			if hasRule(value) {
				with = append(with, value)
			} else {
				without = append(without, value)
			}
		}
		// Two words may come to the same name, which must get one rule.
		values := append(without, "$(filter "+name.prefix+"%,"+name.word+")")
		p.f.Line("\nnested.names := $(filter-out %s,$(sort %s))", strings.Join(append(with, "$(nested.named)"), " "), strings.Join(values, " "))
		p.f.Line("nested.named += $(nested.names)")
		p.f.Line("$(nested.names): %s\n\t@%s $(@:%s%%=%%)", portableForce, p.makeIn(dir, name.dir), name.prefix)
	}
}
