//go:build amd64 || arm64

package commands

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"autorecurse/core/internal/store/codec"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/sys/digest"
	"autorecurse/core/internal/sys/fspath"
	"autorecurse/core/internal/sys/private"
	"autorecurse/core/internal/sys/tracer"
)

// Serve is the wrapper, which ends with make, or the tracer, which may have to stay.
func Serve(task private.Task, args []string) (status int, err error) {
	if len(args) < 3 {
		return 0, errors.New("this task is only for the shim")
	}
	if task == private.Observer {
		tracer.Serve(args[0], tracer.Command{Path: args[2], Args: args[3:]}, newObserver(args[1]))
		return 0, nil
	}
	report, err := tracer.Run(private.Observer, args, os.Environ(), os.Stdout)
	var interrupted tracer.Interrupted
	if errors.As(err, &interrupted) {
		return interrupted.Status, nil
	}
	if err != nil {
		return 0, err
	}
	o, _ := Cut(string(report))
	_, err = os.Stderr.Write(report)
	return o.Status, err
}

// mostPaths is where checking costs as much as running the commands.
const mostPaths = 20_000

// leavesNoTrace lists the programs whose answers change although nothing that they look at does.
var leavesNoTrace = []string{"date", "mktemp", "uuidgen", "mcookie", "shuf", "uptime", "ps", "pgrep", "pidof", "df", "free", "hostname", "ip", "ifconfig"}

// hasNoStamp is true for a pipe, which has no path, and for a file that the kernel makes up.
func hasNoStamp(file string) bool { return !fspath.IsAbs(file) || observe.IsMadeUp(file) }

// observer listens to the processes below one make.
type observer struct {
	Observation
	root       string
	make       int
	searchPath []string
	// hasStarted says that the first process has become make, so that the filter is in place.
	hasStarted bool
	// isCommand holds each living process and thread, and whether it belongs to a command.
	isCommand             map[int]bool
	looked, listed, asked map[string]bool
	// before holds the state of each path when a command first set out to change it.
	before map[string]digest.Sum
}

func newObserver(root string) *observer {
	return &observer{
		root:       root,
		isCommand:  map[int]bool{},
		looked:     map[string]bool{},
		listed:     map[string]bool{},
		asked:      map[string]bool{},
		searchPath: strings.Split(os.Getenv("PATH"), ":"),
		before:     map[string]digest.Sum{},
	}
}

func (o *observer) Effects() (all []tracer.Effect) {
	for effect := tracer.Stats; effect <= tracer.Escapes; effect++ {
		all = append(all, effect)
	}
	return all
}

func (o *observer) Start(pid int) { o.make = pid }

func (o *observer) Fork(parent, child int) {
	o.isCommand[child] = o.isCommand[parent] || parent == o.make && o.hasStarted
}

func (o *observer) End(pid int) { delete(o.isCommand, pid) }

func (o *observer) Enter(pid int) (wantsResult bool) {
	isMake := pid == o.make && o.hasStarted
	if !o.isCommand[pid] && !isMake || o.Distrust != "" {
		return false
	}
	made, err := tracer.CallOf(pid)
	if err != nil { // it has been killed
		return false
	}
	if isMake {
		o.noteMakesOwn(made)
		return false
	}
	switch made.Effect {
	case tracer.Lists:
		o.listed[made.File(0)] = true
	case tracer.MakesSocket:
		if made.Args[0] == unix.AF_INET || made.Args[0] == unix.AF_INET6 {
			o.Distrust = "it uses the network"
		}
	case tracer.Connects:
		o.noteSocket(made)
		return true
	case tracer.Escapes:
		o.Distrust = "it changes its root, or opens files without their names"
	default:
		for _, n := range made.Names {
			o.noteName(made, n)
		}
	}
	return false
}

// noteMakesOwn notes the names that make itself asks about: for $(wildcard) and $(realpath), and to find the program of a simple command.
func (o *observer) noteMakesOwn(made tracer.Call) {
	if made.Effect != tracer.Stats && made.Effect != tracer.Checks {
		return
	}
	name := made.Names[0]
	text, _ := made.Name(name.Path)
	file := made.Path(name.Dir, text)
	isSearched := func(dir string) bool { return dir != "" && path.Clean(dir) == path.Dir(text) }
	if strings.Contains(text, "/") && slices.ContainsFunc(o.searchPath, isSearched) {
		o.looked[tidy(file)] = true
	}
	if strings.HasSuffix(file, "/") { // it asks for a folder
		file += "."
	}
	o.asked[file] = true
}

func changes(made tracer.Call) bool {
	switch made.Effect {
	case tracer.Stats, tracer.Checks, tracer.Enters, tracer.Runs:
		return false
	case tracer.Opens:
		return made.MayWrite()
	default:
		return true
	}
}

// Leave gets the result of a connection. A socket that is not there, as for a name service, ends no trust.
func (o *observer) Leave(_ int, result int64) {
	if result != -int64(unix.ENOENT) {
		o.Distrust = "it connects to a service"
	}
}

