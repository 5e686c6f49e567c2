//go:build linux && amd64 && !go1.27

package fastlane

import (
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/locate/standalone"
	"autorecurse/core/internal/sys/preinit"
	"autorecurse/core/internal/sys/private"
)

func init() {
	argv := preinit.Args()
	if len(argv) == 0 || argv[0] != "make" && !preinit.HasSuffix(argv[0], "/make") {
		return
	}
	env := preinit.Environ()
	// A wrapper that calls back arrives at the same depth, and is for core to handle.
	depth := get(env, "MAKELEVEL") + "/" + get(env, "MAKE_RESTARTS")
	if preinit.HasPrefix(get(env, private.Trail)+",", depth+",") || preinit.Contains(get(env, "MAKEFLAGS")+get(env, "GNUMAKEFLAGS"), "AUTORECURSE") ||
		get(env, "AUTORECURSE_MAKE")+get(env, "AUTORECURSE_DEBUG")+get(env, private.Reading)+get(env, private.Announced) != "" {
		return
	}
	// This may be a make that calls itself, and inherits its reach.
	if reach := get(env, private.Reach); preinit.HasPrefix(reach, get(env, "MAKELEVEL")+" ") || reach != "" && get(env, "MAKE_RESTARTS") != "" {
		return
	}
	dir, ok := executionDirectory(argv[1:])
	if !ok || get(env, "AUTORECURSE") != "0" && !standsAlone(dir, get(env, "MAKELEVEL"), argv[1:]) {
		return
	}
	if real := nextMake(get(env, "PATH")); real != "" {
		preinit.Exec(real, argv, set(env, private.Trail, depth))
	}
}

// executionDirectory understands goals, variables, one -C and flags without values.
func executionDirectory(args []string) (dir string, ok bool) {
	for i := 0; i < len(args); i++ {
		switch arg := args[i]; {
		case preinit.Contains(arg, "AUTORECURSE"):
			return "", false
		case arg == "-C" && dir == "" && i+1 < len(args) && args[i+1] != "" && args[i+1][0] != '~':
			i++
			dir = args[i]
		case preinit.HasPrefix(arg, "-") && arg != "--no-print-directory":
			for j := 1; j < len(arg); j++ {
				if !preinit.Contains("BeijknqrRsStw0123456789", arg[j:j+1]) {
					return "", false
				}
			}
		}
	}
	if dir == "" {
		dir = "."
	}
	return dir, true
}

// standsAlone reports whether dir has a makefile and no other folder can matter to it.
func standsAlone(dir, level string, args []string) bool {
	makefile := makefileIn(dir)
	called := level != "" && level[0] > '0' && level[0] <= '9'
	return makefile != "" && (called || makefileIn(dir+"/..") == "") && !mayBeMarked(dir) && standalone.StandsAlone(dir, []string{makefile}, args, called)
}

// mayBeMarked looks for the project marker from dir up to the root of its repository or of the file system.
func mayBeMarked(dir string) bool {
	for last := (preinit.File{}); ; dir += "/.." {
		here, ok := preinit.Stat(dir)
		if !ok || preinit.Exists(dir+"/"+marker.Project) {
			return true
		}
		if here == last || preinit.Exists(dir+"/"+marker.Repositories[0]) {
			return false
		}
		last = here
	}
}

func makefileIn(dir string) string {
	for _, name := range marker.Makefiles {
		if preinit.Exists(dir + "/" + name) {
			return name
		}
	}
	return ""
}

// nextMake returns the second make on PATH, if the first is this binary and the second too small to be a shim.
func nextMake(path string) string {
	self, ok := preinit.Stat("/proc/self/exe")
	if !ok {
		return ""
	}
	for passedSelf := false; path != ""; {
		var dir string
		if dir, path = preinit.Cut(path, ':'); !preinit.HasPrefix(dir, "/") {
			return ""
		}
		switch found, ok := preinit.Stat(dir + "/make"); {
		case !ok:
		case found == self:
			passedSelf = true
		case passedSelf && found.Size < 1<<20:
			return dir + "/make"
		default:
			return ""
		}
	}
	return ""
}
