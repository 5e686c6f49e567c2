//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"
)

// shape is the size of a generated project.
type shape struct{ libraries, sources int }

// style is one way to write the project's graph.
type style string

const (
	nested          style = "nested"           // ordinary makefiles for the shim
	phonyGoals      style = "phony-goals"      // the same, reached through phony targets
	shellFind       style = "shell-find"       // the same, with $(shell find) for $(wildcard)
	recursive       style = "recursive"        // hand-written $(MAKE)
	recursiveFind   style = "recursive-find"   // the same, with $(shell find)
	probes          style = "probes"           // $(shell find), and an include that asks about the machine and the checkout
	recursiveProbes style = "recursive-probes" // the same, with hand-written $(MAKE)
	script          style = "script"           // each folder runs a script that the shim does not know
	markedScript    style = "marked-script"    // the same, with the marker
	recursiveScript style = "recursive-script" // the same, with hand-written $(MAKE)
	nonRecursive    style = "non-recursive"    // one makefile, run with -r
	ninja           style = "ninja"
	ampersand       style = "ampersand" // Subdir.sd.mk
	plainRules      style = "rules"     // Rules.mk
	declared        style = "declared"  // Rules.top
)

const librariesPerGroup = 10

// project is a generated tree.
type project struct {
	shape
	style style
	dir   string
}

func (p project) library(i int) string { return fmt.Sprintf("g%03d/lib%04d", i/librariesPerGroup, i) }

func (p project) write(name, text string) {
	file := filepath.Join(p.dir, name)
	must(os.MkdirAll(filepath.Dir(file), 0o755))
	must(os.WriteFile(file, []byte(text), 0o644))
}

// each joins format, with %s replaced, for every library.
func (p project) each(format string) string {
	var text strings.Builder
	for i := range p.libraries {
		text.WriteString(strings.ReplaceAll(format, "%s", p.library(i)))
	}
	return text.String()
}

func (p project) generate() project {
	p.write("common/config.in", "config\n")
	for i := range p.libraries {
		p.write(p.library(i)+"/lib.h", "header\n")
		for j := range p.sources {
			p.write(fmt.Sprintf("%s/s%05d.c", p.library(i), j), fmt.Sprintf("%d %d\n", i, j))
		}
	}
	switch p.style {
	case ninja:
		p.writeNinja()
	case nonRecursive:
		p.writeNonRecursive()
	case ampersand, plainRules, declared:
		p.writeFragments()
	default:
		p.writeMakefiles()
	}
	return p
}

func (p project) everyLibrary(name, text string) {
	for i := range p.libraries {
		p.write(path.Join(p.library(i), name), text)
	}
}

func (p project) everyGroup(name string, text func(members []string) string) {
	for first := 0; first < p.libraries; first += librariesPerGroup {
		var members []string
		for i := first; i < min(first+librariesPerGroup, p.libraries); i++ {
			members = append(members, path.Base(p.library(i)))
		}
		p.write(path.Join(path.Dir(p.library(first)), name), text(members))
	}
}

func empty([]string) string { return "" }

// compile stands in for a compiler: it writes a depfile and an object.
func compile(header, config string) string {
	return fmt.Sprintf("\t@echo '$@: $< %s %s' >$(@:.o=.d); cat $< >$@\n", header, config)
}

const join = "\t@cat $^ >$@\n"

const findSources = "$(shell find . -name '*.c')"

func (p project) git(args ...string) {
	must(exec.Command("git", append([]string{"-C", p.dir}, args...)...).Run())
}

func (p project) writeMakefiles() {
	sources, settings := "$(wildcard *.c)", ""
	switch p.style {
	case shellFind, recursiveFind:
		sources = findSources
	case probes, recursiveProbes:
		sources, settings = findSources, "include ../../config.mk\n"
		p.write("config.mk", "SYSTEM := $(shell uname -s)\nMACHINE := $(shell $(CC) -dumpmachine)\n"+
			"ZLIB := $(shell pkg-config --cflags zlib)\nVERSION := $(shell git describe --always)\n")
		p.git("init", "-q")
		p.git("-c", "user.name=bench", "-c", "user.email=bench@example.invalid", "commit", "-q", "--allow-empty", "-m", "start")
	case script, markedScript, recursiveScript:
		settings = "VERSION := $(shell sh ../../version.sh)\n"
		p.write("version.sh", "echo 1.0\n")
	}
	if p.style == markedScript {
		p.write(".autorecurse", "")
	}
	library := settings + "OBJS := $(patsubst %.c,%.o,$(sort " + sources + "))\nlib.a: $(OBJS)\n" + join +
		"%.o: %.c | ../../common/config.h\n" + compile("lib.h", "../../common/config.h") + "-include $(OBJS:.o=.d)\n"
	top := "LIBS :=" + p.each(" %s/lib.a") + "\napp: $(LIBS)\n" + join
	switch p.style {
	case recursive, recursiveFind, recursiveProbes, recursiveScript:
		top += "$(LIBS): FORCE | common/config.h\n\t@$(MAKE) -s -C $(@D)\ncommon/config.h: FORCE\n\t@$(MAKE) -s -C common\nFORCE:\n"
	case phonyGoals:
		library += ".PHONY: all\nall: lib.a\n"
		top = "DIRS :=" + p.each(" %s") + "\n.PHONY: all\nall: $(DIRS:%=%/all) app\n" + top
	}
	p.write("Makefile", top)
	p.write("common/Makefile", "config.h: config.in\n"+join)
	p.everyGroup("Makefile", empty)
	p.everyLibrary("Makefile", library)
}

