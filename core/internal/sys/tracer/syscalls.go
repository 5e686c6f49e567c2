package tracer

// Effect is what a system call does.
type Effect uint8

// The effects.
const (
	Stats       Effect = iota // asks what kind of file a name has
	Checks                    // asks anything else about it, as access and readlink do
	Enters                    // makes it the working folder
	Lists                     // the folder that its first argument stands for
	Runs                      // as a program
	Opens                     // with flags that say whether it may change the file
	Truncates                 // changes the content without opening it
	MakesFolder               // under that name
	MakesNode                 // a symbolic link or a pipe
	Removes                   // a file or an empty folder
	Renames                   // the first name to the second
	Links                     // the second name to the first
	Relabels                  // changes times, mode, owner or attributes
	MakesSocket               // of the family in its first argument
	Connects                  // to the address in its second argument
	Escapes                   // reaches files by other means than their names, or gives the names another root
)

// Name gives the arguments of a system call that name a file.
type Name struct {
	// Dir is None if the path is from the working folder.
	Dir, Path int
}

// None is the index of no argument.
const None = -1

// Syscall describes a system call.
type Syscall struct {
	Effect Effect
	Names  []Name
}
