//go:build unix

package core_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"autorecurse/core"
	"autorecurse/core/internal/link/exports"
	"autorecurse/core/internal/link/graph"
	"autorecurse/core/internal/link/linktest"
	"autorecurse/core/internal/store/cache"
)

// Called as make, this binary is the shim.
func TestMain(m *testing.M) {
	if status, handled := core.Dispatch(os.Args); handled {
		os.Exit(status)
	}
	os.Exit(m.Run())
}

// A cached graph with an index out of range stands for any fault of the shim.
func TestAPanicLeavesTheBuildToPlainMake(t *testing.T) {
	const outOfRange = 1000
	for name, spoil := range map[string]func(*graph.Graph){
		"in the main goroutine": func(g *graph.Graph) { g.Goals[0].To = outOfRange },
		"in another": func(g *graph.Graph) {
			g.WithCommands = []graph.CommandReading{{}, {Reading: exports.Reading{Setting: outOfRange}}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, request := linktest.Project(t, linktest.Files{"Makefile": "all: lib/a ; @echo built", "lib/Makefile": "a: ; touch $@", "lib/a": ""})
			time.Sleep(50 * time.Millisecond) // the cache distrusts a file that has only just changed
			run := func() (stdout, stderr string) {
				self, _ := os.Executable()
				var said strings.Builder
				cmd := &exec.Cmd{Path: self, Args: []string{"make"}, Dir: request.Root, Stderr: &said}
				cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "AUTORECURSE_MAKE=" + r.Make.Path, "XDG_CACHE_HOME=" + os.Getenv("XDG_CACHE_HOME")}
				out, err := cmd.Output()
				if err != nil {
					t.Fatalf("%v: %s", err, &said)
				}
				return string(out), said.String()
			}
			run()
			spoilGraph(t, r.Cache, spoil)
			stdout, stderr := run()
			if stdout != "built\n" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "plain make runs") {
				t.Errorf("got %q and %q", stdout, stderr)
			}
		})
	}
}

func spoilGraph(t *testing.T, store *cache.Cache, spoil func(*graph.Graph)) {
	t.Helper()
	entries, _ := filepath.Glob(store.Path(cache.Graphs, "*"))
	if len(entries) != 1 {
		t.Fatalf("the cache has the graphs %q", entries)
	}
	text, _ := os.ReadFile(entries[0])
	lines := strings.SplitN(string(text), "\n", 3) // the format, the key's length, and the rest
	length, _ := strconv.Atoi(lines[1])
	key := cache.Key(lines[2][:length])
	g := &graph.Graph{}
	if err := cache.Load(store, cache.Graphs, key, g); err != nil {
		t.Fatal(err)
	}
	spoil(g)
	if err := cache.Store(store, cache.Graphs, key, g); err != nil {
		t.Fatal(err)
	}
}

func TestEveryGoroutineOfTheShimRecovers(t *testing.T) {
	files := token.NewFileSet()
	checked := 0
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		isShim := !strings.HasPrefix(name, "internal/record/") && !strings.HasSuffix(name, "_test.go")
		if err != nil || filepath.Ext(name) != ".go" || !isShim {
			return err
		}
		file, err := parser.ParseFile(files, name, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			started := startedBy(node)
			if started == nil {
				continue
			}
			checked++
			function, isLiteral := started.(*ast.FuncLit)
			if !isLiteral || lastDeferred(function) != "Recover" {
				t.Errorf("%s: the last deferred call is not crash.Recover", files.Position(node.Pos()))
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d goroutines: %v", checked, err)
	}
}

// startedBy returns the function that a node runs in another goroutine, or nil.
func startedBy(node ast.Node) ast.Expr {
	switch node := node.(type) {
	case *ast.GoStmt:
		return node.Call.Fun
	case *ast.CallExpr:
		if slices.Contains([]string{"Go", "AfterFunc"}, methodOf(node)) {
			return node.Args[len(node.Args)-1]
		}
	}
	return nil
}

func methodOf(call *ast.CallExpr) string {
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
		return selector.Sel.Name
	}
	return ""
}

func lastDeferred(function *ast.FuncLit) (name string) {
	for _, statement := range function.Body.List {
		if deferred, ok := statement.(*ast.DeferStmt); ok {
			name = methodOf(deferred.Call)
		}
	}
	return name
}