func (p project) writeNonRecursive() {
	p.write("Makefile", "app:"+p.each(" %s/lib.a")+"\n"+join+"common/config.h: common/config.in\n"+join+
		"%.o: %.c | common/config.h\n"+compile("$(@D)/lib.h", "common/config.h")+
		p.each("OBJS := $(patsubst %.c,%.o,$(sort $(wildcard %s/*.c)))\n%s/lib.a: $(OBJS)\n"+join+"-include $(OBJS:.o=.d)\n"))
}

func (p project) writeNinja() {
	var text strings.Builder
	text.WriteString("rule compile\n  command = echo '$out: $in $header common/config.h' >$out.d; cat $in >$out\n  depfile = $out.d\n  deps = gcc\n" +
		"rule join\n  command = cat $in >$out\nbuild common/config.h: join common/config.in\n")
	for i := range p.libraries {
		objects := ""
		for j := range p.sources {
			stem := fmt.Sprintf("%s/s%05d", p.library(i), j)
			objects += " " + stem + ".o"
			fmt.Fprintf(&text, "build %s.o: compile %[1]s.c || common/config.h\n  header = %s/lib.h\n", stem, p.library(i))
		}
		fmt.Fprintf(&text, "build %s/lib.a: join%s\n", p.library(i), objects)
	}
	p.write("build.ninja", text.String()+"build app: join"+p.each(" %s/lib.a")+"\ndefault app\n")
}

func (p project) writeFragments() {
	config := "common/config.h: common/config.in\n" + join
	rules := "app:" + p.each(" %s/lib.a") + "\n" + join + config + "%.o: %.c | common/config.h\n" + compile("$(@D)/lib.h", "common/config.h")
	switch p.style {
	case ampersand:
		p.write("Subdir.sd.mk", "&TARGETS += app\n"+rules)
		p.everyLibrary("Subdir.sd.mk", "&OBJS := $(patsubst %.c,%.o,$(sort $(wildcard &/*.c)))\n&lib.a: $(&OBJS)\n"+join+"-include $(&OBJS:.o=.d)\n")
	case plainRules:
		p.write("Rules.mk", rules)
		p.everyGroup("Rules.mk", empty)
		p.everyLibrary("Rules.mk", "$(d)/lib.a: $(patsubst %.c,%.o,$(sort $(wildcard $(d)/*.c)))\n"+join)
	default:
		p.write("config.mk", "COMPILECMD.c = "+strings.TrimSpace(compile("$(<D)/lib.h", "$(TOP)/common/config.h"))+"\nMAKECMD.a = @cat $^ >$@\nDEFAULT_MAKECMD = @cat $^ >$@\n")
		p.write("common/config.h", "config\n")
		p.write("Rules.top", "TARGETS = app\nSUBDIRS = $(sort $(notdir $(wildcard $(d)/g*)))\napp_DEPS = $(foreach g,$(SUBDIRS_$(d)),$(call subtree_tgts,$g))\n")
		p.everyGroup("Rules.mk", func(members []string) string { return "SUBDIRS = " + strings.Join(members, " ") + "\n" })
		p.everyLibrary("Rules.mk", "TARGETS = lib.a\nSRCS = *.c\nlib.a_DEPS = $(SRCS:.c=.o)\n")
	}
}

func (p project) output() string {
	name := "app"
	if p.style == declared {
		name = "obj/app"
	}
	data, err := os.ReadFile(filepath.Join(p.dir, name))
	must(err)
	return string(data)
}

// edit appends to one source.
func (p project) edit(round int) {
	file, err := os.OpenFile(filepath.Join(p.dir, p.library(p.libraries/2), "s00000.c"), os.O_APPEND|os.O_WRONLY, 0)
	must(err)
	_, err = fmt.Fprintln(file, "edit", round)
	must(err)
	must(file.Close())
}

// clean removes all that a build made.
func (p project) clean() {
	must(filepath.WalkDir(p.dir, func(file string, entry os.DirEntry, err error) error {
		name := filepath.Base(file)
		if err == nil && (name == "app" || name == "config.h" || strings.HasPrefix(name, ".ninja_") || strings.Contains(".o.d.a", path.Ext(name)) && len(path.Ext(name)) == 2) {
			return os.Remove(file)
		}
		return err
	}))
}

// pretendBuilt writes the files of a build, for rows that only time a run with nothing to do.
func (p project) pretendBuilt() {
	p.write("common/config.h", "config\n")
	out := "/"
	if p.style == declared {
		out = "/obj/"
	}
	for i := range p.libraries {
		library := p.library(i)
		own, top := "", "../../" // as the recipes spell these folders
		switch p.style {
		case declared:
			own, top = p.dir+"/"+library+"/", p.dir+"/"
		case nonRecursive, ampersand, plainRules:
			own, top = library+"/", ""
		}
		for j := range p.sources {
			stem := fmt.Sprintf("s%05d", j)
			targets := own + out[1:] + stem + ".o"
			if p.style == declared { // as its DEPFLAGS have the compiler write it
				targets += fmt.Sprintf(" $(call ar.compiled,%s,%s/obj/%s.o,%[2]s/%[3]s.c)", p.dir, library, stem)
			}
			p.write(library+out+stem+".d", fmt.Sprintf("%s: %s%s.c %[2]slib.h %[4]scommon/config.h\n", targets, own, stem, top))
			p.write(library+out+stem+".o", "")
		}
		p.write(library+out+"lib.a", "")
	}
	p.write(out+"app", "")
}
