package reader

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"autorecurse/argparse"
	"autorecurse/core/internal/read/commands"
	"autorecurse/core/internal/read/database"
	"autorecurse/core/internal/read/rules"
	"autorecurse/core/internal/read/shellcall"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/expand"
	"autorecurse/core/internal/syntax/makefile"
	"autorecurse/core/internal/syntax/scan"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
)

// alwaysSeen are the variables that make consults whatever the text says.
var alwaysSeen = []string{"VPATH", "GPATH", "MAKEFILES", ".EXTRA_PREREQS", ".DEFAULT_GOAL", ".RECIPEPREFIX", "HOME"}

// inspection works out what shaped a database.
type inspection struct {
	Request
	reader   *Reader
	values   given
	database *database.Database
	seen     *observe.Observer
	texts    map[string]string // read before make started
	records  []shellcall.Record
	// recorded says that the recorder was on, and missedCommand that a command went past it.
	recorded, missedCommand bool
	// missedQuery says that the text does not tell what some $(wildcard) or $(realpath) has asked.
	missedQuery bool
	// earlier is the reading that this one replaces, if only its commands keep that from holding.
	earlier *Folder
	// observation is set if the reading was traced. SeenByCommands then records what it names.
	observation    *commands.Observation
	seenByCommands *observe.Observer
}

func (q Request) path(name string) string { return fspath.Join(q.Dir, name) }

func (in *inspection) fill(read *Folder) *scan.Influences {
	text := in.influences()
	isBeyondObserving := text.UnknownInput.Found()
	in.markListed(text, in.watchFiles(text))
	in.endBars(text)
	recipesSeeGoals := recipesUse(in.database, "MAKECMDGOALS")
	judgeRecipes(in.database, in.Dir, in.reader.KeepsVariables)

	read.Set, read.Fingerprint, read.settings = in.database.Set, in.database.Fingerprint(), in.database.Settings
	read.UnknownInput, read.Serial = text.UnknownInput, text.Serial
	read.RulesSeeGoals = text.Variables["MAKECMDGOALS"]
	read.GoalsMayChooseIncludes = text.GoalsMayChooseIncludes
	read.SeesGoals = read.RulesSeeGoals || recipesSeeGoals
	read.SeesFlags = text.Variables["MAKEFLAGS"] || text.Variables["MFLAGS"]
	read.Searched = searchedEndings(&read.Set)
	in.addCalls(read, text)
	for i, export := range read.Exports.Variables {
		read.Exports.Variables[i].Marked = text.Exports.Marks(export.Name)
	}
	in.addScopes(read, text)
	in.judgeWatchability(read, text)
	if !isBeyondObserving {
		in.addObservation(read)
	}

	read.Seen, read.Inputs = in.Setting.See(in.seenVariables(read, text), text.AnyVariable), in.seen.Inputs()
	if read.dependsOnEnvironment() {
		read.Seen = in.Setting.SeeForCommands(read.Seen)
	}
	for i := range read.Calls {
		read.Calls[i].Text = in.Setting.mask(read.Calls[i].Text, read.Seen)
	}
	if read.ExpandsTwice { // any variable may then decide a prerequisite
		read.Fingerprint = read.Fingerprint.AddNumber(uint64(in.variablesSum(text)))
	}
	if in.reader.KeepsVariables || slices.ContainsFunc(read.Patterns, needsVariables) {
		read.Variables = in.database.Variables
		read.TargetVariables = in.database.Settings
	}
	return text
}

// variablesSum covers the values that a second expansion can see, and the files that it can ask about.
func (in *inspection) variablesSum(text *scan.Influences) (sum digest.Sum) {
	for name, value := range in.database.Variables {
		if text.MayUse(name) && !transient(name) {
			sum += digest.Of(name, value)
		}
	}
	for _, s := range in.database.Settings {
		sum += digest.Of(s.Target, s.Name, s.Operator, s.Value)
	}
	for _, input := range in.seen.Inputs() {
		if input.Kind != observe.Content {
			sum += digest.Of(input.Path.String()).AddNumber(uint64(input.Digest))
		}
	}
	return sum
}

func (in *inspection) seenVariables(read *Folder, text *scan.Influences) map[string]bool {
	names := maps.Clone(text.Variables)
	// Setting a variable of the environment exports it.
	if in.Exports || read.Scoped || len(in.records) > 0 {
		maps.Copy(names, text.Written)
	}
	if len(in.records) > 0 {
		for _, name := range commandVariables {
			names[name] = true
		}
	}
	return names
}

// harmlessFlags cannot make a fresh target stale unless the reading shows it.
var harmlessFlags = slices.Concat(shapingFlags, visibleFlags, []argparse.Name{
	argparse.Jobs, argparse.PrintDirectory, argparse.PrintDataBase, argparse.Debug, argparse.NoKeepGoing, argparse.AlwaysMake,
	"no-silent", "load-average", "output-sync", "shuffle", "trace", "warn-undefined-variables", "warn", "sync-mutex", "jobserver-style", "jobserver-auth", "jobserver-fds",
})

