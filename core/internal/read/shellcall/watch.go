package shellcall

import (
	"slices"
	"strings"

	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// watch records the files that a command's answer follows from. It is false if they cannot be watched.
type watch func(dir string, seen *observe.Observer) bool

// mostFolders bounds the walk for one find. Past it, running the command is no dearer.
const mostFolders = 20_000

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
		if only, ok := findEndings(args[starts:]); ok && starts > 0 {
			return each(args[:starts], func(path string, seen *observe.Observer) bool {
				budget := mostFolders
				path = strings.TrimSuffix(path, "/.")
				return !isMadeUp(path) && (seen.ListOnly(path, only) != nil || !seen.Exists(path)) && watchTree(path, only, seen, &budget)
			})
		}
	}
	return nil
}

// isMadeUp reports whether the kernel makes up a file's content, so that no stamp shows a change.
func isMadeUp(path string) bool {
	return fspath.Within("/proc", path) || fspath.Within("/sys", path) || fspath.Within("/dev", path) && !fspath.Within("/dev/shm", path)
}

func watchContent(path string, seen *observe.Observer) bool {
	if isMadeUp(path) {
		return false
	}
	_, ok := seen.Read(path)
	return ok || !seen.Exists(path)
}

func watchListing(path string, seen *observe.Observer) bool {
	if !isMadeUp(path) && seen.List(path) == nil {
		seen.Exists(path)
	}
	return !isMadeUp(path)
}

func watchTree(dir string, only observe.Endings, seen *observe.Observer, budget *int) bool {
	*budget--
	return *budget > 0 && all(seen.ListOnly(dir, only).Folders(), func(name string) bool {
		return watchTree(fspath.Child(dir, name), only, seen, budget)
	})
}

// findEndings accepts a search by name and type, and returns the names that can matter to it.
func findEndings(expression []string) (only observe.Endings, ok bool) {
	var patterns []string
	narrows := true // every file that is printed has passed a -name
	for i := 0; i < len(expression); i++ {
		switch word := expression[i]; word {
		case "-name", "-iname", "-path", "-type", "-maxdepth", "-mindepth":
			if i++; i == len(expression) {
				return "", false
			}
			if word == "-name" {
				patterns = append(patterns, expression[i])
			}
		case "-o", "-or":
			narrows = narrows && i > 1 && expression[i-2] == "-name" && i+1 < len(expression) && expression[i+1] == "-name"
		case "!", "-not", "-prune", "-print":
			narrows = narrows && word == "-print" && i == len(expression)-1
		case "(", ")", "-a", "-and":
		default:
			return "", false
		}
	}
	if narrows && len(patterns) > 0 && !slices.ContainsFunc(patterns, func(p string) bool { return strings.Contains(p, "/") }) {
		only = observe.PatternEndings(patterns...)
	}
	return only, true
}