func (o *observer) noteSocket(made tracer.Call) {
	address := made.Peek(1, unix.SizeofSockaddrUnix)
	if len(address) > 2 && binary.NativeEndian.Uint16(address) == unix.AF_UNIX {
		name, _, _ := bytes.Cut(address[2:], []byte{0})
		o.looked[made.Path(tracer.None, string(name))] = true
	}
}

func (o *observer) noteName(made tracer.Call, n tracer.Name) {
	if made.Args[n.Path] == 0 { // it means an open file
		return
	}
	text, isReadable := made.Name(n.Path)
	if !isReadable {
		o.Distrust = "its memory cannot be read"
	}
	if text == "" {
		return
	}
	file := tidy(made.Path(n.Dir, text))
	if _, isNoted := o.before[file]; !isNoted && changes(made) {
		o.before[file] = stateOf(file)
	}
	o.looked[file] = true
	if len(o.looked) > mostPaths {
		o.Distrust = "it looks at too many files"
	}
}

// tidy leaves each "..", whose meaning a link decides.
func tidy(file string) string {
	parts := slices.DeleteFunc(strings.Split(file, "/"), func(part string) bool { return part == "" || part == "." })
	if !fspath.IsAbs(file) { // such as a pipe
		return file
	}
	return "/" + strings.Join(parts, "/")
}

// stateOf differs for a file that has been changed. A scratch file does not change its folder.
func stateOf(file string) digest.Sum {
	stat := observe.StatOf(file)
	target, _ := os.Readlink(file)
	if isGitIndex(file) {
		text, _ := observe.Text(file)
		return digest.Of(text)
	}
	if stat.IsFolder() {
		return digest.Of("a folder", target)
	}
	return stat.Stamp.Add(target)
}

func (o *observer) Exec(pid, thread int) {
	if thread != pid {
		delete(o.isCommand, thread)
	}
	if pid == o.make {
		o.hasStarted = true
	}
	if !o.isCommand[pid] {
		return
	}
	args := tracer.List(pid, "cmdline")
	if slices.Contains(args, string(private.Environment)) { // the reader's own helper
		o.isCommand[pid] = false
		return
	}
	// For a script, this is its interpreter, which no call has named.
	program := tracer.Link(pid, "exe")
	o.looked[program] = true
	info, err := os.Stat(program)
	switch {
	case err != nil, info.Mode()&(fs.ModeSetuid|fs.ModeSetgid) != 0:
		o.Distrust = "it runs a program with other rights"
		o.IsSpoilt = true
	case slices.Contains(leavesNoTrace, path.Base(args[0])):
		o.Distrust = "it runs " + path.Base(args[0])
	case tracer.ProgramAt(program).Is32Bit:
		o.Distrust = "it runs a 32-bit program"
	}
}

func (o *observer) Report(status int, problem string) []byte {
	o.Status = status
	switch {
	case problem != "" || !o.hasStarted:
		o.Distrust = "tracing is refused"
		o.IsSpoilt = true
	case slices.Contains(slices.Collect(maps.Values(o.isCommand)), true):
		o.Distrust = "it leaves a process behind"
	}
	for _, file := range slices.Sorted(maps.Keys(o.before)) {
		o.judgeChange(file)
	}
	isOwn := func(file string) bool { return hasNoStamp(file) || o.isInScratch(file) }
	o.Looked = slices.DeleteFunc(slices.Sorted(maps.Keys(o.looked)), isOwn)
	o.Listed = slices.DeleteFunc(slices.Sorted(maps.Keys(o.listed)), isOwn)
	o.Asked = slices.DeleteFunc(slices.Sorted(maps.Keys(o.asked)), func(file string) bool { return !fspath.IsAbs(file) })
	return o.encode()
}

// judgeChange looks at what has become of a path that a command has set out to change.
func (o *observer) judgeChange(file string) {
	if hasNoStamp(file) {
		return
	}
	dir, _ := filepath.EvalSymlinks(fspath.Parent(file))
	isInProject := fspath.Within(o.root, dir)
	switch {
	case o.before[file] == stateOf(file):
		if !isInProject && !observe.Exists(file) { // a temporary file, whose name never comes again
			delete(o.looked, file)
		}
	case isInProject:
		o.Changed = file
	default: // such as a log or a counter
		delete(o.looked, file)
		o.Touched = append(o.Touched, file)
	}
}

// isInScratch reports whether a path lies in a folder that a command has made and removed.
func (o *observer) isInScratch(file string) bool {
	for dir := fspath.Parent(file); dir != fspath.Parent(dir); dir = fspath.Parent(dir) {
		if _, isNoted := o.before[dir]; isNoted && !observe.Exists(dir) {
			return true
		}
	}
	return false
}

func (o *Observation) encode() []byte { return []byte(mark + hex.EncodeToString(codec.Encode(o))) }