// judgeWatchability goes by what is known to be safe.
func (in *inspection) judgeWatchability(read *Folder, text *scan.Influences) {
	var flag makefile.Construct
	flags := argparse.ParseFlags(in.database.Variables["MAKEFLAGS"])
	read.AlwaysMake, read.Parallel = flags.Has(argparse.AlwaysMake), slices.ContainsFunc(flags.Values(argparse.Jobs), func(jobs string) bool { return jobs != "1" })
	read.KeepGoing = flags.Has(argparse.KeepGoing) && !in.values.command.Has(argparse.KeepGoing)
	for _, option := range flags.Options {
		if option.Name != "" && !slices.Contains(harmlessFlags, option.Name) {
			flag = makefile.Construct{What: "--" + string(option.Name) + " in MAKEFLAGS", Position: makefile.Position{File: in.Makefiles[0]}}
		}
	}
	read.PassesMore, read.Unwatchable = cmp.Or(flag, text.OwnFlags), cmp.Or(flag, text.TestsFlags())
	if read.ExpandsTwice && !read.Unwatchable.Found() && text.UnknownInput.Found() {
		read.Unwatchable = makefile.Construct{What: "second expansion and " + text.UnknownInput.What, Position: text.UnknownInput.Position}
	}
}

// searchedEndings returns how the prerequisites of pattern rules end. The built-in
// rules that take any name are for archives, ".out" files and SCCS, and are left out.
func searchedEndings(set *rules.Set) observe.Endings {
	if len(set.VPaths) > 0 { // make then looks up any name in a listing
		return ""
	}
	var patterns []string
	for _, p := range set.Patterns {
		if p.Deferred != "" {
			return ""
		}
		for _, prereq := range p.Prereqs {
			if p.Recipe.Origin == rules.Written && strings.HasSuffix(prereq.Name, ".out") {
				return ""
			}
			if p.Recipe.Origin == rules.Written || !strings.HasSuffix(prereq.Name, "%") {
				patterns = append(patterns, strings.ReplaceAll(prereq.Name, "%", "*"))
			}
		}
	}
	return observe.PatternEndings(patterns...)
}

func needsVariables(p rules.Pattern) bool {
	if p.Deferred == "" {
		return false
	}
	_, ok := expand.Scope{Trusts: func(string) bool { return false }}.Bind("@", "x").Bind("*", "x").Expand(p.Deferred)
	return !ok
}

// influences scans every makefile that make read, and notes those it missed.
func (in *inspection) influences() *scan.Influences {
	found, isRecipe := scan.NewInfluences(), recipeLines(in.database)
	for _, name := range alwaysSeen {
		found.Variables[name] = true
	}
	for _, text := range in.values.command.Values(argparse.Eval) {
		found.Add("--eval", text, isRecipe)
	}
	listed := map[string]string{} // as make says it -> as it was found
	var makefiles []rules.Makefile
	for _, file := range in.database.Makefiles {
		said := file.Name
		if name, again := listed[said]; again {
			found.ReadAgain(name)
			continue
		}
		if cache.ProbeFile.Is(said) {
			continue
		}
		text, exists := in.texts[file.Name]
		if !exists {
			text, exists = in.findInclude(&file)
		}
		file.Name, file.Missing = fspath.TrimDot(file.Name), !exists
		makefiles, listed[said] = append(makefiles, file), file.Name
		found.Add(file.Name, text, isRecipe)
	}
	in.database.Makefiles = makefiles
	for _, record := range in.records {
		if strings.ContainsAny(record.Output, "$*?[") { // make may evaluate it, or take it for a pattern
			found.AddValue("the output of a command", record.Output)
		}
	}
	found.FollowDefaults(in.database.Variables)
	in.addGivenValues(found)
	return found
}

// addGivenValues scans what the makefiles use of the environment and the command
// line. Make expands such a value like its own, so it may call functions too.
func (in *inspection) addGivenValues(found *scan.Influences) {
	pending := slices.Clone(in.values.command.Assignments)
	for _, entry := range in.values.env {
		if name, value, _ := strings.Cut(entry, "="); strings.ContainsAny(value, "$*?[") && !transient(name) && !strings.HasPrefix(name, "BASH_FUNC_") {
			pending = append(pending, argparse.Assignment{Name: name, Value: value})
		}
	}
	used := func(a argparse.Assignment) bool { return found.MayUse(a.Name) }
	for i := slices.IndexFunc(pending, used); i >= 0; i = slices.IndexFunc(pending, used) {
		if head, _, _ := strings.Cut(pending[i].Text, "="); strings.HasSuffix(head, "!") {
			found.AddCommand("the command line", pending[i].Value)
		}
		found.AddValue("the value of "+pending[i].Name, pending[i].Value)
		pending = slices.Delete(pending, i, i+1)
	}
}

// findInclude looks where make did, and records each place that lacks the file.
func (in *inspection) findInclude(file *rules.Makefile) (text string, found bool) {
	if text, found = in.seen.Read(in.path(file.Name)); found || fspath.IsAbs(file.Name) {
		return text, found
	}
	dirs := in.values.command.Values(argparse.IncludeDir)
	for dir := range strings.FieldsSeq(in.database.Variables[".INCLUDE_DIRS"]) {
		// Depfiles are many, and never in a system folder.
		if isSystemFolder := strings.HasPrefix(dir, "/usr/") && strings.HasSuffix(dir, "/include"); !isSystemFolder || !makefile.NamesDepfile(file.Name) {
			dirs = append(dirs, dir)
		}
	}
	for _, dir := range dirs {
		name := fspath.Child(dir, file.Name)
		if text, found = in.seen.Read(in.path(name)); found {
			file.Name = name
			break
		}
	}
	return text, found
}
