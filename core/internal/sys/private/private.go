// Package private names all that the shim's processes tell each other: its
// variables in the environment, and the arguments that generated makefiles call
// it back with. Users rely on none of them.
package private

// Prefix starts every variable.
const Prefix = "AUTORECURSE_"

// The variables. Files that `nestedrules --portable` wrote test Reading, and the first field of Trail, so those must stay.
const (
	// Trail says at which depth a shim started a make, and which makes it has tried.
	Trail = Prefix + "VIA"
	// Reading is set while make reads for the shim. A make that $(shell) starts then goes straight to the real make.
	Reading = Prefix + "READING"
	// Recorder holds the script that $(shell) runs through while make reads for the shim.
	Recorder = Prefix + "RECORDER"
	// Reach holds a MAKELEVEL, a folder and the project's root, for a make that calls itself.
	Reach = Prefix + "REACH"
	// Search holds the root of a marked project, and the folders there whose makefiles may build outside them.
	Search = Prefix + "SEARCH"
	// Run holds what the sub-makes of one run have in common.
	Run = Prefix + "RUN"
	// Active lists the folders and targets that sub-makes above this process are building.
	Active = Prefix + "ACTIVE"
	// Target holds the path of a nested recipe's target. Running lists those that have led to this process.
	Target  = Prefix + "TARGET"
	Running = Prefix + "RUNNING"
	// Recipe tells the tracer which recipe a command belongs to.
	Recipe = Prefix + "RECIPE"
	// Progress names the file in which a sub-make notes how far it has come.
	Progress = Prefix + "PROGRESS"
	// Outcomes names the file in which the helper notes how each sub-make has ended.
	Outcomes = Prefix + "OUTCOMES"
	// GoalsFile numbers an open file with the text of a sub-make's first makefile, for its restart after the cache is deleted.
	GoalsFile = Prefix + "GOALS_FILE"
	// Typed holds the flags and variables that the user gave, as in MAKEFLAGS.
	Typed = Prefix + "TYPED"
	// Export starts the variables that carry other makefiles' exports to a sub-make.
	Export = Prefix + "EXPORT_"
	// PrintDirectory is set if the top make prints "Entering directory" for itself.
	PrintDirectory = Prefix + "PRINT_DIRECTORY"
	// Level is what MAKELEVEL lacks in and below a make that was started without it.
	Level = Prefix + "LEVEL"
	// Language holds "=" and the user's LANGUAGE, or "-", while make's messages are in English.
	Language = Prefix + "LANGUAGE"
	// Scopes holds the target-specific variables that a reading is to apply.
	Scopes = Prefix + "SCOPES"
)

// Task is the first argument of a call from a generated makefile. Make would
// refuse each of them, so they work whatever name the binary has.
type Task string

// The tasks. Files that `autorecurse nestedrules` wrote call SubMake, so it must keep its name and arguments.
const (
	SubMake     Task = "--autorecurse-submake"
	Recheck     Task = "--autorecurse-recheck"
	AsMake      Task = "--autorecurse-make"
	Tracer      Task = "--autorecurse-tracer"
	Traced      Task = "--autorecurse-traced"
	Observe     Task = "--autorecurse-observe"
	Observer    Task = "--autorecurse-observer"
	Environment Task = "--autorecurse-environment"
)

// Unchanged is what Recheck prints if no watched file changed.
const Unchanged = "unchanged"
