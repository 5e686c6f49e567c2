package shellcall

import (
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// watch records the files that a command's answer follows from. It is false if they cannot be watched.
type watch func(dir string, seen *observe.Observer) bool

// watchFor returns nil unless the command only looks at files, or makes sure of a folder.
func watchFor(program string, args []string) watch {
	each := func(names []string, look func(path string, seen *observe.Observer) bool) watch {
		return func(dir string, seen *observe.Observer) bool {
			return all(names, func(name string) bool { return !isOption(name) && look(fspath.Join(dir, name), seen) })
		}
	}
	switch {
	case program == "pwd" && len(args) == 0:
		return each(nil, nil)
	case program == "cat":
		return each(args, watchContent)
	case program == "ls" && len(args) == 0:
		return each([]string{"."}, watchListing)
	case program == "ls":
		return each(args, watchListing)
	case program == "mkdir" && len(args) > 1 && args[0] == "-p":
		return each(args[1:], func(path string, seen *observe.Observer) bool { return seen.Exists(path) })
	case program == "find":
		starts := slices.IndexFunc(append(slices.Clip(args), "-"), func(arg string) bool { return isOption(arg) || arg == "(" || arg == "!" })
		only, ok := findEndings(args[starts:])
		if !ok || starts == 0 {
			return nil
		}
		return func(dir string, seen *observe.Observer) bool {
			return all(args[:starts], func(start string) bool {
				path := strings.TrimSuffix(fspath.Join(dir, start), "/.")
				walk := newFindWalk(args[starts:], only, seen)
				return !observe.IsMadeUp(path) && (seen.ListOnly(path, only) != nil || !seen.Exists(path)) && walk.watch(path, start, 0)
			})
		}
	}
	return nil
}

func watchContent(path string, seen *observe.Observer) bool {
	if observe.IsMadeUp(path) {
		return false
	}
	_, ok := seen.Read(path)
	return ok || !seen.Exists(path)
}

func watchListing(path string, seen *observe.Observer) bool {
	if !observe.IsMadeUp(path) && seen.List(path) == nil {
		seen.Exists(path)
	}
	return !observe.IsMadeUp(path)
}
