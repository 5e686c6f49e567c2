package submake

import (
	"path"

	"autorecurse/core/internal/run/outcome"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/fspath"
)

// startOutcome returns the function that notes how the job has ended, if a summary needs that.
func (s *subMake) startOutcome() (note func(hasPassed bool)) {
	log, isKept := outcome.LogOf(s.env)
	if !isKept {
		return func(bool) {}
	}
	names := s.What.Targets
	if len(names) == 0 { // it only remakes makefiles
		names = []string{s.What.Makefile}
	}
	var files []string
	before := map[string]observe.Time{}
	for _, name := range names {
		file := path.Clean(fspath.Join(s.dir, name))
		files = append(files, file)
		before[file] = observe.StatOf(file).Modified
	}
	return func(hasPassed bool) {
		switch {
		case hasPassed:
			log.Note(nil, files)
		case !s.hasGivenUp:
			log.Note(sortOut(files, before))
		}
	}
}

// sortOut takes the targets of a failed make for built if their files have been written, unless that leaves none to blame.
func sortOut(files []string, before map[string]observe.Time) (failed, passed []string) {
	for _, file := range files {
		now := observe.StatOf(file)
		if now.Modified != before[file] && observe.IsFile(file) {
			passed = append(passed, file)
		} else {
			failed = append(failed, file)
		}
	}
	if len(failed) == 0 {
		return files, nil
	}
	return failed, passed
}
